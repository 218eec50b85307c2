"""Cuts a file into its control lines and its cards, in small, large and free field."""

import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from bwbb.formats.meshes.listing import Listing, text_of
from bwbb.formats.source import Source

FIELD, FIELDS_PER_LINE = 8, 8
_INCLUDE = re.compile(rb"\s*INCLUDE\b\s*(.*)", re.I | re.S)
_BEGIN = re.compile(rb"\s*BEGIN\b", re.I)
_BULK = re.compile(rb"\s*BEGIN\s+BULK\s*(\$.*)?$", re.I | re.S)


class Card(NamedTuple):
    name: str
    fields: list[bytes]
    """Those after the name, without blanks. Each line has eight, and the marks are left out."""
    lines: list[int]

    def field(self, index: int) -> bytes:
        return self.fields[index] if index < len(self.fields) else b""


class Row(NamedTuple):
    """A line of a card, in pieces that join to give it again."""

    head: bytes
    fields: list[bytes]
    tail: bytes
    """The mark of a continuation, any comment, and the line's end."""
    separator: bytes
    room: int
    """The fields that the line stands for. A line in large field holds half of the usual eight."""

    @classmethod
    def of(cls, line: bytes) -> "Row":
        data = line.partition(b"$")[0].rstrip()
        tail = line[len(data) :]
        if b"," in data:
            head, *fields = data.split(b",")
            room = FIELDS_PER_LINE // 2 if b"*" in head else FIELDS_PER_LINE
            if len(fields) == room + 1 and fields[-1].strip()[:1] in (b"", b"+", b"*"):
                tail = b"," + fields.pop() + tail
            return cls(head, fields, tail, b",", -(-max(1, len(fields)) // room) * room)
        data = data.expandtabs(FIELD)
        width = 2 * FIELD if b"*" in data[:FIELD] else FIELD
        fields = [data[start : start + width] for start in range(FIELD, min(72, len(data)), width)]
        return cls(data[:FIELD], fields, data[72:] + tail, b"", 64 // width)

    def with_number(self, index: int, number: int) -> None:
        old, new = self.fields[index], b"%d" % number
        width = 64 // self.room
        if self.separator:
            self.fields[index] = old.replace(old.strip(), new)
        else:
            self.fields[index] = new.rjust(width) if old.startswith(b" ") else new.ljust(width)

    def line(self) -> bytes:
        data = self.separator.join([self.head, *self.fields])
        return (data if self.tail[:1].strip() else data.rstrip()) + self.tail


class Deck(Listing):
    """An included file stands in the place of its INCLUDE, which has become a comment."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._add(text_of(source).splitlines(keepends=True))
        begins = [index for index, line in enumerate(self.lines) if _BEGIN.match(line)]
        for line in begins:
            if line != begins[0] or not _BULK.match(self.lines[line]):
                cause = "starts a part with numbers of its own, which bwbb does not read"
                raise self.error(line, f"{self.text(line)} {cause}")
        self.control = range(begins[0] if begins else 0)
        self._bulk = range(begins[0] + 1 if begins else 0, len(self.lines))

    def cards(self) -> Iterator[Card]:
        card, mark = None, b""
        for index in self._bulk:
            if not self.lines[index].partition(b"$")[0].strip():
                continue
            row = Row.of(self.lines[index])
            head = row.head.strip().upper()
            if head[:1] in (b"", b"+", b"*"):
                if card is None or (head[1:] and mark and head[1:] != mark):
                    raise self.error(index, "continues a card that does not stand just above it")
            else:
                if card:
                    yield card
                if head.startswith(b"ENDDATA"):
                    return
                # The underscore is meshio's, on elements with nodes on their edges.
                card = Card(head.rstrip(b"*_ ").decode(errors="replace"), [], [])
            fields = [field.strip() for field in row.fields]
            if (head[:1] in b"=" and head) or any(field[:1] in b"=*" for field in fields if field):
                raise self.error(index, "repeats the card above it; write the cards in full")
            card.fields.extend(fields + [b""] * (row.room - len(fields)))
            card.lines.append(index)
            mark = row.tail.partition(b"$")[0].strip(b", \t\r\n")[1:FIELD].strip().upper()
        if card:
            yield card

    def _add(self, lines: list[bytes]) -> None:
        statement = b""
        for line in lines:
            if not statement and not _INCLUDE.match(line):
                self.lines.append(line)
                continue
            self.lines.append(b"$ " + line)
            statement += line.strip()
            if statement.count(b"'") != 1:  # A name in quotes may go on over several lines.
                spelt = statement[len("INCLUDE") :].strip()
                quoted = re.match(rb"""'([^']*)'|"([^"]*)"|([^\s$]*)""", spelt)
                assert quoted
                with self.including(os.fsdecode(quoted[quoted.lastindex or 0])) as included:
                    self._add(included)
                statement = b""
        if statement:
            raise self.error(len(self.lines) - 1, "the name after INCLUDE has no closing quote")


def real(field: bytes) -> float:
    """Nastran may leave out the E of an exponent. A blank field is zero."""
    return float(re.sub(rb"(?<=[\d.])[dD]?(?=[-+])|[dD]", b"e", field) or 0)
