"""Distances and balls, from the checker's own breadth-first search."""

from collections.abc import Callable
from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.graph import Adjacency, Graph, Integers
from bwbb.kernels import kernel
from bwbb.kernels.vectors import padded_words

Balls: TypeAlias = Annotated[NDArray[np.uint64], 3]
BATCH = 1024


def distances(graph: Graph, source: int) -> Integers:
    """The edges on a shortest path to each vertex, or n where there is none."""
    return nearest(graph, np.array([source], np.int32))[0]


def nearest(graph: Graph, sources: Integers) -> tuple[Integers, Integers]:
    """Each vertex's distance from the distinct `sources`, and the index of the first so near."""
    distance, origin, queue = np.full((3, graph.vertices), graph.vertices, np.int32)
    distance[sources], origin[sources], queue[: len(sources)] = 0, range(len(sources)), sources
    _search(graph.adjacency, len(sources), distance, origin, queue)
    return distance, origin


def ball_sizes(graph: Graph, centre: int, radius: int) -> NDArray[np.int64]:
    """Entry h counts the vertices within h edges of `centre`, for h up to `radius`."""
    distance = distances(graph, centre)
    return np.bincount(distance[distance < graph.vertices], minlength=radius + 1).cumsum()[
        : radius + 1
    ]


def all_ball_sizes(
    graph: Graph, radius: int, poll: Callable[[], None] = lambda: None
) -> NDArray[np.int64]:
    """Entry [v, h] is the same for each vertex v. A bit stands for each of a batch of centres."""
    sizes = np.zeros((graph.vertices, radius + 1), np.int64)
    for begin in range(0, graph.vertices, BATCH):
        bits = np.arange(min(BATCH, graph.vertices - begin))
        pair = np.zeros((2, graph.vertices, 1 + bits[-1] // 64), np.uint64)
        pair[:, begin + bits, bits // 64] = np.uint64(1) << (bits % 64).astype(np.uint64)
        for within in range(radius + 1):
            if begin:
                poll()
            counts = np.bitwise_count(pair[0]).sum(axis=1, dtype=np.int64)
            _widen(graph.adjacency, pair, 1)
            if np.array_equal(pair[0], pair[1]):
                sizes[:, within:] += counts[:, None]
                break
            sizes[:, within] += counts
            pair[0] = pair[1]
    return sizes


def ball_table(graph: Graph, candidate: int, most_bytes: int) -> Balls | None:
    """Entry [h, v] is the ball of radius h around v, as bits. None if that would be too large."""
    size, words = graph.vertices, -(-graph.vertices // 64)
    wanted = 1 + max(0, size - 2) // max(1, candidate)
    radii = min(wanted, most_bytes // max(1, 8 * size * words))
    table = np.zeros((radii, size, padded_words(size)), np.uint64)
    vertices = np.arange(size)
    table[:1, vertices, vertices // 64] = np.uint64(1) << (vertices % 64).astype(np.uint64)
    for radius in range(1, len(table)):
        _widen(graph.adjacency, table, radius)
        if np.array_equal(table[radius], table[radius - 1]):
            return table[:radius]
    return table if len(table) == wanted else None


@kernel
def _search(
    graph: Adjacency, reached: int, distance: Integers, origin: Integers, queue: Integers
) -> None:
    """The queue stays sorted by distance and then by origin, so the first to arrive is right."""
    done = 0
    while done < reached:
        vertex, done = queue[done], done + 1
        for other in graph.neighbours[graph.starts[vertex] : graph.starts[vertex + 1]]:
            if distance[other] == len(distance):
                distance[other], origin[other] = distance[vertex] + 1, origin[vertex]
                queue[reached], reached = other, reached + 1


@kernel
def _widen(graph: Adjacency, table: Balls, radius: int) -> None:
    for vertex in range(table.shape[1]):
        ball = table[radius, vertex]
        for arc in range(graph.starts[vertex], graph.starts[vertex + 1] + 1):
            inner = table[
                radius - 1, graph.neighbours[arc] if arc < graph.starts[vertex + 1] else vertex
            ]
            for word in range(len(ball)):
                ball[word] |= inner[word]
