"""Takes over the interval that earlier runs left in the cache. Each tree resumes by itself."""

from dataclasses import replace

import numpy as np

from bwbb import releases
from bwbb.cache import Bounds
from bwbb.checker.claim import Claim
from bwbb.checker.rejection import Rejection
from bwbb.checker.verify import require_proof
from bwbb.graph import Graph
from bwbb.search.interval import Interval, Proven
from bwbb.search.portfolio import Leader
from bwbb.search.reporting import Reporter
from bwbb.search.tasks import Part, Strategy
from bwbb.search.trees import Context, Tree


def resume(
    context: Context, interval: Interval, reporter: Reporter, name: str | None
) -> Leader | None:
    graph, cache = context.graph, context.cache
    stored = cache.load_bounds(graph)
    if stored.order is not None and graph.bandwidth(stored.order) < interval.upper:
        interval.merge(stored.order, "an order from an earlier run")
    cache.save_order(graph, interval.order, name)
    reporter.moved(interval.lower, interval.upper, interval.upper_reason)
    if not stored.lower:
        return None
    if objection := _objection(graph, stored, interval.upper):
        cache.retract_lower(graph, stored.lower, stored.witness, objection)
        return None
    assert stored.witness
    bound, leader = Proven(stored.lower, stored.reason, witness := stored.witness, True), None
    if witness["kind"] == "tree":
        members = np.array(witness["subgraph"] or range(graph.vertices), dtype=np.int32)
        part, strategy = Part(members, graph.subgraph(members)), Strategy.parse(witness["strategy"])
        leader = Leader(part, strategy, witness["candidate"], again=False)
        if context.certifying:
            # Loading a proof is part of writing it, which no limit cuts short.
            patient = replace(context, stopping=lambda: False)
            tree = Tree(patient, part, strategy, witness["candidate"])
            if tree.open:
                tree.spool.close()
                context.stats.resumed_nodes = 0
                interval.restate(bound)
                reporter.tell(f"the cache has no evidence for {stored.lower}: deriving it again")
                return replace(leader, again=True)
            bound = replace(bound, tree=tree)
    interval.restore(bound)
    return leader


def _objection(graph: Graph, stored: Bounds, upper: int) -> str | None:
    """Why the stored lower bound is not to be believed. A tree is too dear to walk again."""
    if stored.lower > upper:
        return "exceeds the bandwidth of an order"
    try:
        require_proof(claim := Claim.about(graph, stored.lower, upper, stored.witness))
    except Rejection as rejection:
        return f"is not proven: {rejection}"
    makers = claim.witness.get("releases", [releases.UNNAMED])
    if claim.witness["kind"] == "tree" and (faulty := releases.FAULTY.intersection(makers)):
        return f"rests on the work of release {min(faulty)}, which had a fault"
    return None
