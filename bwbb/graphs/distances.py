"""Breadth-first search: distances from a vertex, and the sizes of the balls around it."""

from collections.abc import Callable
from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bwbb.graphs.graph import Adjacency, Graph, Integers, Table
from bwbb.kernels import helper, kernel
from bwbb.kernels.vectors import count_bits

Bits: TypeAlias = Annotated[NDArray[np.uint64], 2]
BATCH_WORDS = 16
"""Centres whose balls grow together, in 64s. More vectorise better, and overflow the cache."""


def distances(graph: Graph, source: int) -> Integers:
    """The edges on a shortest path from `source` to each vertex, or -1 where there is none."""
    return _search(graph, [source], graph.vertices)[0]


def all_distances(graph: Graph) -> Table:
    """Between every two vertices, or n where there is no path."""
    table = np.array([distances(graph, vertex) for vertex in range(graph.vertices)])
    return np.where(table < 0, np.int32(graph.vertices), table)


def ball_sizes(graph: Graph, centres: ArrayLike, radius: int) -> Integers:
    """Entry (i, h) counts the vertices within h edges of `centres[i]`, for h up to `radius`."""
    return _search(graph, centres, radius)[1]


def all_ball_sizes(
    graph: Graph, radius: int, stopping: Callable[[], bool] = lambda: False
) -> Table | None:
    """`ball_sizes` of every vertex, up to the radius at which balls stop growing.

    Each centre of a batch is one bit. The answer is None if `stopping` says so between two batches.
    """
    sizes, used = np.zeros((radius + 1, graph.vertices), np.int32), 0
    for begin in range(0, graph.vertices, 64 * BATCH_WORDS):
        if begin and stopping():
            return None
        bits = np.arange(min(64 * BATCH_WORDS, graph.vertices - begin))
        balls = np.zeros((graph.vertices, 1 + bits[-1] // 64), np.uint64)
        balls[begin + bits, bits // 64] = np.uint64(1) << (bits % 64).astype(np.uint64)
        used = max(used, _count_balls(graph.adjacency, balls, balls.copy(), sizes))
    return sizes[: used + 1].T


def _search(graph: Graph, centres: ArrayLike, radius: int) -> tuple[Integers, Integers]:
    centres = np.array(centres, dtype=np.int32)
    if ((centres < 0) | (centres >= graph.vertices)).any():
        raise IndexError("a search must start at a vertex of the graph")
    distance = np.full(graph.vertices, -1, dtype=np.int32)
    sizes = np.empty((len(centres), radius + 1), dtype=np.int32)
    _grow_balls(graph.adjacency, centres, distance, np.empty_like(distance), sizes)
    return distance, sizes


@kernel
def _grow_balls(
    graph: Adjacency, centres: Integers, distance: Integers, queue: Integers, sizes: Table
) -> None:
    """Fill `sizes`, and leave in `distance` the distances from the last centre."""
    (starts, neighbours), size = graph, 0
    for row in range(len(centres)):
        for index in range(size):
            distance[queue[index]] = -1
        queue[0] = centres[row]
        distance[centres[row]] = 0
        sizes[row, 0] = size = 1
        done = 0
        for radius in range(1, sizes.shape[1]):
            inner = size
            while done < inner and size < len(queue):
                vertex = queue[done]
                done += 1
                for arc in range(starts[vertex], starts[vertex + 1]):
                    # An unsigned index spares numba's test for a negative one.
                    other = np.uint32(neighbours[np.uint32(arc)])
                    if distance[other] < 0:
                        distance[other] = radius
                        queue[size] = other
                        size += 1
            sizes[row, radius] = size


@helper
def _widen(graph: Adjacency, balls: Bits, wider: Bits) -> None:
    starts, neighbours = graph
    for vertex in range(len(balls)):
        for arc in range(starts[vertex], starts[vertex + 1]):
            other = np.uint32(neighbours[arc])
            for word in range(balls.shape[1]):
                wider[vertex, word] |= balls[other, word]


@kernel
def widen(graph: Adjacency, balls: Bits, wider: Bits) -> None:
    _widen(graph, balls, wider)


@kernel
def _count_balls(graph: Adjacency, balls: Bits, wider: Bits, sizes: Table) -> int:
    """Add each ball's bits to `sizes`. Return the last radius at which one grew."""
    last = before = 0
    for radius in range(len(sizes)):
        if radius == last + 1:
            _widen(graph, balls, wider)
        total = 0
        for vertex in range(len(balls)):
            for word in range(balls.shape[1]):
                balls[vertex, word] = wider[vertex, word]
                sizes[radius, vertex] += count_bits(wider[vertex, word])
                total += count_bits(wider[vertex, word])
        last, before = radius if total > before else last, total
    return last
