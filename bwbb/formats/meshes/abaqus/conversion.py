"""From a deck to a bare mesh for another format, and from such a mesh to a deck."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from bwbb.formats.meshes.abaqus.assembly import Assembly, Instance
from bwbb.formats.meshes.abaqus.deck import Deck
from bwbb.formats.meshes.abaqus.elements import ENTRIES_PER_LINE
from bwbb.formats.meshes.abaqus.sets import Elements, Sets
from bwbb.formats.meshes.mesh import Mesh, shortened

NUMBER_LENGTH = 20
"""CalculiX reads no more of a number."""
_IN_A_MESH = ("NODE", "ELEMENT", "NSET", "ELSET", "HEADING", "PREPRINT", "ASSEMBLY", "ENDASSEMBLY")
_TYPES = {"line": "T3D2", "line3": "T3D3", "quad9": "S9R5", "pyramid": "C3D5"}
_TYPES |= {"tetra": "C3D4", "wedge": "C3D6", "hexahedron": "C3D8"}
_TYPES |= {"tetra10": "C3D10", "wedge15": "C3D15", "hexahedron20": "C3D20"}
_PLANE_TYPES = {"triangle": "CPS3", "quad": "CPS4", "triangle6": "CPS6", "quad8": "CPS8"}
_SHELL_TYPES = {"triangle": "S3", "quad": "S4", "triangle6": "S6", "quad8": "S8R"}
_MIDDLE_LAST = [0, 2, 1]
"""A deck has the middle node of a line between its ends, and a mesh after them."""


def mesh_of(assembly: Assembly, elements: list[Elements], sets: Sets) -> Mesh:
    deck = assembly.deck
    blocks = [block for instance in assembly.instances for block in instance.blocks]
    unread = ["the element types", "the element numbers"]
    unread += [deck.name_of(block) for block in blocks if block.keyword not in _IN_A_MESH]
    if not assembly.is_flat:
        unread.append("the parts and instances")
    if any(block.keyword == "SYSTEM" or "SYSTEM" in block.parameters for block in blocks):
        unread.append("the nodes' coordinate systems (the coordinates are written as they stand)")
    cells, kept = [], []
    starts = np.cumsum([0, *(len(each.numbers) for each in elements)])
    for each, span in zip(elements, pairwise(starts), strict=True):
        if each.kind.shape is None or (each.vertices < 0).any():
            unread.append(f"the elements {each.kind.name}")
        elif each.numbers:
            is_curve = each.kind.shape == "line3"
            nodes = each.vertices[:, _MIDDLE_LAST] if is_curve else each.vertices
            cells.append((each.kind.shape, nodes.astype(np.int64)))
            kept.append(span)
    point_sets, cell_sets = {}, {}
    for key, listed in sets.members.items():
        keyword, instance, _ = key
        name = f"{instance.name}.{sets.names[key]}" if instance.name else sets.names[key]
        members = np.unique(np.array(listed, np.int64))
        if keyword == "NSET":
            point_sets[name] = members
        else:
            cell_sets[name] = [
                members[(low <= members) & (members < high)] - low for low, high in kept
            ]
    return Mesh(
        _points(assembly),
        cells,
        point_sets=point_sets,
        cell_sets=cell_sets,
        unread=tuple(dict.fromkeys(unread)),
    )


def deck_of(mesh: Mesh) -> bytes:
    """Elements of a shape that has no type are left out."""
    is_plane = not mesh.points[:, 2:].any()
    types = _TYPES | (_PLANE_TYPES if is_plane else _SHELL_TYPES)
    lines = ["*NODE"]
    for number, point in enumerate(mesh.points.tolist(), 1):
        lines.append(", ".join([str(number), *(shortened(x, NUMBER_LENGTH) for x in point)]))
    firsts, count = {}, 0
    for index, (shape, nodes) in enumerate(mesh.cells):
        if shape in types:
            lines.append(f"*ELEMENT, TYPE={types[shape]}")
            firsts[index] = count + 1
            table = np.asarray(nodes)[:, _MIDDLE_LAST] if shape == "line3" else np.asarray(nodes)
            for number, element in enumerate((table + 1).tolist(), count + 1):
                lines.append(",\n".join(_rows([number, *element])))
            count += len(table)
    for name, members in mesh.point_sets.items():
        lines += [f"*NSET, NSET={_set_name(name)}", *_rows((np.asarray(members) + 1).tolist())]
    for name, parts in mesh.cell_sets.items():
        numbers = (first + int(at) for index, first in firsts.items() for at in parts[index])
        lines += [f"*ELSET, ELSET={_set_name(name)}", *_rows(numbers)]
    return "\n".join([*lines, ""]).encode()


def _rows(numbers: Iterable[int]) -> Iterator[str]:
    cells = list(map(str, numbers))
    for start in range(0, len(cells), ENTRIES_PER_LINE):
        yield ",".join(cells[start : start + ENTRIES_PER_LINE])


def _set_name(name: str) -> str:
    return re.sub(r"[^\w-]", "_", name)


def _points(assembly: Assembly) -> NDArray[np.float64]:
    deck, points, dimensions = assembly.deck, np.zeros((assembly.size, 3)), 2
    for instance in assembly.instances:
        rows = (row for block in instance.blocks if block.keyword == "NODE" for row in block.rows)
        for row in rows:
            coordinates = _reals(deck, row)[1:4]
            points[instance.vertices[int(deck.filled(row)[0])], : len(coordinates)] = coordinates
            dimensions = max(dimensions, len(coordinates))
        _place(deck, instance, points)
    return points if points[:, 2].any() else points[:, :dimensions]


def _place(deck: Deck, instance: Instance, points: NDArray[np.float64]) -> None:
    """An instance is moved by its first row, and turned about the axis in its second."""
    vertices = list(instance.vertices.values())
    for row in instance.placement[:1]:
        points[vertices] += [*_reals(deck, row), 0, 0][:3]
    for row in instance.placement[1:2]:
        from scipy.spatial.transform import Rotation

        values = np.array([*_reals(deck, row), *[0] * 6][:7])
        origin, axis = values[:3], values[3:6] - values[:3]
        turn = Rotation.from_rotvec(axis / (np.linalg.norm(axis) or 1) * values[6], degrees=True)
        points[vertices] = origin + turn.apply(points[vertices] - origin)


def _reals(deck: Deck, row: int) -> list[float]:
    try:
        return [float(cell.lower().replace(b"d", b"e") or 0) for cell in deck.filled(row)]
    except ValueError:
        raise deck.error(row, f"expected numbers, found {deck.text(row)}") from None
