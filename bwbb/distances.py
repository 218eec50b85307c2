"""Breadth-first search: distances from a vertex, and the sizes of the balls around it."""

import numpy as np
from numpy.typing import ArrayLike

from bwbb.compiled import kernel
from bwbb.graph import Adjacency, Graph, Integers, Table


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
