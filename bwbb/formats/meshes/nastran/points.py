"""From the numbers on a card to vertices."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from bwbb.formats.meshes.nastran.cards import Card, Deck
from bwbb.formats.meshes.nastran.fields import list_fields


class Points:
    def __init__(self, deck: Deck, numbers: NDArray[np.int64]) -> None:
        self._deck, self._numbers = deck, numbers
        self._vertices = {number: vertex for vertex, number in enumerate(numbers.tolist())}

    def __len__(self) -> int:
        return len(self._numbers)

    def vertex(self, card: Card, index: int) -> int | None:
        """None if the field names no point, as it is blank, zero, negative or a real."""
        field = card.field(index).removeprefix(b"+")
        if not field.isdigit() or not field.strip(b"0"):
            return None
        if len(field) > 18 or int(field) not in self._vertices:
            cause = f"{card.name} names the point {field[:18].decode()}, which is not defined"
            raise self._deck.error(card.lines[0], cause)
        return self._vertices[int(field)]

    def vertices(self, card: Card, indices: Iterable[int]) -> list[int]:
        found = (self.vertex(card, index) for index in indices)
        return [vertex for vertex in found if vertex is not None]

    def between(self, first: int, last: int) -> range:
        """The vertices of a range of numbers, which may have gaps."""
        return range(*np.searchsorted(self._numbers, [first, last + 1]).tolist())

    def listed(self, card: Card) -> list[int]:
        ranges = ranges_in(self._deck, card)
        return [vertex for first, last in ranges for vertex in self.between(first, last)]


def ranges_in(deck: Deck, card: Card) -> Iterator[tuple[int, int]]:
    """The first and last number of each single point, and each range, in a card's list."""
    fields = [card.fields[index].upper() for index in list_fields(card) if card.fields[index]]
    at = 0
    while at < len(fields):
        length = 3 if fields[at + 1 : at + 2] == [b"THRU"] and at + 2 < len(fields) else 1
        ends = fields[at], fields[at + length - 1]
        if not all(end.isdigit() and len(end) < 19 for end in ends):
            raise deck.error(card.lines[0], f"{card.name} is more than a list of points and ranges")
        yield int(ends[0]), int(ends[1])
        at += length
