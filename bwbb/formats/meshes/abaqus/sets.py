"""The members of a deck's node sets and element sets."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.formats.meshes.abaqus.assembly import Assembly, Instance
from bwbb.formats.meshes.abaqus.deck import Block, Deck
from bwbb.formats.meshes.abaqus.elements import ElementType


class Elements(NamedTuple):
    """Those of one *ELEMENT in one instance."""

    instance: Instance
    block: Block
    kind: ElementType
    numbers: list[int]
    vertices: NDArray[np.int32]
    """A row for each, with -1 for a node that is left out."""


class Sets:
    """A node set holds vertices. An element set holds places in the list of all elements."""

    def __init__(self, assembly: Assembly, elements: list[Elements]) -> None:
        self._assembly, self._elements = assembly, elements
        self._starts = np.cumsum([0, *(len(each.numbers) for each in elements)])
        self._places: dict[Instance, dict[int, int]] = {each: {} for each in assembly.instances}
        self.members: dict[tuple[str, Instance, str], list[int]] = {}
        """By the keyword NSET or ELSET, the instance, and the name."""
        self.names: dict[tuple[str, Instance, str], str] = {}
        """As they were first spelt."""
        for each, start in zip(elements, self._starts.tolist(), strict=False):
            places = range(start, start + len(each.numbers))
            self._places[each.instance].update(zip(each.numbers, places, strict=True))
            self._add("ELSET", each.instance, each.block, places)
        for instance in assembly.instances:
            for block in instance.blocks:
                if block.keyword in ("NODE", "NSET", "ELSET"):
                    keyword = "ELSET" if block.keyword == "ELSET" else "NSET"
                    self._add(keyword, instance, block, self._listed(keyword, instance, block))

    def named(self, keyword: str, cell: bytes, instance: Instance) -> list[int] | None:
        """The one node or element, or the set, that a cell names. None if it is not defined."""
        instance, name = self._assembly.split(cell, instance)
        if isinstance(name, str):
            return self.members.get((keyword, instance, name))
        known = self._known(keyword, instance)
        return [known[name]] if name in known else None

    def nodes_of_elements(self, places: Iterable[int]) -> list[int]:
        found: set[int] = set()
        for place in places:
            index = int(np.searchsorted(self._starts, place, side="right")) - 1
            found.update(self._elements[index].vertices[place - self._starts[index]].tolist())
        return sorted(found - {-1})

    def _known(self, keyword: str, instance: Instance) -> dict[int, int]:
        return instance.vertices if keyword == "NSET" else self._places[instance]

    def _add(self, keyword: str, instance: Instance, block: Block, members: Iterable[int]) -> None:
        if name := block.setting(keyword):
            self.names.setdefault((keyword, instance, name), block.parameters[keyword])
            found = list(members)
            self.members.setdefault((keyword, instance, name), []).extend(found)

    def _listed(self, keyword: str, instance: Instance, block: Block) -> Iterator[int]:
        deck, scope = self._assembly.deck, self._assembly.scope_of(block, instance)
        if block.keyword == "NSET" and "ELSET" in block.parameters:
            places = self.named("ELSET", block.setting("ELSET").encode(errors="replace"), scope)
            yield from self.nodes_of_elements(places or ())
            return
        known = self._known(keyword, scope)
        for row in block.rows:
            if "GENERATE" in block.parameters:
                yield from (known[number] for number in generated(deck, row, known))
                continue
            for cell in deck.filled(row)[: 1 if block.keyword == "NODE" else None]:
                yield from self.named(keyword, cell, scope) or ()


def generated(deck: Deck, row: int, known: Mapping[int, int]) -> list[int]:
    """The `known` numbers in the range "first, last, step" of a row."""
    cells = deck.filled(row)
    if len(cells) not in (2, 3) or not all(cell.isdigit() and len(cell) < 19 for cell in cells):
        raise deck.error(row, f"expected 'FIRST, LAST, STEP', found {deck.text(row)}")
    first, last, step = [*map(int, cells), 1][:3]
    numbers = range(first, last + 1, max(step, 1))
    if len(numbers) > len(known):
        return sorted(number for number in known if number in numbers)
    return [number for number in numbers if number in known]
