"""The vertices within h edges of each vertex, as bit sets, for shaving."""

import math
import threading
from functools import lru_cache
from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bwbb.distances import widen
from bwbb.graph import Graph
from bwbb.kernels.vectors import padded_words

Balls: TypeAlias = Annotated[NDArray[np.uint64], 3]

NO_BALLS: Balls = np.zeros((0, 0, 0), np.uint64)
MOST_BYTES = 500_000_000
"""Beyond this, counting balls takes too long to pay."""
MEMORY_SHARE = 0.4


class _Shelf:
    """One graph's table. That of a smaller candidate serves too, as it only has more radii."""

    def __init__(self) -> None:
        self._table, self._least_served, self._largest_refused = NO_BALLS, math.inf, 0
        self._lock = threading.Lock()  # A caller's threads may each solve this graph.

    def get(self, graph: Graph, candidate: int, most_bytes: int) -> Balls:
        with self._lock:
            if self._largest_refused < candidate < self._least_served:
                self._table, self._least_served = NO_BALLS, math.inf  # Make room first.
                if (table := _ball_table(graph, candidate, most_bytes)) is None:
                    self._largest_refused = candidate
                else:
                    self._table, self._least_served = table, candidate
            return self._table if candidate >= self._least_served else NO_BALLS


@lru_cache(maxsize=1)
def _shelf(digest: str, most_bytes: int) -> _Shelf:
    return _Shelf()


forget_balls = _shelf.cache_clear


def balls_of(graph: Graph, candidate: int, memory: int) -> Balls:
    """The table, or an empty one for a graph that is too large to shave."""
    return _shelf(graph.digest, _room(memory)).get(graph, candidate, _room(memory))


def will_fit(graph: Graph, candidate: int, memory: int) -> bool:
    size = graph.vertices
    return 8 * size * padded_words(size) * (1 + size // max(1, candidate)) <= _room(memory)


def radii_allowed(graph: Graph, candidate: int, memory: int) -> int | None:
    """How many radii fit in `memory`, or None if this run gets a table whenever any run would."""
    if _room(memory) == MOST_BYTES or will_fit(graph, candidate, memory):
        return None
    return _room(memory) // (8 * graph.vertices * padded_words(graph.vertices))


def _room(memory: int) -> int:
    return min(MOST_BYTES, int(MEMORY_SHARE * memory))


def _ball_table(graph: Graph, candidate: int, most_bytes: int) -> Balls | None:
    """Entry [h, v] is the ball of radius h around v. None if the table would be too large.

    It ends where balls stop growing, or where h * candidate positions would span the order.
    """
    size, words = graph.vertices, padded_words(graph.vertices)
    needed = 1 + max(0, size - 2) // max(1, candidate)
    room = min(needed, most_bytes // max(1, 8 * size * words))
    if room < min(needed, 2):
        return None
    table, vertices = np.zeros((room, size, words), np.uint64), np.arange(size)
    table[0, vertices, vertices // 64] = np.uint64(1) << (vertices % 64).astype(np.uint64)
    for radius in range(1, room):
        table[radius] = table[radius - 1]
        widen(graph.adjacency, table[radius - 1], table[radius])
        if np.array_equal(table[radius], table[radius - 1]):
            return table[:radius]
    return table if room == needed else None
