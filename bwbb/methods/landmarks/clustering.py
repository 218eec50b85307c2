"""A small model of a large connected graph: clusters of vertices, and landmarks' distances."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.graph import Adjacency, Graph, Integers, Table
from bwbb.kernels import kernel

STEPS_PER_UNIT = 500_000


class LandmarkTable(NamedTuple):
    """What the kernels need of a clustering."""

    weights: Integers
    reaches: Table
    """For each landmark and cluster, the distance to its furthest vertex."""
    by_reach: Table
    """For each landmark, the clusters from the nearest to the furthest."""
    homes: Integers
    """The cluster of each landmark."""


class Clustering:
    """Each vertex joins the nearest centre, or the first of several."""

    def __init__(self, graph: Graph, centres: Integers, room: int) -> None:
        """There is `room` for so many landmarks."""
        self.graph, self.centres = graph, centres
        self.landmarks: list[int] = []
        self._queue, self._distance, self._cluster = np.empty((3, graph.vertices), np.int32)
        self._search(centres)
        self._cluster[centres] = np.arange(len(centres))
        _join(graph.adjacency, self._queue[len(centres) :], self._distance, self._cluster)
        self._weights = np.bincount(self._cluster).astype(np.int32)
        self._reaches, self._by_reach = np.zeros((2, room, len(centres)), np.int32)
        self._remoteness = np.full(len(centres), graph.vertices)

    @property
    def table(self) -> LandmarkTable:
        count, homes = len(self.landmarks), self._cluster[self.landmarks]
        return LandmarkTable(self._weights, self._reaches[:count], self._by_reach[:count], homes)

    @property
    def landmark_work(self) -> float:
        steps = 4 * self.graph.vertices + 2 * self.graph.edges + 25 * len(self.centres)
        return 0.05 + steps / STEPS_PER_UNIT

    def add_landmark(self, wanted: NDArray[np.bool_] | bool = True) -> bool:
        """Take the `wanted` centre that is furthest from all landmarks, if there is one."""
        remoteness, row = self._remoteness * wanted, len(self.landmarks)
        if row == len(self._reaches) or not remoteness.any():
            return False
        self.landmarks.append(int(self.centres[remoteness.argmax()]))
        self._search(np.array(self.landmarks[-1:], np.int32))
        np.maximum.at(self._reaches[row], self._cluster, self._distance)
        self._by_reach[row] = np.argsort(self._reaches[row], kind="stable")
        self._remoteness = np.minimum(self._remoteness, self._distance[self.centres])
        return True

    def _search(self, sources: Integers) -> None:
        self._distance.fill(-1)
        self._queue[: len(sources)], self._distance[sources] = sources, 0
        _spread(self.graph.adjacency, self._queue, self._distance, len(sources))


@kernel
def _spread(graph: Adjacency, queue: Integers, distance: Integers, reached: int) -> None:
    (starts, neighbours), done = graph, 0
    while done < reached:
        vertex, done = np.uint32(queue[done]), done + 1
        for arc in range(starts[vertex], starts[vertex + 1]):
            other = np.uint32(neighbours[np.uint32(arc)])
            if distance[other] < 0:
                distance[other], queue[np.uint32(reached)] = distance[vertex] + 1, other
                reached += 1


@kernel
def _join(graph: Adjacency, vertices: Integers, distance: Integers, cluster: Integers) -> None:
    for vertex in vertices:
        cluster[vertex] = len(cluster)
        for other in graph.neighbours[graph.starts[vertex] : graph.starts[vertex + 1]]:
            if distance[other] < distance[vertex]:
                cluster[vertex] = min(cluster[vertex], cluster[other])
