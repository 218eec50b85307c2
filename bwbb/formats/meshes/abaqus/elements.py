"""The element types, and which rows of an *ELEMENT make one element."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from bwbb.formats.meshes.abaqus.deck import Block, Deck
from bwbb.formats.source import quoted

ENTRIES_PER_LINE = 16
# A family's pattern gives its number of nodes as a group, unless that stands beside it.
_FAMILIES: list[tuple[str, int, int | None]] = [
    (r"DCOUP[23]D|MASS|ROTARYI|HEATCAP|SPRING1|DASHPOT1|PC3D", 0, 1),
    (r"(?:B|PIPE|ELBOW)[23][13]\w*|FRAME[23]D|[SM]AX1|DSAX1|MGAX1", 1, 2),
    (r"(?:SPRING|DASHPOT)[2A]|D?GAP\w*|JOINT(?:C|[23]D)|ITS(?:UNI|CYL)", 1, 2),
    (r"(?:B|PIPE|ELBOW)[23]2\w*|[SM]AX2T?|DSAX2|MGAX2|D", 1, 3),
    (r"(?:T[23]D|(?:DC|DCC|AC)1D|R2D|RB[23]D|RAX|CONN[23]D)(\d)[A-Z]*", 1, None),
    (r"C3D15V[A-Z]*", 3, 18),
    (r"(?:(?:C|DCC?|AC|GK|COH|CIN|F|Q|EC|EMC|FC)3D|SC|CSS|CCL)(\d+)[A-Z]*", 3, None),
    (r"(?:CPS|CPEG?|D?CG?AX|(?:AC|DCC|COH|GK|CIN)AX|(?:DCC?|AC|COH|EMC)2D)(\d)[A-Z]*", 2, None),
    (r"(?:(?:SF)?M3D|R3D|[DU]?S|STRI|CINP[ES]|GKP[ES])(\d)[A-Z5]*", 2, None),
]
_SHAPES = {
    0: {1: "vertex"},
    1: {2: "line", 3: "line3"},
    2: {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8", 9: "quad9"},
    3: {4: "tetra", 5: "pyramid", 6: "wedge", 8: "hexahedron"}
    | {10: "tetra10", 15: "wedge15", 20: "hexahedron20"},
}


class ElementType(NamedTuple):
    name: str
    nodes: int
    """Further entries, such as the node that orients a beam, have no share in the element."""
    shape: str | None
    """meshio's name for it."""


def element_type(deck: Deck, block: Block) -> ElementType:
    name = block.setting("TYPE")
    for pattern, dimension, nodes in _FAMILIES:
        if match := re.fullmatch(pattern, name):
            nodes = nodes or int(match[1])
            return ElementType(name, nodes, _SHAPES[dimension].get(nodes))
    for other in deck.blocks:
        is_definition = other.keyword == "USERELEMENT" and other.setting("TYPE") == name
        if is_definition and other.setting("NODES").isdecimal():
            return ElementType(name, int(other.setting("NODES")), None)
    # Without a type to go by, the rows must leave no doubt about where an element ends.
    widths = {len(deck.cells(row)) for row in block.rows} or {2}
    is_open = any(deck.lines[row].rstrip().endswith(b",") for row in block.rows)
    if not name or is_open or len(widths) > 1 or max(widths) >= ENTRIES_PER_LINE:
        cause = f"bwbb does not know how many nodes an element of the type {quoted(name)} has"
        raise deck.error(block.head[0], cause)
    return ElementType(name, max(widths) - 1, None)


def element_rows(
    deck: Deck, block: Block, kind: ElementType
) -> Iterator[tuple[list[int], list[bytes]]]:
    """Each element's rows, and its entries: its own number, then its nodes.

    As in CalculiX, an element goes on until it has all its nodes, whether or not a row ends in
    a comma.
    """
    may_be_short = kind.name.startswith(("CONN", "C3D27", "C3D15V"))
    rows: list[int] = []
    entries: list[bytes] = []
    for row in block.rows:
        line = deck.lines[row].rstrip()
        rows.append(row)
        entries += line.rstrip(b", \t").split(b",")
        if len(entries) > kind.nodes + 1 and len(rows) > 1 and kind.shape not in ("line", "line3"):
            raise deck.error(rows[0], f"an element {kind.name} needs {kind.nodes} nodes")
        if len(entries) > kind.nodes or (may_be_short and (kind.nodes == 2 or line[-1:] != b",")):
            yield rows, entries
            rows, entries = [], []
    if rows:
        raise deck.error(rows[0], f"an element {kind.name} needs {kind.nodes} nodes")
