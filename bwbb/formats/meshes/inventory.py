"""What a file holds by its own account, since meshlane passes over what it does not know."""

import re
from collections.abc import Callable
from typing import NamedTuple


class Inventory(NamedTuple):
    """A count is None where the format does not give it."""

    nodes: int | None = None
    elements: int | None = None
    unread: tuple[str, ...] = ()
    """What the file holds, and a mesh does not."""
    numbers: tuple[int, ...] = ()
    """Of the nodes, where the file gives them numbers of their own."""
    constraints: tuple[str, ...] = ()


def inventory_of(kind: str, data: bytes) -> Inventory:
    return _INVENTORIES[kind](data) if kind in _INVENTORIES else Inventory()


def _numbers(pattern: bytes, data: bytes) -> tuple[int, ...]:
    return tuple(map(int, re.findall(pattern, data, re.I | re.M)))


def _total(pattern: bytes, data: bytes) -> int | None:
    return sum(counts) if (counts := _numbers(pattern, data)) else None


def _others(pattern: bytes, data: bytes, read: str, words: str) -> tuple[str, ...]:
    """The sections that `pattern` finds, less those that are `read`, each put into `words`."""
    names = dict.fromkeys(name.decode() for name in re.findall(pattern, data, re.M))
    return tuple(words.format(name) for name in names if name.lower() not in read.lower().split())


def _rows_between(start: bytes, end: bytes, data: bytes) -> bytes:
    return b"".join(re.findall(rb"(?ims)%s[^\n]*(\n.*?)(?=%s|\Z)" % (start, end), data))


def _ansys(data: bytes) -> Inventory:
    numbers = _numbers(
        rb"^ *(\d{1,18})", _rows_between(rb"^ *NBLOCK,", rb"^ *(?:[A-Z]|-1 *$)", data)
    )
    commands = _others(rb"^([A-Za-z]+),", data, "N NBLOCK EBLOCK CMBLOCK ET", "the commands {}")
    attributes = "the element types, material numbers and real constants", "the element numbers"
    return Inventory(
        len(numbers) or None,
        _total(rb"^ *EBLOCK,[^,\n]*,[^,\n]*,[^,\n]*, *(\d{1,18})", data),
        (*attributes, *commands),
        numbers,
        tuple(dict.fromkeys(name.decode() for name in re.findall(rb"(?m)^(C[EP]),", data))),
    )


def _avs(data: bytes) -> Inventory:
    rows = re.findall(rb"(?m)^ *(\d{1,18}) +(\S+)", data)
    if not rows or not rows[0][1].isdigit():
        return Inventory()
    nodes, elements = map(int, rows[0])
    numbers = tuple(int(number) for number, _ in rows[1 : 1 + nodes])
    return Inventory(nodes, elements, ("the element numbers",), numbers)


def _dolfin(data: bytes) -> Inventory:
    counts = (_total(rb'<%s\s+size="(\d{1,18})"' % tag, data) for tag in (b"vertices", b"cells"))
    return Inventory(next(counts), next(counts))


def _flac3d(data: bytes) -> Inventory:
    if not (numbers := _numbers(rb"^G +(\d{1,18})", data)):  # It is binary.
        return Inventory(unread=("the zones' numbers",))
    elements = len(re.findall(rb"(?m)^[ZF] +[A-Z]\d+ ", data))
    return Inventory(len(numbers), elements, ("the zones' numbers",), numbers)


def _kratos(data: bytes) -> Inventory:
    numbers = _numbers(rb"^\s*(\d{1,18})", _rows_between(b"Begin Nodes", b"End Nodes", data))
    rows = _rows_between(b"Begin (?:Elements|Conditions)", b"End ", data)
    blocks = _others(rb"^Begin (\w+)", data, "Nodes Elements Conditions", "the blocks {}")
    unread = "the element types, properties and numbers", *blocks
    return Inventory(len(numbers), len(_numbers(rb"^\s*(\d)", rows)), unread, numbers)


