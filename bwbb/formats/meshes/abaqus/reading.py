"""A deck as a model."""

from array import array
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from bwbb.formats.meshes.abaqus.assembly import Assembly, Instance
from bwbb.formats.meshes.abaqus.constraints import find_constraints
from bwbb.formats.meshes.abaqus.conversion import mesh_of
from bwbb.formats.meshes.abaqus.deck import Block, Deck
from bwbb.formats.meshes.abaqus.elements import element_rows, element_type
from bwbb.formats.meshes.abaqus.renumbering import Renumbering
from bwbb.formats.meshes.abaqus.sets import Elements, Sets
from bwbb.formats.meshes.mesh import Mesh
from bwbb.formats.meshes.model import Model, blocks_of, labels_of
from bwbb.formats.source import Source
from bwbb.graphs.graph import Integers, invert


class AbaqusModel(Model):
    rewrites = ("abaqus",)

    def __init__(self, source: Source) -> None:
        self._assembly = assembly = Assembly(Deck(source))
        self.included = assembly.deck.included
        numbers = [number for instance in assembly.instances for number in instance.vertices]
        self.numbers = np.array(numbers, np.int64)
        self.labels = labels_of(assembly.listed) if assembly.is_flat else None
        self._elements = [
            self._read_elements(instance, block)
            for instance in assembly.instances
            for block in instance.blocks
            if block.keyword == "ELEMENT"
        ]
        self.elements = []
        for vertices in (each.vertices for each in self._elements):
            is_whole = (vertices >= 0).all(axis=1)
            short = (row[row >= 0].tolist() for row in vertices[~is_whole])
            self.elements += [vertices[is_whole], *blocks_of(short)]
        self.constraints = find_constraints(assembly, lambda: self._sets)

    @cached_property
    def _sets(self) -> Sets:
        return Sets(self._assembly, self._elements)

    def mesh(self) -> Mesh:
        return mesh_of(self._assembly, self._elements, self._sets)

    def rewritten(self, order: Integers, kind: str) -> bytes:
        return Renumbering(self._assembly, lambda: self._sets, self._new_numbers(order)).text()

    def node_map(self, order: Integers) -> Iterator[Sequence[object]]:
        if self._assembly.is_flat:
            yield from super().node_map(order)
            return
        yield "old", "new", "instance"
        new = self._new_numbers(order)
        for instance in self._assembly.instances:
            yield from ((old, new[at], instance.name) for old, at in instance.vertices.items())

    def _new_numbers(self, order: Integers) -> list[int]:
        """Each part counts its nodes from 1, in the order that its first instance has them."""
        position = invert(order)
        new: list[int] = []
        by_owner: dict[object, list[int]] = {}
        for instance in self._assembly.instances:
            positions = position[len(new) :][: len(instance.vertices)]
            if instance.owner not in by_owner:
                by_owner[instance.owner] = (invert(np.argsort(positions)) + 1).tolist()
            new += by_owner[instance.owner]
        return new

    def _read_elements(self, instance: Instance, block: Block) -> Elements:
        deck, known = self._assembly.deck, instance.vertices
        kind, numbers, vertices = element_type(deck, block), [], array("i")
        for rows, entries in element_rows(deck, block, kind):
            if not entries[0].strip().isdigit() or len(entries[0].strip()) > 18:
                found = deck.text(rows[0])
                raise deck.error(rows[0], f"expected an element's number, found {found}")
            numbers.append(int(entries[0]))
            cells = entries[1 : 1 + kind.nodes]
            try:
                vertices.extend([known[int(cell)] for cell in cells])
            except (KeyError, ValueError):
                vertices.extend([self._vertex(cell, instance, rows[0]) for cell in cells])
            vertices.extend([-1] * (kind.nodes - len(cells)))
        table = np.array(vertices, np.int32).reshape(len(numbers), kind.nodes)
        return Elements(instance, block, kind, numbers, table)

    def _vertex(self, cell: bytes, instance: Instance, row: int) -> int:
        instance, number = self._assembly.split(cell, instance)
        if number in ("", 0):
            return -1
        if isinstance(number, str) or number not in instance.vertices:
            cause = f"an element names the node {number!r}, which is not defined"
            raise self._assembly.deck.error(row, cause)
        return instance.vertices[number]
