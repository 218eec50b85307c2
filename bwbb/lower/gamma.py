"""Caprara and Salazar-González's gamma: a ball around the first vertex has only one side to fill.

It is strengthened twice. Every position near either end needs a vertex with small balls, not
the first alone. And a few outlying vertices would spoil the bound, so they are peeled off.
"""

import numpy as np

from bwbb.checker.bounds import all_ball_sizes, fit, margins, proven_by_gamma, search_steps
from bwbb.graph import Graph
from bwbb.lower.bound import LowerBound

STEPS = 40_000_000
PEELED_SHARE = 0.15


def gamma_bound(graph: Graph) -> LowerBound | None:
    """The best bound over a chain of ever smaller cores, or None if the graph is too large."""
    members = best = np.arange(graph.vertices)
    core, candidate, steps = graph, 0, 0
    while core.vertices > candidate + 1:
        steps += core.vertices * search_steps(core)
        if steps > STEPS:
            break
        sizes = all_ball_sizes(core)
        while not fit(margin := margins(sizes, candidate)):
            best, candidate = members, candidate + 1
        outermost_first = np.lexsort((sizes[:, :3].sum(axis=1), margin))
        kept = np.sort(outermost_first[max(1, int(PEELED_SHARE * core.vertices)) :])
        core, members = core.subgraph(kept), members[kept]
    if not candidate:
        return None
    witness = {"kind": "gamma", "core": best.tolist()}
    reason = f"of {len(best)} close-knit vertices, too few can stand near the ends of an order"
    return LowerBound(proven_by_gamma(graph, witness), reason, witness)
