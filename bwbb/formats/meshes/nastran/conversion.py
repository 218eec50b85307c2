"""From a Nastran file to a bare mesh for another format, and from such a mesh to bulk data."""

from itertools import groupby

import numpy as np

from bwbb.formats.meshes.mesh import Mesh, shortened
from bwbb.formats.meshes.nastran.cards import FIELD, Card, Deck, real
from bwbb.formats.meshes.nastran.fields import ELEMENTS
from bwbb.formats.meshes.nastran.points import Points
from bwbb.formats.meshes.nastran.renumbering import card_lines

PROPERTIES = "nastran:ref"
"""The name, as in meshio, of the cell data that holds the number of each element's property."""
_CARDS = {"line": "CROD", "triangle": "CTRIA3", "triangle6": "CTRIA6", "quad": "CQUAD4"}
_CARDS |= {"quad8": "CQUAD8", "quad9": "CQUAD", "tetra": "CTETRA", "tetra10": "CTETRA"}
_CARDS |= {"pyramid": "CPYRAM", "pyramid13": "CPYRAM", "wedge": "CPENTA", "wedge15": "CPENTA"}
_CARDS |= {"hexahedron": "CHEXA", "hexahedron20": "CHEXA"}
_SURFACES = {
    1: "vertex",
    2: "line",
    3: "triangle",
    4: "quad",
    6: "triangle6",
    8: "quad8",
    9: "quad9",
}
_SOLIDS = {
    "CTET": {4: "tetra", 10: "tetra10"},
    "CPYR": {5: "pyramid", 13: "pyramid13"},
    "CPEN": {6: "wedge", 15: "wedge15"},
    "CHEX": {8: "hexahedron", 20: "hexahedron20"},
    "CBEA": {2: "line", 3: "line3"},
}
# Nastran has the nodes of the upright edges before those of the top face, and a mesh after them.
# Each of these permutations is its own inverse.
_NODE_ORDERS = {
    "wedge15": [*range(9), 12, 13, 14, 9, 10, 11],
    "hexahedron20": [*range(12), 16, 17, 18, 19, 12, 13, 14, 15],
}


def mesh_of(deck: Deck, points: Points) -> Mesh:
    coordinates, elements = np.zeros((len(points), 3)), []
    unread = ["the element types", "the element numbers", "the elements' further fields"]
    if len(deck.control) > 1:
        unread.append("the case control")
    for card in deck.cards():
        if card.name == "GRID":
            coordinates[points.vertex(card, 0)] = _coordinates(deck, card)
            if card.field(1).strip(b"0"):
                unread.append(
                    "the grids' coordinate systems (coordinates are written as they stand)"
                )
            if any(card.field(index).strip(b"0") for index in (5, 6, 7)):
                unread.append("the grids' fields CD, PS and SEID")
        elif element := _element(card, points):
            elements.append(element)
        else:
            unread.append(f"the cards {card.name}")
    cells, properties = [], []
    for shape, group in groupby(elements, key=lambda element: element[0]):
        _, nodes, numbers = zip(*group, strict=True)
        cells.append((shape, np.array(nodes)[:, _NODE_ORDERS.get(shape, slice(None))]))
        properties.append(np.array(numbers))
    return Mesh(
        coordinates, cells, {}, {PROPERTIES: properties}, unread=tuple(dict.fromkeys(unread))
    )


def bulk_data_of(mesh: Mesh) -> bytes:
    """Elements of a shape that has no card are left out."""
    cards, number = [b"CEND\nBEGIN BULK\n"], 0
    for node, point in enumerate(mesh.points.tolist(), 1):
        coordinates = [shortened(x, 2 * FIELD).upper().encode() for x in point]
        cards.append(card_lines("GRID", [b"%d" % node, b"", *coordinates]))
    for index, (shape, nodes) in enumerate(mesh.cells):
        if shape in _CARDS:
            table = np.asarray(nodes)[:, _NODE_ORDERS.get(shape, slice(None))] + 1
            given = mesh.cell_data[PROPERTIES][index] if PROPERTIES in mesh.cell_data else 1
            for row in np.column_stack([np.maximum(given, np.ones(len(table), int)), table]):
                number += 1
                cards.append(card_lines(_CARDS[shape], [b"%d" % field for field in (number, *row)]))
    return b"".join([*cards, b"ENDDATA\n"])


def _element(card: Card, points: Points) -> tuple[str, list[int], int] | None:
    """Its shape, its vertices and its property, if it is an element that a mesh can hold."""
    vertices = points.vertices(card, ELEMENTS.get(card.name, ()))
    if (shape := _SOLIDS.get(card.name[:4], _SURFACES).get(len(vertices))) is None:
        return None
    if card.name == "CTRIAX6":  # It lists its nodes round the triangle.
        vertices = vertices[0::2] + vertices[1::2]
    has_property = ELEMENTS[card.name][0] == 2 and card.field(1).isdigit()
    return shape, vertices, int(card.field(1)[:18]) if has_property else 0


def _coordinates(deck: Deck, card: Card) -> list[float]:
    try:
        return [real(card.field(index)) for index in (2, 3, 4)]
    except ValueError:
        raise deck.error(card.lines[0], "a GRID's coordinates are not numbers") from None
