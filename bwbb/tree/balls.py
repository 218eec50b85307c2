"""The vertices within h edges of each vertex, as bit sets, for shaving."""

import math
import threading
from functools import lru_cache
from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.distances import widen
from bwbb.graphs.graph import Graph
from bwbb.kernels.vectors import padded_words
from bwbb.parameters import memory_shares

Balls: TypeAlias = Annotated[NDArray[np.uint64], 3]

NO_BALLS: Balls = np.zeros((0, 0, 0), np.uint64)
MAX_BYTES = 500_000_000
"""Beyond this, counting balls takes too long to pay."""


class _TableCache:
    """Keeps one graph's table. It serves all larger candidates too, as they need fewer radii."""

    def __init__(self) -> None:
        self._table, self._least_served, self._largest_refused = NO_BALLS, math.inf, 0
        self._lock = threading.Lock()  # A caller's threads may each solve this graph.

    def get(self, graph: Graph, candidate: int, max_bytes: int) -> Balls:
        with self._lock:
            if self._largest_refused < candidate < self._least_served:
                self._table, self._least_served = NO_BALLS, math.inf  # Make room first.
                if (table := _ball_table(graph, candidate, max_bytes)) is None:
                    self._largest_refused = candidate
                else:
                    self._table, self._least_served = table, candidate
            return self._table if candidate >= self._least_served else NO_BALLS


@lru_cache(maxsize=1)
def _table_cache(digest: str, max_bytes: int) -> _TableCache:
    return _TableCache()


forget_balls = _table_cache.cache_clear


def balls_of(graph: Graph, candidate: int, memory: int) -> Balls:
    """The table, or an empty one for a graph that is too large to shave."""
    return _table_cache(graph.digest, _max_bytes(memory)).get(graph, candidate, _max_bytes(memory))


def will_fit(graph: Graph, candidate: int, memory: int) -> bool:
    size = graph.vertices
    return 8 * size * padded_words(size) * (1 + size // max(1, candidate)) <= _max_bytes(memory)


def radii_allowed(graph: Graph, candidate: int, memory: int) -> int | None:
    """How many radii fit in `memory`, or None if this run gets a table whenever any run would."""
    if _max_bytes(memory) == MAX_BYTES or will_fit(graph, candidate, memory):
        return None
    return _max_bytes(memory) // (8 * graph.vertices * padded_words(graph.vertices))


def _max_bytes(memory: int) -> int:
    return min(MAX_BYTES, int(memory_shares.BALLS * memory))


def _ball_table(graph: Graph, candidate: int, max_bytes: int) -> Balls | None:
    """Entry [h, v] is the ball of radius h around v. None if the table would be too large.

    It ends where balls stop growing, or where h * candidate positions would span the order.
    """
    size, words = graph.vertices, padded_words(graph.vertices)
    needed = 1 + max(0, size - 2) // max(1, candidate)
    radii = min(needed, max_bytes // max(1, 8 * size * words))
    if radii < min(needed, 2):
        return None
    table, vertices = np.zeros((radii, size, words), np.uint64), np.arange(size)
    table[0, vertices, vertices // 64] = np.uint64(1) << (vertices % 64).astype(np.uint64)
    for radius in range(1, radii):
        table[radius] = table[radius - 1]
        widen(graph.adjacency, table[radius - 1], table[radius])
        if np.array_equal(table[radius], table[radius - 1]):
            return table[:radius]
    return table if radii == needed else None
