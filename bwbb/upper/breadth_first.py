"""Compiled breadth-first orders, from which the annealer starts afresh."""

import numpy as np

from bwbb.compiled import kernel
from bwbb.graph import Graph, Integers


def breadth_first(graph: Graph, root: int) -> Integers:
    """The vertices as they are reached from `root`, then those of any other components."""
    order = np.empty(graph.vertices, dtype=np.int32)
    _visit(graph.starts, graph.neighbours, root, np.zeros_like(order), order)
    return order


@kernel("void(i4[::1], i4[::1], i8, i4[::1], i4[::1])")
def _visit(
    starts: Integers, neighbours: Integers, root: int, seen: Integers, order: Integers
) -> None:
    reached = 0
    for done in range(len(order)):
        if done == reached:
            while seen[root]:
                root = (root + 1) % len(order)
            order[reached], seen[root] = root, 1
            reached += 1
        for index in range(starts[order[done]], starts[order[done] + 1]):
            if not seen[neighbours[index]]:
                order[reached], seen[neighbours[index]] = neighbours[index], 1
                reached += 1
