"""A Nastran file as a model. Its grid points and scalar points are the nodes."""

from collections.abc import Iterable

import numpy as np

from bwbb.formats.limits import check_size
from bwbb.formats.meshes.mesh import Mesh
from bwbb.formats.meshes.model import Constraints, Model, blocks_of, labels_of
from bwbb.formats.meshes.nastran.cards import Deck
from bwbb.formats.meshes.nastran.conversion import mesh_of
from bwbb.formats.meshes.nastran.fields import ELEMENTS, RIGID, may_be_element, point_fields
from bwbb.formats.meshes.nastran.points import Points, ranges_in
from bwbb.formats.meshes.nastran.renumbering import renumbered
from bwbb.formats.source import Source
from bwbb.graphs.graph import Integers, invert

_OTHER_CONSTRAINTS = ("RBE1", "RSPLINE", "RSSCON", "BCTSET", "BGSET", "BCTABLE", "DMIG")


class NastranModel(Model):
    rewrites = ("nastran",)

    def __init__(self, source: Source) -> None:
        self._deck = Deck(source)
        self.included = self._deck.included
        self.numbers = np.array(sorted(listed := self._point_numbers()), np.int64)
        self.labels = labels_of(listed)
        self._points = Points(self._deck, self.numbers)
        self.constraints = Constraints()
        self.elements = blocks_of(self._read_elements())

    def mesh(self) -> Mesh:
        return mesh_of(self._deck, self._points)

    def rewritten(self, order: Integers, kind: str) -> bytes:
        return renumbered(self._deck, self._points, (invert(order) + 1).tolist())

    def _point_numbers(self) -> list[int]:
        grids: dict[int, None] = {}
        scalars: set[int] = set()
        for card in self._deck.cards():
            if card.name == "GRID":
                if not card.field(0).isdigit() or len(card.field(0)) > 18:
                    raise self._deck.error(card.lines[0], "a GRID has no number")
                if (number := int(card.field(0))) in grids:
                    raise self._deck.error(card.lines[0], f"two nodes have the number {number}")
                grids[number] = None
            elif card.name == "SPOINT":
                for first, last in ranges_in(self._deck, card):
                    check_size(len(scalars) + max(0, last - first))
                    scalars.update(range(first, last + 1))
        return [*grids, *sorted(scalars - grids.keys())]

    def _read_elements(self) -> Iterable[list[int]]:
        """Yield the vertices of each element, and note the constraints on the way."""
        points = self._points
        for card in self._deck.cards():
            if card.name in ELEMENTS:
                fields = ELEMENTS[card.name]
                if not all(field.isdigit() for field in map(card.field, fields) if field):
                    cause = f"{card.name} has something else in the place of a point"
                    raise self._deck.error(card.lines[0], cause)
                yield points.vertices(card, fields)
            elif card.name == "RBE2" and (leaders := points.vertices(card, [1])):
                self.constraints.add_rigid(leaders[0], points.listed(card))
            elif card.name in (*RIGID, "MPC", "RBE3") and (coupled := point_fields(card)):
                self.constraints.add_equation(points.vertices(card, coupled))
            elif card.name in (*_OTHER_CONSTRAINTS, "RBE3"):
                self.constraints.unresolved.append(card.name)
            elif may_be_element(card.name):
                cause = f"{card.name} may be an element, and bwbb does not know its points"
                raise self._deck.error(card.lines[0], cause)
