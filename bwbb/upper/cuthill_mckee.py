"""Cuthill-McKee orders, never worse than SciPy's.

Importing numba or scipy.sparse takes longer than sweeping a small graph in plain Python, and
SciPy sweeps a large graph sooner than numba loads. So nothing here is compiled.
"""

from itertools import pairwise

import numpy as np

from bwbb.graphs.graph import Graph, Integers
from bwbb.parameters import annealing as tuned


def cuthill_mckee(graph: Graph) -> Integers:
    """The narrowest of some Cuthill-McKee orders, one of which is the reverse of SciPy's."""
    if not graph.vertices:
        return np.empty(0, dtype=np.int32)
    sweeps = min(
        tuned.CUTHILL_MCKEE_ROOTS,
        tuned.CUTHILL_MCKEE_VISITS // (4 * graph.vertices + len(graph.neighbours)),
    )
    if sweeps < 2:
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        reverse = reverse_cuthill_mckee(graph.matrix(), symmetric_mode=True)
        return np.ascontiguousarray(reverse[::-1], dtype=np.int32)

    adjacent = _neighbours_by_degree(graph)
    reached = [-1] * graph.vertices
    order: list[int] = []
    # SciPy picks its roots with this very call. A stable sort would break ties differently.
    for root in np.argsort(graph.degrees).tolist():
        if reached[root] < 0:
            order += _order_component(adjacent, reached, root, sweeps)
    return np.array(order, dtype=np.int32)


def _neighbours_by_degree(graph: Graph) -> list[list[int]]:
    degrees = graph.degrees
    tails = np.repeat(np.arange(graph.vertices), degrees)
    ranked = graph.neighbours[np.lexsort((degrees[graph.neighbours], tails))].tolist()
    return [ranked[start:end] for start, end in pairwise(graph.starts.tolist())]


def _order_component(
    adjacent: list[list[int]], reached: list[int], root: int, sweeps: int
) -> list[int]:
    """Sweep from `root`, then each time from the last vertex reached that has not been a root."""
    best, narrowest = order, _ = _sweep(adjacent, reached, root)
    tried = {root}
    for _ in range(min(sweeps, len(order)) - 1):
        root = next(vertex for vertex in reversed(order) if vertex not in tried)
        tried.add(root)
        order, width = _sweep(adjacent, reached, root)
        if width < narrowest:
            best, narrowest = order, width
    return best


def _sweep(adjacent: list[list[int]], reached: list[int], root: int) -> tuple[list[int], int]:
    """The breadth-first order and its bandwidth. `reached` holds each vertex's latest root."""
    order, width = [root], 0
    reached[root] = root
    for position, vertex in enumerate(order):
        for neighbour in adjacent[vertex]:
            if reached[neighbour] != root:
                reached[neighbour] = root
                order.append(neighbour)
        if len(order) - 1 - position > width:
            width = len(order) - 1 - position
    return order, width
