"""Caprara and Salazar-González's gamma: a ball around the first vertex has only one side to fill.

It is strengthened twice. Every position near either end needs a vertex with small balls, not
the first alone. And a few outlying vertices would spoil the bound, so they are peeled off.
"""

import numpy as np

from bwbb.distances import all_ball_sizes
from bwbb.graph import Graph
from bwbb.lower.witnessed import LowerBound
from bwbb.model.certificate import GAMMA_RADIUS

STEPS, FIRST_STEPS = 15_000_000, 900_000_000
"""Operations on words: more reach deeper cores, but delay the start of every run. The whole graph
may take more, since on a large one with hubs nothing else comes near."""
PEELED_SHARE = 0.15
"""Less misses fewer good cores, and takes more rounds."""


def gamma_bound(graph: Graph, known: int = 1) -> LowerBound | None:
    """The best bound over a chain of ever smaller cores, or None if the graph is too large.

    Radii that cannot beat the `known` bound are left out.
    """
    members = best = np.arange(graph.vertices)
    core, candidate, steps = graph, 0, 0
    while core.vertices > candidate + 1:
        radius = min(GAMMA_RADIUS, core.vertices // max(known, candidate, 1) + 1)
        steps += (1 + core.vertices // 64) * (core.vertices + 2 * core.edges) * radius
        if steps > (FIRST_STEPS if core is graph else STEPS):
            break
        sizes = all_ball_sizes(core, radius)
        radii, room = np.arange(sizes.shape[1]), np.arange(core.vertices) // 2
        while (np.sort(margin := (sizes - 1 - candidate * radii).max(axis=1)) > room).any():
            best, candidate = members, candidate + 1
        outermost_first = np.lexsort((sizes[:, :3].sum(axis=1), margin))
        kept = np.sort(outermost_first[max(1, int(PEELED_SHARE * core.vertices)) :])
        core, members = core.subgraph(kept), members[kept]
    if not candidate:
        return None
    witness = {"kind": "gamma", "core": best.tolist()}
    reason = f"of {len(best)} close-knit vertices, too few can stand near the ends of an order"
    return LowerBound(candidate, reason, witness)
