"""SU2's markers as sets of elements. meshlane drops their names, and cannot write them."""

import re
from dataclasses import replace

import numpy as np

from bwbb.formats.meshes.mesh import Mesh

_MARKER = re.compile(rb"^[ \t]*MARKER_TAG *=(.*)", re.M)
_TAGS = "su2:tag"
_TYPES = {
    1: {"line": 3},
    2: {"triangle": 5, "quad": 9},
    3: {"tetra": 10, "hexahedron": 12, "wedge": 13, "pyramid": 14},
}


def with_numbered_markers(text: bytes) -> bytes:
    numbers = iter(range(1, len(text)))
    return _MARKER.sub(lambda _: b"MARKER_TAG= %d" % next(numbers), text)


def with_marker_sets(mesh: Mesh, text: bytes) -> Mesh:
    """`mesh` was read from the text `with_numbered_markers`."""
    sets = {
        name.decode().strip(): [np.flatnonzero(tags == number) for tags in mesh.cell_data[_TAGS]]
        for number, name in enumerate(_MARKER.findall(text), 1)
    }
    return replace(mesh, cell_data={}, cell_sets=sets)


def text_of(mesh: Mesh) -> bytes:
    """Each set of boundary elements is a marker, and so are those that are in no set."""
    dimension = 3 if any(shape in _TYPES[3] for shape, _ in mesh.cells) else 2

    def rows(types: dict[str, int], members: list) -> list[str]:
        return [
            " ".join(map(str, [types[shape], *element]))
            for (shape, nodes), part in zip(mesh.cells, members, strict=True)
            if shape in types
            for element in np.asarray(nodes)[part].tolist()
        ]

    elements = rows(_TYPES[dimension], [slice(None)] * len(mesh.cells))
    lines = [f"NDIME= {dimension}", f"NELEM= {len(elements)}", *elements]
    lines.append(f"NPOIN= {len(mesh.points)}")
    lines += [" ".join(map(str, point)) for point in mesh.points[:, :dimension].tolist()]
    unmarked = [
        np.setdiff1d(
            np.arange(len(nodes)), [at for parts in mesh.cell_sets.values() for at in parts[index]]
        )
        for index, (_, nodes) in enumerate(mesh.cells)
    ]
    sets = [*mesh.cell_sets.items(), ("unmarked", unmarked)]
    markers = [
        (name, found) for name, parts in sets if (found := rows(_TYPES[dimension - 1], parts))
    ]
    lines.append(f"NMARK= {len(markers)}")
    for name, found in markers:
        tag = re.sub(r"[\s=%]", "_", name)
        lines += [f"MARKER_TAG= {tag}", f"MARKER_ELEMS= {len(found)}", *found]
    return "\n".join([*lines, ""]).encode()
