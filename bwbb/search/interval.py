"""The best order and the best lower bound so far, component by component."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from bwbb.cache import Cache
from bwbb.errors import BugError
from bwbb.graphs.graph import Graph, Integers, invert
from bwbb.methods.interface import Component
from bwbb.search.tree import Tree
from bwbb.upper.components import Components
from bwbb.upper.cuthill_mckee import cuthill_mckee

GIVEN = "the given order"


@dataclass(frozen=True, eq=False)
class Proven:
    """A lower bound. It is `inherited` if any of it comes from the cache."""

    value: int = 0
    reason: str = "no bandwidth is below 0"
    witness: dict[str, Any] = field(default_factory=lambda: {"kind": "trivial"})
    inherited: bool = False
    tree: Tree | None = None

    def close(self) -> None:
        if self.tree:
            self.tree.spool.close()


class Interval:
    """The bandwidth is the largest of the components', so only the widest is ever worked on."""

    def __init__(
        self, graph: Graph, cache: Cache, heuristics: bool, moved: Callable[[int, int, str], None]
    ) -> None:
        self._graph, self._cache, self._moved = graph, cache, moved
        self.proven = Proven()
        self._unproven = Proven()
        """A cached bound that has lost its evidence. It is reported, and is to be proved again."""
        self.order = cuthill_mckee(graph)[::-1].copy()
        self.upper_reason = "reverse Cuthill-McKee"

        # A breadth-first order lists each component whole, and no edge passes over its end.
        position = invert(self.order)
        furthest = np.maximum.accumulate(self._furthest(position)[self.order])
        ends = np.flatnonzero(furthest == np.arange(graph.vertices)) + 1
        self._bounds = np.concatenate([[0], ends])
        self._component = np.searchsorted(ends, position, side="right")
        self._widths = self._measure(self.order)
        self._components: dict[int, Component] = {}
        if not heuristics:
            self._widths[:] = graph.vertices
        self.merge(np.arange(graph.vertices, dtype=np.int32), GIVEN)

    @property
    def lower(self) -> int:
        """What the search takes as settled."""
        return self.proven.value

    @property
    def reported(self) -> Proven:
        return max(self.proven, self._unproven, key=lambda bound: bound.value)

    @property
    def upper(self) -> int:
        return int(self._widths.max(initial=0))

    def widest(self) -> Component:
        index = int(self._widths.argmax())
        if index not in self._components:
            members = np.sort(self.order[self._bounds[index] : self._bounds[index + 1]])
            self._components[index] = Component(members, self._graph.subgraph(members))
        return self._components[index]

    def order_of(self, component: Component) -> Integers:
        """The best order of a component, in its own numbering."""
        if component.graph is self._graph:
            return self.order.copy()
        return np.searchsorted(component.members, self._segment(component)).astype(np.int32)

    def merge(self, order: Integers, reason: str) -> None:
        """Take each component from `order` if it is no wider there."""
        grouped = order[np.argsort(self._component[order], kind="stable")]
        widths = self._measure(grouped)
        if widths.max(initial=0) <= self.upper:
            self.upper_reason = reason
        better = np.repeat(widths <= self._widths, np.diff(self._bounds))
        self.order = np.where(better, grouped, self.order)
        self._widths = np.minimum(widths, self._widths)

    def offer(self, component: Component, order: Integers, reason: str) -> bool:
        """Take a component's order if it is narrower, and say whether it was."""
        index, upper = self._component[component.members[0]], self.upper
        width = component.graph.bandwidth(order)
        if width >= self._widths[index] or not component.graph.is_order(order):
            return False
        self._segment(component)[:] = component.members[order]
        self._widths[index] = width
        if self.upper < upper:
            self.upper_reason = reason
            self._cache.save_order(self._graph, self.order)
            while self.reported.value > self.upper:
                self.retract(self.reported, "exceeds the bandwidth of an order")
            self._announce(reason)
        return True

    def orient(self) -> None:
        """Turn each component the way that gives the smaller profile. Both are as narrow."""
        if self._graph.edges:
            components = Components(self._graph, self.order, self._component)
            turned = components.smaller_profile(self.order, components.mirrored(self.order))
            if self.upper_reason == GIVEN and not np.array_equal(turned, self.order):
                self.upper_reason += ", reversed"
            self.order = turned

    def raise_lower(self, bound: Proven, component: Component) -> int:
        """Take a bound on `component` if it is better, and say by how much."""
        if (gain := bound.value - self.lower) <= 0:
            bound.close()
            return 0
        if bound.value > self.upper:
            raise BugError(f"an order beats the lower bound {bound.value} ({bound.reason})")
        whole = len(component.members) == self._graph.vertices
        witness = bound.witness | {"subgraph": None if whole else component.members.tolist()}
        reason = bound.reason
        if not whole:
            reason += f", in a subgraph of {len(component.members):,} vertices"
        self.close()
        self.proven = replace(bound, reason=reason, witness=witness)
        is_proven_again = bound.value == self._unproven.value
        self._cache.save_lower(self._graph, bound.value, reason, witness, replace=is_proven_again)
        self._announce(reason)
        return gain

    def report_unproven(self, bound: Proven) -> None:
        """Report a cached bound whose evidence is lost, while the search proves it again."""
        self._unproven = bound

    def retract(self, bound: Proven, objection: str) -> None:
        """Give up a bound that has proved wrong. Unless the cache is to blame, that is a bug."""
        told = objection if bound.inherited else None
        self._cache.retract_lower(self._graph, bound.value, bound.witness, told)
        if not bound.inherited:
            raise BugError(f"the lower bound {bound.value} ({bound.reason}) {objection}")
        bound.close()
        if bound is self.proven:
            self.proven = Proven()
        else:
            self._unproven = Proven()

    def close(self) -> None:
        self.proven.close()

    def _announce(self, reason: str) -> None:
        self._moved(self.reported.value, self.upper, reason)

    def _segment(self, component: Component) -> Integers:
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
