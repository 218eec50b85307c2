"""Caprara and Salazar-González's gamma: a ball around the first vertex has only one side to fill.

It is strengthened twice. Every position near either end needs a vertex with small balls, not
the first alone. And a few outlying vertices would spoil the bound, so they are peeled off.
"""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.distances import all_ball_sizes
from bwbb.graphs.graph import Graph, Table
from bwbb.lower.witnessed import LowerBound
from bwbb.model.certificate import GAMMA_RADIUS
from bwbb.parameters import cheap_bounds as tuned


def gamma_bound(
    graph: Graph, known: int = 1, stopping: Callable[[], bool] = lambda: False
) -> LowerBound | None:
    """The best bound over a chain of ever smaller cores, or None if the graph is too large.

    Radii that cannot beat the `known` bound are left out, and so are all further cores once
    `stopping` says so.
    """
    members = best = np.arange(graph.vertices)
    core, candidate, steps = graph, 0, 0
    while core.vertices > candidate + 1:
        radius = min(GAMMA_RADIUS, core.vertices // max(known, candidate, 1) + 1)
        steps += (1 + core.vertices // 64) * (core.vertices + 2 * core.edges) * radius
        if steps > (tuned.GAMMA_WHOLE_GRAPH_STEPS if core is graph else tuned.GAMMA_CORE_STEPS):
            break
        if (sizes := all_ball_sizes(core, radius, stopping)) is None:
            break
        if (fitting := _least_that_fits(sizes, candidate)) > candidate:
            best, candidate = members, fitting
        margin = _margins(sizes, candidate)
        outermost_first = np.lexsort((sizes[:, :3].sum(axis=1), margin))
        kept = np.sort(outermost_first[max(1, int(tuned.GAMMA_PEELED_SHARE * core.vertices)) :])
        core, members = core.subgraph(kept), members[kept]
    if not candidate:
        return None
    witness = {"kind": "gamma", "core": best.tolist()}
    reason = f"of {len(best)} close-knit vertices, too few can stand near the ends of an order"
    return LowerBound(candidate, reason, witness)


def _margins(sizes: Table, candidate: int) -> NDArray[np.int64]:
    """How many positions each vertex needs between itself and either end, to hold its balls."""
    return np.asarray((sizes - 1 - candidate * np.arange(sizes.shape[1])).max(axis=1))


def _least_that_fits(sizes: Table, least: int) -> int:
    """The least candidate from `least` on whose margins leave a vertex for every position."""
    room = np.arange(len(sizes)) // 2

    def fits(candidate: int) -> bool:
        return bool((np.sort(_margins(sizes, candidate)) <= room).all())

    return least if fits(least) else bisect_left(range(len(sizes)), True, least, key=fits)
