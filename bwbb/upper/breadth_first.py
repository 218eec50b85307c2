"""Compiled breadth-first search, which gives the annealer its fresh starts."""

import numpy as np
from numpy.typing import ArrayLike

from bwbb.compiled import kernel
from bwbb.graph import Adjacency, Graph, Integers


def breadth_first(graph: Graph, root: int) -> Integers:
    """The vertices as they are reached from `root`, then those of any other components."""
    return _grow(graph, [root])[0]


def coarsen(graph: Graph, roots: ArrayLike) -> tuple[Graph, Integers]:
    """Merge each vertex into the nearest of the distinct `roots`.

    Returns the graph of these clusters, and each vertex's cluster.
    """
    cluster = _grow(graph, roots)[1]
    tails, heads = np.repeat(cluster, graph.degrees), cluster[graph.neighbours]
    across = tails < heads
    return Graph.from_edges(np.size(roots), tails[across], heads[across]), cluster


def _grow(graph: Graph, roots: ArrayLike) -> tuple[Integers, Integers]:
    count = np.size(roots)
    order = np.empty(graph.vertices, dtype=np.int32)
    cluster = np.full_like(order, -1)
    order[:count] = roots
    cluster[order[:count]] = np.arange(count)
    _visit(graph.adjacency, order, cluster, count)
    return order, cluster


@kernel
def _visit(graph: Adjacency, order: Integers, cluster: Integers, reached: int) -> None:
    starts, neighbours = graph
    stray = 0
    for done in range(len(order)):
        if done == reached:  # What no root reaches joins the first cluster.
            while cluster[stray] >= 0:
                stray += 1
            order[reached], cluster[stray] = stray, 0
            reached += 1
        vertex = order[done]
        for index in range(starts[vertex], starts[vertex + 1]):
            if cluster[neighbours[index]] < 0:
                order[reached], cluster[neighbours[index]] = neighbours[index], cluster[vertex]
                reached += 1
