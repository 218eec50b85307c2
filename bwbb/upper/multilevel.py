"""Starts for large graphs. Springs act locally, so coarse copies must settle the shape first."""

from collections.abc import Generator

import numpy as np

from bwbb.graph import Graph, Integers, invert
from bwbb.upper.breadth_first import breadth_first, coarsen
from bwbb.upper.trial import Trial, scan_work

# Larger clusters make the coarse copy cheaper, and less like the graph.
CLUSTER_SIZE = 8
# A graph with fewer vertices gains nothing from a coarse copy.
LEAST_VERTICES = 1500


def coarse_start(
    graph: Graph, random: np.random.Generator, work: float
) -> Generator[float, None, Integers]:
    """Yield the work of each step, then return an order that follows one of a coarse copy."""
    roots = random.choice(graph.vertices, graph.vertices // CLUSTER_SIZE, replace=False)
    coarse, cluster = coarsen(graph, roots)
    yield 12 * scan_work(graph)
    if coarse.vertices >= LEAST_VERTICES:
        start = yield from coarse_start(coarse, random, work / 2)
    else:
        start = breadth_first(coarse, breadth_first(coarse, 0)[-1])
    trial = Trial(coarse, start, random)
    yield from trial.spread(work / 2, coarse.vertices)
    order = np.argsort(invert(trial.best)[cluster], kind="stable").astype(np.int32)
    yield 6 * scan_work(graph)
    return order
