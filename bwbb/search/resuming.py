"""Takes over the interval that earlier runs left in the cache. Each tree resumes by itself."""

import numpy as np

from bwbb.search.interval import Interval
from bwbb.search.portfolio import Leader
from bwbb.search.reporting import Reporter
from bwbb.search.tasks import Part, Strategy
from bwbb.search.trees import Context, Tree


def resume(
    context: Context, interval: Interval, reporter: Reporter, name: str | None
) -> Leader | None:
    """A bound that is to be certified is taken over only with all its evidence."""
    graph, cache = context.graph, context.cache
    stored = cache.load_bounds(graph)
    if stored.order is not None and graph.bandwidth(stored.order) < interval.upper:
        interval.merge(stored.order, "an order from an earlier run")
    cache.save_order(graph, interval.order, name)
    reporter.moved(interval.lower, interval.upper, interval.upper_reason)
    if not (witness := stored.witness):
        return None
    leader = proof = None
    if witness["kind"] == "tree":
        members = np.array(witness["subgraph"] or range(graph.vertices), dtype=np.int32)
        part, strategy = Part(members, graph.subgraph(members)), Strategy.parse(witness["strategy"])
        if context.certifying:
            proof = Tree(context, part, strategy, witness["candidate"])
        leader = Leader(part, strategy, witness["candidate"], again=bool(proof and proof.open))
    if proof and proof.open:
        proof.spool.close()
        interval.restating, context.stats.resumed_nodes = stored.lower, 0
        reporter.tell(f"the cache has no evidence for {stored.lower}: deriving it again")
    else:
        interval.restore(stored.lower, stored.reason, witness, proof)
    return leader
