"""The data and the node tags of a Gmsh file in text.

The library takes data and periodic links as if the tags ran 1, 2, 3, ..., and fails on the data
of elements of several shapes.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from bwbb.formats.meshes.mesh import Mesh
from bwbb.formats.source import library_errors, quoted

_SECTION = re.compile(rb"^\$(\w+)[ \t]*\n(.*?)^\$End\1", re.M | re.S)
_LIBRARY_READS = ("MeshFormat", "PhysicalNames", "Entities", "Nodes", "Elements", "Periodic")


def without_data(text: bytes) -> bytes:
    def kept(section: re.Match[bytes]) -> bytes:
        return b"" if section[1] in (b"NodeData", b"ElementData") else section[0]

    return _SECTION.sub(kept, text).lstrip()


def with_data(mesh: Mesh, text: bytes) -> tuple[Mesh, list[int]]:
    """The mesh with its data and links at the right nodes, and the tag of each node."""
    sections = [(name.decode(), body) for name, body in _SECTION.findall(text)]
    bodies, unread = dict(sections), []
    point_data, cell_data = dict(mesh.point_data), dict(mesh.cell_data)
    with library_errors("gmsh"):
        version = bodies["MeshFormat"].split()[0]
        nodes, elements = (
            list(_tags(bodies[part], part, version)) for part in ("Nodes", "Elements")
        )
        for section, body in sections:
            if section in ("NodeData", "ElementData"):
                is_nodal = section == "NodeData"
                name, values = _data(body, nodes if is_nodal else elements)
                if values is None or name in (point_data if is_nodal else cell_data):
                    unread.append(f"partial data or later steps of {quoted(name)}")
                elif is_nodal:
                    point_data[name] = values
                else:
                    ends = np.cumsum([len(block) for _, block in mesh.cells])
                    cell_data[name] = np.split(values, ends[:-1])
            elif section not in _LIBRARY_READS:
                unread.append(f"the section ${section}")
        index = {tag - 1: node for node, tag in enumerate(nodes)}
        by_tag = np.vectorize(index.__getitem__, otypes=[np.int64])
        periodic = [[*link[:-1], by_tag(link[-1])] for link in mesh.periodic]
    mesh = replace(mesh, point_data=point_data, cell_data=cell_data, periodic=periodic)
    return replace(mesh, unread=tuple(dict.fromkeys(unread))), nodes


def _tags(body: bytes, section: str, version: bytes) -> Iterator[int]:
    rows = filter(None, map(bytes.split, body.splitlines()))
    next(rows)  # The counts.
    for row in rows:
        if version.startswith(b"2"):
            yield int(row[0])
            continue
        block = list(islice(rows, int(row[3])))
        yield from (int(member[0]) for member in block)
        if section == "Nodes" and len(block) and len(block[0]) == 1:  # The coordinates follow.
            list(islice(rows, len(block)))


def _data(body: bytes, tags: list[int]) -> tuple[str, NDArray | None]:
    """The name, and the values in the order of `tags`. Three counted lists stand above them."""
    lines, start = body.splitlines(), 0
    for _ in range(3):
        start += int(lines[start]) + 1
    name = lines[1].decode().strip().strip('"')
    rows = {int(row[0]): row[1:] for row in map(bytes.split, lines[start:]) if row}
    if rows.keys() != set(tags):
        return name, None
    values = np.array([rows[tag] for tag in tags], dtype=float)
    return name, values[:, 0] if values.shape[1] == 1 else values
