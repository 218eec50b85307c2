"""From a Gmsh file to a bare mesh for another format."""

import re

import numpy as np
from numpy.typing import NDArray

from bwbb.formats.meshes.gmsh.sections import ELEMENT_TYPES, Elements, GmshFile, View
from bwbb.formats.meshes.mesh import Mesh
from bwbb.formats.source import quoted

_SHAPES = {15: "vertex", 1: "line", 2: "triangle", 3: "quad", 4: "tetra", 5: "hexahedron"}
_SHAPES |= {6: "wedge", 7: "pyramid", 8: "line3", 9: "triangle6", 10: "quad9", 11: "tetra10"}
_SHAPES |= {12: "hexahedron27", 13: "wedge18", 14: "pyramid14", 16: "quad8", 17: "hexahedron20"}
_SHAPES |= {18: "wedge15", 19: "pyramid13", 21: "triangle10", 26: "line4", 29: "tetra20"}
_BRICK_EDGES = [8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]
_WEDGE_EDGES = [6, 9, 7, 12, 14, 13, 8, 10, 11]
_NODE_ORDERS = {
    "tetra10": [*range(8), 9, 8],
    "hexahedron20": [*range(8), *_BRICK_EDGES],
    "hexahedron27": [*range(8), *_BRICK_EDGES, 22, 23, 21, 24, 20, 25, 26],
    "wedge15": [*range(6), *_WEDGE_EDGES],
    "wedge18": [*range(6), *_WEDGE_EDGES, 15, 17, 16],
    "pyramid13": [*range(5), 5, 8, 10, 6, 7, 9, 11, 12],
}
"""Where a mesh, which follows VTK, finds each of its nodes among Gmsh's."""
_IN_A_MESH = ("MeshFormat", "PhysicalNames", "Nodes", "Elements", "NodeData", "ElementData")


def mesh_of(file: GmshFile, numbers: NDArray[np.int64], vertices: list[NDArray]) -> Mesh:
    """`numbers` are the sorted tags of the nodes, and `vertices` those of `file.elements`."""
    names = {"Entities": "the geometry's entities", "Periodic": "the periodic links"}
    others = (each.name for each in file.sections if each.name not in _IN_A_MESH)
    unread = [names.get(name, f"the section ${name}") for name in others]
    cells = []
    for each, nodes in zip(file.elements, vertices, strict=True):
        shape = _SHAPES.get(each.kind, f"Gmsh's type {each.kind}")
        cells.append((shape, nodes[:, _NODE_ORDERS.get(shape, slice(None))].astype(np.int64)))
    element_numbers = np.concatenate([each.numbers for each in file.elements])
    if not np.array_equal(element_numbers, np.arange(1, len(element_numbers) + 1)):
        unread.append("the element numbers")
    element_views = [file.view(each) for each in file.sections if each.name == "ElementData"]
    ends = np.cumsum([len(nodes) for nodes in vertices])[:-1]
    cell_data = {
        name: np.split(values, ends)
        for name, values in _data(element_views, element_numbers, unread).items()
    }
    of_entity = _physicals_of_entities(file)
    groups = [_physicals(each, of_entity) for each in file.elements]
    cell_data["gmsh:physical"] = [table[:, 0] for table in groups]
    cell_data["gmsh:geometrical"] = [each.entities for each in file.elements]
    return Mesh(
        np.concatenate(file.points)[np.argsort(np.concatenate(file.tags))],
        cells,
        _data(file.node_views, numbers, unread),
        cell_data,
        cell_sets=_cell_sets(file, groups),
        unread=tuple(dict.fromkeys(unread)),
    )


def _data(views: list[View], tags: NDArray[np.int64], unread: list[str]) -> dict[str, NDArray]:
    """The first step of each view that has a value for every one of `tags`, in their order."""
    found = {}
    for name, own_tags, values in views:
        by_tag = np.argsort(own_tags)
        if name in found or not np.array_equal(own_tags[by_tag], np.sort(tags)):
            unread.append(f"partial data or later steps of {quoted(name)}")
        else:
            ordered = values[by_tag[np.searchsorted(own_tags[by_tag], tags)]]
            found[name] = ordered[:, 0] if ordered.shape[1] == 1 else ordered
    return found


def _physicals_of_entities(file: GmshFile) -> dict[tuple[int, int], list[int]]:
    found = {}
    for section in (each for each in file.sections if each.name == "Entities"):
        cursor = file.cursor(section)
        for dimension, count in enumerate(cursor.numbers("size", 4)):
            for _ in range(count):
                entity = cursor.number("int")
                cursor.numbers("real", 6 if dimension or file.version == "4.0" else 3)
                found[dimension, entity] = cursor.numbers("int", cursor.number("size"))
                if dimension:
                    cursor.numbers("int", cursor.number("size"))
    return found


def _physicals(elements: Elements, of_entity: dict[tuple[int, int], list[int]]) -> NDArray:
    """A row for each element, with its physical groups, or with 0."""
    if elements.physicals is not None:
        return elements.physicals[:, None]
    entity = ELEMENT_TYPES[elements.kind][0], int(elements.entities[:1].sum())
    return np.tile(np.abs(of_entity.get(entity) or [0]), (len(elements.numbers), 1))


def _cell_sets(file: GmshFile, groups: list[NDArray]) -> dict[str, list]:
    """The groups that have a name, or that the data "gmsh:physical" cannot hold beside another."""
    dimensions = [ELEMENT_TYPES[each.kind][0] for each in file.elements]
    names = {
        (dimension, tag): f"physical_{dimension}_{tag}"
        for dimension, table in zip(dimensions, groups, strict=True)
        for tag in table[:1, 1:].ravel().tolist()
    }
    for _, start, end in (each for each in file.sections if each.name == "PhysicalNames"):
        for dimension, tag, name in re.findall(rb'(\d)\s+(\d+)\s+"(.*)"', file.data[start:end]):
            names[int(dimension), int(tag)] = name.decode(errors="replace")
    return {
        name: [
            np.flatnonzero((table == tag).any(axis=1) & (own == dimension))
            for own, table in zip(dimensions, groups, strict=True)
        ]
        for (dimension, tag), name in names.items()
    }
