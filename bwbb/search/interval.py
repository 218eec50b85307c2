"""The best order and the best lower bound so far, component by component."""

from collections.abc import Callable
from typing import Any

import numpy as np

from bwbb.atomic import PathLike
from bwbb.cache import Cache
from bwbb.checker.writer import write_certificate
from bwbb.graph import Graph, Integers, invert
from bwbb.search.tasks import Part
from bwbb.search.trees import Tree
from bwbb.upper.cuthill_mckee import cuthill_mckee

CACHE_KEYS = ("tree", "strategy")
"""The keys of a witness that a certificate has no use for."""


class Interval:
    """The bandwidth is the largest of the components', so only the widest is ever worked on."""

    def __init__(
        self, graph: Graph, cache: Cache, heuristics: bool, moved: Callable[[int, int, str], None]
    ) -> None:
        self._graph, self._cache, self._moved = graph, cache, moved
        self.lower, self.lower_reason = 0, "no bandwidth is below 0"
        self.witness: dict[str, Any] = {"kind": "trivial"}
        self.proof: Tree | None = None
        self.restating = 0
        """A cached lower bound that has lost its evidence, and takes the next proof of it."""
        self.order = cuthill_mckee(graph)[::-1].copy()
        self.upper_reason = "reverse Cuthill-McKee"

        # A breadth-first order lists each component whole, and no edge passes over its end.
        position = invert(self.order)
        furthest = np.maximum.accumulate(self._furthest(position)[self.order])
        ends = np.flatnonzero(furthest == np.arange(graph.vertices)) + 1
        self._bounds = np.concatenate([[0], ends])
        self._component = np.searchsorted(ends, position, side="right")
        self._widths = self._measure(self.order)
        self._parts: dict[int, Part] = {}
        if not heuristics:
            self._widths[:] = graph.vertices
        self.merge(np.arange(graph.vertices, dtype=np.int32), "the given order")

    @property
    def upper(self) -> int:
        return int(self._widths.max(initial=0))

    def widest(self) -> Part:
        index = int(self._widths.argmax())
        if index not in self._parts:
            members = np.sort(self.order[self._bounds[index] : self._bounds[index + 1]])
            self._parts[index] = Part(members, self._graph.subgraph(members))
        return self._parts[index]

    def order_of(self, component: Part) -> Integers:
        """The best order of a component, in its own numbering."""
        return np.searchsorted(component.members, self._stretch(component)).astype(np.int32)

    def merge(self, order: Integers, reason: str) -> None:
        """Take each component from `order` if it is no wider there."""
        grouped = order[np.argsort(self._component[order], kind="stable")]
        widths = self._measure(grouped)
        if widths.max(initial=0) <= self.upper:
            self.upper_reason = reason
        better = np.repeat(widths <= self._widths, np.diff(self._bounds))
        self.order = np.where(better, grouped, self.order)
        self._widths = np.minimum(widths, self._widths)

    def offer(self, component: Part, order: Integers, reason: str) -> bool:
        """Take a component's order if it is narrower, and say whether it was."""
        index, upper = self._component[component.members[0]], self.upper
        width = component.graph.bandwidth(order)
        if width >= self._widths[index] or not component.graph.is_order(order):
            return False
        self._stretch(component)[:] = component.members[order]
        self._widths[index] = width
        if self.upper < upper:
            self.upper_reason = reason
            self._cache.save_order(self._graph, self.order)
            self._check(self.lower, self.lower_reason)
            self._moved(self.lower, self.upper, reason)
        return True

    def raise_lower(
        self,
        lower: int,
        reason: str,
        witness: dict[str, Any],
        part: Part,
        proof: Tree | None = None,
    ) -> None:
        """Take a bound on `part` if it is better."""
        if lower <= self.lower:
            if proof:
                proof.spool.close()
            return
        whole = len(part.members) == self._graph.vertices
        witness = witness | {"subgraph": None if whole else part.members.tolist()}
        if not whole:
            reason += f", in a subgraph of {len(part.members):,} vertices"
        self._set_lower(lower, reason, witness, proof)
        self._cache.save_lower(self._graph, lower, reason, witness, replace=lower == self.restating)
        self._moved(self.lower, self.upper, reason)

    def restore(self, lower: int, reason: str, witness: dict[str, Any], proof: Tree | None) -> None:
        self._set_lower(lower, reason, witness, proof)
        self._moved(self.lower, self.upper, "taken over from the cache")

    def certify(self, path: PathLike) -> None:
        witness = {key: value for key, value in self.witness.items() if key not in CACHE_KEYS}
        evidence = self.proof.spool.proof(self.proof.root) if self.proof else ()
        write_certificate(path, self._graph, self.lower, self.order, witness, *evidence)

    def close(self) -> None:
        if self.proof:
            self.proof.spool.close()

    def _set_lower(
        self, lower: int, reason: str, witness: dict[str, Any], proof: Tree | None
    ) -> None:
        self._check(lower, reason)
        self.close()
        self.lower, self.lower_reason, self.witness, self.proof = lower, reason, witness, proof

    def _check(self, lower: int, reason: str) -> None:
        if lower > self.upper:
            raise RuntimeError(f"a bug in bwbb: an order beats the lower bound {lower} ({reason})")

    def _stretch(self, component: Part) -> Integers:
        index = self._component[component.members[0]]
        return self.order[self._bounds[index] : self._bounds[index + 1]]

    def _furthest(self, position: Integers) -> Integers:
        """For each vertex, the last position in its closed neighbourhood."""
        furthest, linked = position.copy(), self._graph.degrees > 0
        reached = np.maximum.reduceat(
            position[self._graph.neighbours], self._graph.starts[:-1][linked]
        )
        furthest[linked] = np.maximum(position[linked], reached)
        return furthest

    def _measure(self, order: Integers) -> Integers:
        position = invert(order)
        lengths = (self._furthest(position) - position)[order]
        return np.maximum.reduceat(lengths, self._bounds[:-1])
