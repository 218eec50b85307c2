"""Writes new numbers of points into the fields of a Nastran file, and leaves all else as it is."""

from bwbb.formats.meshes.nastran.cards import FIELD, FIELDS_PER_LINE, Card, Deck, Row
from bwbb.formats.meshes.nastran.control import renumber_control
from bwbb.formats.meshes.nastran.fields import LISTS, list_fields, point_fields
from bwbb.formats.meshes.nastran.points import Points


def renumbered(deck: Deck, points: Points, new: list[int]) -> bytes:
    """`new` holds each vertex's new number."""
    lines = list(deck.lines)
    renumber_control(deck, lines, lambda *ends: [new[vertex] for vertex in points.between(*ends)])
    for card in deck.cards():
        if (fields := point_fields(card)) is None:
            name = f"PARAM {card.field(0).decode('latin-1')}" if card.name == "PARAM" else card.name
            raise deck.error(card.lines[0], f"{name} may name points, and bwbb does not know where")
        if card.name in LISTS and any(field.upper() == b"THRU" for field in card.fields):
            _write_out_ranges(deck, lines, card, points, new)
            continue
        vertices = {index: points.vertex(card, index) for index in fields}
        numbers = {index: new[vertex] for index, vertex in vertices.items() if vertex is not None}
        start = 0
        for line in card.lines if numbers else ():
            row = Row.of(lines[line])
            for index in range(len(row.fields)):
                if start + index in numbers:
                    row.with_number(index, numbers[start + index])
            lines[line], start = row.line(), start + row.room
    return b"".join(lines)


def card_lines(name: str, fields: list[bytes], newline: bytes = b"\n") -> bytes:
    """A card in small field, or in large field if it needs that."""
    while not fields[-1]:
        fields = fields[:-1]
    is_large = max(map(len, fields)) > FIELD
    width, count, mark = (2 * FIELD, 4, b"*") if is_large else (FIELD, FIELDS_PER_LINE, b"+")
    head, lines = name.encode() + (b"*" if is_large else b""), []
    for start in range(0, len(fields), count):
        data = b"".join(field.ljust(width) for field in fields[start : start + count])
        lines.append((mark if start else head).ljust(FIELD) + data)
    return (mark + newline).join(lines).rstrip() + newline


def _write_out_ranges(
    deck: Deck, lines: list[bytes], card: Card, points: Points, new: list[int]
) -> None:
    """The points of a range no longer have consecutive numbers."""
    span = list_fields(card)
    before, after = card.fields[: span.start], card.fields[span.stop :]
    if card.name == "RBE2":
        before[1] = b"".join(b"%d" % new[vertex] for vertex in points.vertices(card, [1]))
    listed = [b"%d" % new[vertex] for vertex in points.listed(card)]
    if not listed:
        raise deck.error(card.lines[0], f"{card.name} names no point that is defined")
    for line in card.lines:
        _, dollar, comment = lines[line].partition(b"$")
        lines[line] = dollar + comment
    # An SPOINT has no continuation lines.
    length = FIELDS_PER_LINE if card.name == "SPOINT" else len(listed)
    lines[card.lines[0]] = (
        b"".join(
            card_lines(card.name, [*before, *listed[start : start + length], *after], deck.newline)
            for start in range(0, len(listed), length)
        )
        + lines[card.lines[0]]
    )
