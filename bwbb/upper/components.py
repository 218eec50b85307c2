"""Compares orders component by component, since the profile is a sum over the components."""

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.graph import Graph, Integers, invert
from bwbb.upper.breadth_first import grow


class Components:
    """An order is *grouped* if it lists each component whole, and they come as in `order`."""

    def __init__(self, graph: Graph, order: Integers, label: NDArray[np.integer]) -> None:
        """`label` numbers each vertex's component, rising along `order`."""
        self._graph, self.order, self._label = graph, order, label
        self._sizes = np.bincount(self._label)
        self._offsets = np.cumsum(self._sizes) - self._sizes
        self.firsts = self.order[self._offsets]

    @classmethod
    def of(cls, graph: Graph) -> "Components":
        return cls(graph, *grow(graph, [])[:2])

    def grouped(self, order: Integers) -> Integers:
        """Gathering the components lengthens no edge."""
        return order[np.argsort(self._label[order], kind="stable")]

    def greatest(self, values: NDArray) -> Integers:
        """In each component, a vertex of the greatest value."""
        listed = values[self.order]
        peaks = np.repeat(np.maximum.reduceat(listed, self._offsets), self._sizes)
        places = np.flatnonzero(listed == peaks)
        return self.order[places[np.searchsorted(places, self._offsets)]]

    def mirrored(self, order: Integers) -> Integers:
        """A grouped order with each component reversed."""
        ends = np.repeat(2 * self._offsets + self._sizes - 1, self._sizes)
        return order[ends - np.arange(len(order))]

    def smaller_profile(self, one: Integers, other: Integers) -> Integers:
        """Each component from whichever grouped order gives it the smaller profile."""
        is_better = self._profiles(other) < self._profiles(one)
        return np.where(np.repeat(is_better, self._sizes), other, one)

    def _profiles(self, order: Integers) -> NDArray[np.int64]:
        heights = self._graph.row_heights(invert(order))[order]
        return np.add.reduceat(heights, self._offsets, dtype=np.int64)
