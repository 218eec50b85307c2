"""Compiled breadth-first search."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bwbb.graphs.graph import Adjacency, Graph, Integers
from bwbb.kernels import kernel


class Forest(NamedTuple):
    """The vertices as they were reached, and for each the index of its root and its distance."""

    order: Integers
    tree: Integers
    depth: Integers


def grow(graph: Graph, roots: ArrayLike, skipped: NDArray[np.bool_] | None = None) -> Forest:
    """Search from the distinct `roots` at once, then from each vertex that is still unreached.

    The `skipped` vertices are left out of the order, and their trees and depths mean nothing.
    """
    count = np.size(roots)
    order, depth = np.zeros((2, graph.vertices), np.int32)
    tree = np.full_like(order, -1)
    if skipped is not None:
        tree[skipped], order = 0, order[np.count_nonzero(skipped) :]
    order[:count] = roots
    tree[order[:count]] = np.arange(count)
    _visit(graph.adjacency, forest := Forest(order, tree, depth), count)
    return forest


@kernel
def _visit(graph: Adjacency, forest: Forest, roots: int) -> None:
    starts, neighbours = graph
    order, tree, depth = forest
    reached, stray = roots, 0
    for done in range(len(order)):
        if done == reached:
            while tree[stray] >= 0:
                stray += 1
            order[reached], tree[stray] = stray, roots
            reached, roots = reached + 1, roots + 1
        vertex = np.uint32(order[done])
        for index in range(starts[vertex], starts[vertex + np.uint32(1)]):
            neighbour = np.uint32(neighbours[np.uint32(index)])
            if tree[neighbour] < 0:
                tree[neighbour], depth[neighbour] = tree[vertex], depth[vertex] + 1
                order[reached] = neighbour
                reached += 1
