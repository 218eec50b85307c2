"""The question that the SDP of the two ends relaxes.

In an order of bandwidth K, each of the first a = (n - hK) // 2 vertices is more than h edges from
each of the last a. So K is refuted if the graph of such far pairs has no biclique with a vertices
on each side.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.distances import widen
from bwbb.graphs.graph import Graph
from bwbb.parameters import two_ends as tuned


def end_size(vertices: int, candidate: int, radius: int) -> int:
    return (vertices - radius * candidate) // 2


@dataclass(frozen=True, eq=False)
class BicliqueProblem:
    end_size: int
    members: NDArray[np.intp]
    """The vertices that may be at an end: those left by peeling."""
    near: NDArray[np.bool_]
    """Which of their pairs are not far."""

    @classmethod
    def of(cls, graph: Graph, candidate: int, radius: int) -> "BicliqueProblem":
        size, end = graph.vertices, end_size(graph.vertices, candidate, radius)
        balls = _as_bits(np.eye(size, dtype=bool))
        for _ in range(radius):
            widen(graph.adjacency, balls.copy(), balls)
        # Peeling: a vertex with fewer far partners than an end holds is at neither end.
        kept, count = np.ones(size, bool), size + 1
        while count > (count := int(kept.sum())):
            kept &= np.bitwise_count(~balls & _as_bits(kept)).sum(axis=1) >= end
        members = np.flatnonzero(kept)
        near = np.unpackbits(balls[members].view(np.uint8), axis=1, bitorder="little")
        return cls(end, members, near.take(members, axis=1).view(bool))

    @property
    def order(self) -> int:
        return len(self.members)

    @property
    def is_refuted_by_peeling(self) -> bool:
        return self.order < 2 * self.end_size

    def has_evident_biclique(self, random: np.random.Generator) -> bool:
        """Look for one by taking, in turn, the vertices that are near to fewest of the other end.

        If there is one, no relaxation can refute the candidate with this radius.
        """
        for _ in range(tuned.BICLIQUE_STARTS):
            one_end = np.flatnonzero(self.near[random.integers(self.order)])
            for _ in range(tuned.BICLIQUE_ROUNDS):
                conflicts = self.near[one_end].sum(axis=0, dtype=np.int32)
                other_end = np.argsort(conflicts + random.random(self.order))[: self.end_size]
                if len(one_end) >= self.end_size and not conflicts[other_end].any():
                    return True
                one_end = other_end
        return False


def _as_bits(flags: NDArray[np.bool_]) -> NDArray[np.uint64]:
    padding = [(0, 0)] * (flags.ndim - 1) + [(0, -flags.shape[-1] % 64)]
    return np.packbits(np.pad(flags, padding), axis=-1, bitorder="little").view(np.uint64)
