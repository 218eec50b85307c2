"""Parses the sections of a file, as the chapter "MSH file format" of Gmsh's manual has them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.errors import InputError
from bwbb.formats.meshes.gmsh.cursor import BinaryCursor, Column, Cursor, Places, TextCursor
from bwbb.formats.numbers import check_announced

# For each dimension, the types of elements with their numbers of nodes, as Gmsh 4.15 gives them.
_TYPES = (
    "15:1",
    "1:2 8:3 26:4 27:5 28:6 62:7 63:8 64:9 65:10 66:11",
    "2:3 3:4 9:6 10:9 16:8 20:9 21:10 22:12 23:15 24:15 25:21 36:16 37:25 38:36 39:12 40:16 41:20 "
    "42:28 43:36 44:45 45:55 46:66 47:49 48:64 49:81 50:100 51:121 52:18 53:21 54:24 55:27 56:30 "
    "57:24 58:28 59:32 60:36 61:40",
    "4:4 5:8 6:6 7:5 11:10 12:27 13:18 14:14 17:20 18:15 19:13 29:20 30:35 31:56 32:22 33:28 "
    "71:84 72:120 73:165 74:220 75:286 79:34 80:40 81:46 82:52 83:58 90:40 91:75 92:64 93:125 "
    "94:216 95:343 96:512 97:729 98:1000 99:32 100:44 101:56 102:68 103:80 104:92 105:104 "
    "106:126 118:30 119:55 120:91 121:140 122:204 123:285 124:385 125:21 126:29 127:37 128:45 "
    "129:53 130:61 131:69",
)
ELEMENT_TYPES = {
    int(kind): (dimension, int(nodes))
    for dimension, entries in enumerate(_TYPES)
    for kind, nodes in re.findall(r"(\d+):(\d+)", entries)
}
_WITHOUT_NODE_TAGS = (
    *("MeshFormat", "PhysicalNames", "Entities", "PartitionedEntities", "GhostElements"),
    *("Parametrizations", "ElementData", "ElementNodeData", "InterpolationScheme", "Comments"),
)
_OPENING = re.compile(rb"^[ \t]*\$(\w+)[ \t\r]*\n", re.M)
_LINE = re.compile(rb"\s*([^\r\n]*)\r?\n")


class Section(NamedTuple):
    name: str
    start: int
    end: int


class Elements(NamedTuple):
    """Consecutive elements of one type."""

    kind: int
    numbers: NDArray[np.int64]
    nodes: NDArray[np.int64]
    entities: NDArray[np.int64]
    physicals: NDArray[np.int64] | None
    """Version 4 has them with the entities instead."""


class View(NamedTuple):
    name: str
    tags: NDArray[np.int64]
    values: NDArray[np.float64]


class GmshFile:
    def __init__(self, data: bytes) -> None:
        self.data, self.sections = data, list(_sections(data))
        self.places: list[Places] = []
        self.tag_ranges: list[Places] = []
        """Where version 4.1 gives the least and the largest tag of the nodes that follow."""
        self.tags: list[NDArray[np.int64]] = []
        self.points: list[NDArray[np.float64]] = []
        self.elements: list[Elements] = []
        self.periodic: list[NDArray[np.int64]] = []
        self.node_views: list[View] = []
        self._read_format()
        self.unknown: list[str] = []
        for section in self.sections:
            if section.name == "NodeData":
                self.node_views.append(self.view(section))
            elif section.name in ("Nodes", "Elements", "Periodic"):
                is_text = section.name == "Periodic" and self.version == "2"
                cursor = self.cursor(section, is_text)
                readers = {"Nodes": self._nodes, "Elements": self._elements}
                readers.get(section.name, self._periodic)(cursor)
                cursor.finish()
            elif section.name not in _WITHOUT_NODE_TAGS:
                self.unknown.append(f"${section.name}")

    def cursor(self, section: Section, is_text: bool = False) -> Cursor:
        name, start, end = section
        if is_text or self._types is None:
            return TextCursor(name, self.places, self.data, start, end)
        return BinaryCursor(name, self.places, self.data, start, end, self._types)

    def view(self, section: Section) -> View:
        """Three counted lists stand above the values, as text: strings, reals and integers."""
        lists: list[list[bytes]] = []
        for _ in range(3):
            (count,), section = self._lines(section, 1)
            lines, section = self._lines(section, self._count(count, section))
            lists.append(lines)
        _, width, rows = (self._count(line, section) for line in [*lists[2], b"", b"", b""][:3])
        cursor, is_nodal = self.cursor(section), section.name == "NodeData"
        columns = Column("int", holds_nodes=is_nodal), Column("real", width)
        tags, values = cursor.table(rows, *columns, sorts=self.version == "2")
        cursor.finish()
        name = b"".join(lists[0][:1]).strip().strip(b'"').decode(errors="replace")
        return View(name, tags[:, 0], values)

    def _read_format(self) -> None:
        section = next((each for each in self.sections if each.name == "MeshFormat"), None)
        if section is None:
            raise InputError("has no section $MeshFormat")
        (line,), section = self._lines(section, 1)
        found = re.fullmatch(rb"(2(?:\.\d)?|4(?:\.[01])?)\s+([01])\s+([48])\s*", line)
        if not found:
            raise InputError(
                "is not in version 2, 4.0 or 4.1 of Gmsh's format; convert it with Gmsh"
            )
        self.version = "2" if found[1][:1] == b"2" else "4.1" if found[1] == b"4.1" else "4.0"
        self._types = None
        if found[2] == b"1":
            order = ">" if self.data.startswith(b"\0\0\0\1", section.start) else "<"
            size = found[3].decode() if self.version == "4.1" else "8"
            codes = {"int": "i4", "size": f"i{size}", "real": "f8"}
            self._types = {kind: np.dtype(order + code) for kind, code in codes.items()}

    def _lines(self, section: Section, count: int) -> tuple[list[bytes], Section]:
        """Lines of text from the start of a section, and the rest of it."""
        lines = []
        for _ in range(count):
            if not (line := _LINE.match(self.data, section.start, section.end)):
                raise InputError(f"the section ${section.name} holds less than it announces")
            lines.append(line[1])
            section = section._replace(start=line.end())
        return lines, section

    def _count(self, line: bytes, section: Section) -> int:
        if not line.strip().isdigit() or len(line.strip()) > 18:
            raise InputError(f"the section ${section.name} lacks a count")
        return int(line)

    def _leading_count(self, cursor: Cursor) -> int:
        """Version 2 writes it as a line of text, also in a binary file."""
        if isinstance(cursor, TextCursor):
            return cursor.number("int")
        start, end = (int(at) for at in cursor.span(np.array(0), np.array(cursor.length)))
        (line,), rest = self._lines(Section(cursor.name, start, end), 1)
        cursor.at = rest.start - start
        return self._count(line, rest)

    def _block_headers(self, cursor: Cursor, things: str) -> Iterator[tuple[int, int, int, int]]:
        """Version 4: each block's dimension, entity, kind and length. The caller reads it."""
        blocks, announced = cursor.numbers("size", 2)
        if self.version == "4.1":
            cursor.table(1, Column("size", 2, holds_nodes=things == "nodes"))
            if things == "nodes":
                self.tag_ranges.append(self.places.pop())
        found = 0
        for _ in range(blocks):
            one, other, kind = cursor.numbers("int", 3)
            count = cursor.number("size")
            yield (one, other, kind, count) if self.version == "4.1" else (other, one, kind, count)
            found += count
        check_announced(announced, found, things)

    def _nodes(self, cursor: Cursor) -> None:
        tag = Column("size" if self.version == "4.1" else "int", holds_nodes=True)
        if self.version == "2":
            count = self._leading_count(cursor)
            self._keep_nodes(*cursor.table(count, tag, Column("real", 3), sorts=True))
            return
        for dimension, _, is_parametric, count in self._block_headers(cursor, "nodes"):
            coordinates = Column("real", 3 + dimension if is_parametric else 3)
            if self.version == "4.1":
                self._keep_nodes(*cursor.table(count, tag), *cursor.table(count, coordinates))
            else:
                self._keep_nodes(*cursor.table(count, tag, coordinates))

    def _keep_nodes(self, tags: NDArray, coordinates: NDArray) -> None:
        self.tags.append(tags[:, 0])
        self.points.append(coordinates[:, :3])

    def _elements(self, cursor: Cursor) -> None:
        if self.version == "2":
            self._elements_of_version_2(cursor)
            return
        word = "size" if self.version == "4.1" else "int"
        for _, entity, kind, count in self._block_headers(cursor, "elements"):
            columns = Column(word), Column(word, _nodes_in(kind), holds_nodes=True)
            numbers, nodes = cursor.table(count, *columns)
            self.elements.append(Elements(kind, numbers[:, 0], nodes, np.full(count, entity), None))

    def _elements_of_version_2(self, cursor: Cursor) -> None:
        """In text each element has its own type and tags. In binary, a header serves several."""
        announced, size = self._leading_count(cursor), cursor.size_of("int")
        is_text, origin = isinstance(cursor, TextCursor), cursor.at
        words = cursor.values(np.arange(origin, cursor.length - size + 1, size), "int")
        runs: list[tuple[int, int, list[int]]] = []  # A type, a number of tags, and rows' starts.
        at = found = 0
        while found < announced and at + 3 <= len(words):
            first, second, tags = words[at : at + 3].tolist()
            kind, count = (second, 1) if is_text else (first, second)
            length = (3 if is_text else 1) + tags + _nodes_in(kind)
            at += 0 if is_text else 3
            if min(tags, count) < 0 or at + count * length > len(words):
                break
            if not runs or runs[-1][:2] != (kind, tags):
                runs.append((kind, tags, []))
            runs[-1][2].extend(range(at, at + count * length, length))
            at, found = at + count * length, found + count
        check_announced(announced, found, "elements")
        cursor.at = origin + size * at
        for kind, tags, rows in runs:
            starts = np.array(rows, np.int64)
            first_tag = starts + (3 if is_text else 1)
            cells = first_tag[:, None] + tags + np.arange(_nodes_in(kind))
            cursor.note(origin + size * cells.ravel(), "int")
            physicals, entities = (words[first_tag + k] if k < tags else 0 * starts for k in (0, 1))
            self.elements.append(Elements(kind, words[starts], words[cells], entities, physicals))

    def _periodic(self, cursor: Cursor) -> None:
        word = "size" if self.version == "4.1" else "int"
        for _ in range(cursor.number(word)):
            cursor.numbers("int", 3)
            if self.version == "4.1":
                cursor.numbers("real", cursor.number("size"))
            elif isinstance(cursor, TextCursor) and cursor.is_at_affine():
                cursor.numbers("real", 1 + 16)
            if (count := cursor.number("size")) < 0:  # So binary 4.0 announces an affine map.
                cursor.numbers("real", 16)
                count = cursor.number("size")
            self.periodic += cursor.table(count, Column(word, 2, holds_nodes=True))


def _nodes_in(kind: int) -> int:
    if kind not in ELEMENT_TYPES:
        raise InputError(f"has elements of Gmsh's type {kind}, which bwbb does not read")
    return ELEMENT_TYPES[kind][1]


def _sections(data: bytes) -> Iterator[Section]:
    at = 0
    while opening := _OPENING.search(data, at):
        name = opening[1].decode()
        if (end := data.find(b"$End" + opening[1], opening.end())) < 0:
            raise InputError(f"the section ${name} is not closed; the file may be truncated")
        yield Section(name, opening.end(), end)
        at = end + len("$End")
