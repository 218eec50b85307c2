"""Distances and balls, from the checker's own breadth-first search."""

from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bwbb.compiled import kernel
from bwbb.graph import Adjacency, Graph, Integers

Balls: TypeAlias = Annotated[NDArray[np.uint64], 3]


def distances(graph: Graph, source: int) -> Integers:
    """The edges on a shortest path to each vertex, or n where there is none."""
    distance = np.full(graph.vertices, graph.vertices, np.int32)
    _search(graph.adjacency, range(graph.vertices)[source], distance, np.empty_like(distance))
    return distance


def ball_sizes(graph: Graph, centre: int, radius: int) -> NDArray[np.int64]:
    """Entry h counts the vertices within h edges of `centre`, for h up to `radius`."""
    distance = distances(graph, centre)
    return np.bincount(distance[distance < graph.vertices], minlength=radius + 1).cumsum()[
        : radius + 1
    ]


def ball_table(graph: Graph, candidate: int, most_bytes: int) -> Balls | None:
    """Entry [h, v] is the ball of radius h around v, as bits. None if that would be too large."""
    size, words = graph.vertices, -(-graph.vertices // 64)
    if 8 * size * words > most_bytes:
        return None
    rows = (distances(graph, vertex) for vertex in range(size))
    diameter = max(row[row < size].max() for row in rows)
    radii = np.arange(1 + min(diameter, max(0, size - 2) // max(1, candidate)))
    if 8 * size * words * len(radii) > most_bytes:
        return None
    table = np.zeros((len(radii), size, 8 * words), np.uint8)
    for vertex in range(size):
        inside = np.packbits(distances(graph, vertex) <= radii[:, None], axis=1, bitorder="little")
        table[:, vertex, : inside.shape[1]] = inside
    return table.view("<u8").astype(np.uint64, copy=False)


@kernel
def _search(graph: Adjacency, source: int, distance: Integers, queue: Integers) -> None:
    queue[0], distance[source], done, reached = source, 0, 0, 1
    while done < reached:
        vertex, done = queue[done], done + 1
        for other in graph.neighbours[graph.starts[vertex] : graph.starts[vertex + 1]]:
            if distance[other] == len(distance):
                queue[reached], distance[other], reached = other, distance[vertex] + 1, reached + 1