def _medit(data: bytes) -> Inventory:
    shapes = rb"Edges|Triangles|Quadrilaterals|Tetrahedra|Prisms|Pyramids|Hexah?edra"
    return Inventory(
        _total(rb"^\s*Vertices\s+(\d{1,18})", data),
        _total(rb"^\s*(?:%s)\s+(\d{1,18})" % shapes, data),
        tuple(f"the section {match[1].decode()}" for match in MEDIT_EXTRAS.finditer(data)),
    )


MEDIT_EXTRAS = re.compile(
    rb"^[ \t]*(Corners|Ridges|Cracked\w+|Required\w+|Normal\w+|Tangent\w+|SubDomain\w+"
    rb"|\w+OnGeometric\w+)\b[-+.\deE\s]*?(?=^[ \t]*[A-Z][a-z]|^[ \t]*#|\Z)",
    re.M,
)
"""The sections that join no nodes, and that meshlane drops or refuses."""


def _netgen(data: bytes) -> Inventory:
    shapes = rb"(?:surface|volume|point)elements\w*|edgesegments\w*"
    core = "mesh3d dimension geomtype points endmesh"
    sections = _others(rb"^([a-z][a-z_\d]+)\s*\n\s*[1-9]", data, core, "the section {}")
    return Inventory(
        _total(rb"^points\s+(\d{1,18})", data),
        _total(rb"^(?:%s)\s+(\d{1,18})" % shapes, data),
        tuple(name for name in sections if not re.search(shapes, name.encode())),
        constraints=("identifications",) if _total(rb"^identifications\s+(\d{1,18})", data) else (),
    )


def _permas(data: bytes) -> Inventory:
    numbers = _numbers(rb"^\s*(\d{1,18})", _rows_between(rb"^\s*\$COOR", rb"^\s*\$", data))
    core = "ENTER EXIT STRUCTURE END FIN COOR ELEMENT"
    commands = _others(rb"^\s*\$([A-Za-z]+)", data, core, "the commands ${}")
    return Inventory(len(numbers), None, ("the element types and numbers", *commands), numbers)


def _ply(data: bytes) -> Inventory:
    header = data.partition(b"end_header")[0]
    nodes = _total(rb"^element\s+vertex\s+(\d{1,18})", header)
    return Inventory(nodes, _total(rb"^element\s+(?:face|edge|tristrips)\s+(\d{1,18})", header))


def _su2(data: bytes) -> Inventory:
    keywords = "NDIME NPOIN NELEM NMARK MARKER_TAG MARKER_ELEMS"
    return Inventory(
        _total(rb"^\s*NPOIN *= *(\d{1,18})", data),
        _total(rb"^\s*(?:NELEM|MARKER_ELEMS) *= *(\d{1,18})", data),
        _others(rb"^\s*([A-Z_]+) *=", data, keywords, "the keyword {}"),
    )


def _tecplot(data: bytes) -> Inventory:
    unquoted = re.sub(rb'"[^"\n]*"|#.*', b"", data)
    return Inventory(
        _total(rb"\b(?:N|NODES) *= *(\d{1,18})", unquoted),
        _total(rb"\b(?:E|ELEMENTS) *= *(\d{1,18})", unquoted),
    )


def _xdmf(data: bytes) -> Inventory:
    tags = _others(rb"<(Set|Time)\b", data, "", "the tags {}")
    return Inventory(None, _total(rb'<Topology[^>]*NumberOfElements="(\d{1,18})"', data), tags)


_INVENTORIES: dict[str, Callable[[bytes], Inventory]] = {
    "ansys": _ansys,
    "avs": _avs,
    "dolfin": _dolfin,
    "flac3d": _flac3d,
    "fluent": lambda _: Inventory(unread=("the zones",)),
    "kratos": _kratos,
    "medit": _medit,
    "netgen": _netgen,
    "permas": _permas,
    "ply": _ply,
    "su2": _su2,
    "tecplot": _tecplot,
    "xdmf": _xdmf,
}
