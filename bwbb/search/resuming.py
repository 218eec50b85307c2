"""Takes over the interval that earlier runs left in the cache. Each tree resumes by itself."""

from dataclasses import replace
from typing import Any

import numpy as np

from bwbb import releases
from bwbb.cache import Cache
from bwbb.graphs.graph import Graph
from bwbb.methods import strategy_named
from bwbb.methods.interface import Component
from bwbb.proofs.self_check import objection_to
from bwbb.search.interval import Interval, Proven
from bwbb.search.portfolio import EarlierWinner
from bwbb.search.progress import Reporter
from bwbb.search.tree import Context, Tree
from bwbb.tree import windows
from bwbb.tree.nodes import Node, Step

RELAXATION_STRATEGY = "sdp/1/0"
"""What proves the bound of `relax` or `bound` again, should the cache lose its dual."""


def resume(
    context: Context, interval: Interval, reporter: Reporter, name: str | None
) -> EarlierWinner | None:
    """Return what proved the cached lower bound, if that was a tree."""
    graph, cache = context.graph, context.cache
    stored = cache.load_bounds(graph)
    if stored.order is not None and graph.bandwidth(stored.order) < interval.upper:
        interval.merge(stored.order, "an order from an earlier run")
    cache.save_order(graph, interval.order, name)
    reporter.moved(interval.lower, interval.upper, interval.upper_reason)
    if not stored.lower:
        return None
    objection = objection_to(graph, stored.lower, stored.witness, interval.upper, context.stopping)
    if objection:
        cache.retract_lower(graph, stored.lower, stored.witness, objection)
        return None
    assert stored.witness
    bound, earlier_winner = (
        Proven(stored.lower, stored.reason, witness := stored.witness, True),
        None,
    )
    if witness["kind"] == "tree":
        members = np.array(witness["subgraph"] or range(graph.vertices), dtype=np.int32)
        component, strategy = (
            Component(members, graph.subgraph(members)),
            strategy_named(witness["strategy"]),
        )
        earlier_winner = EarlierWinner(
            component, strategy, witness["candidate"], must_prove_again=False
        )
        if context.certifying:
            # Loading a proof is part of writing it, which no limit cuts short.
            patient = replace(context, stopping=lambda: False)
            tree = Tree(patient, component, strategy, witness["candidate"], name=witness["tree"])
            if tree.open:
                tree.spool.close()
                context.stats.resumed_nodes = 0
                interval.report_unproven(bound)
                reporter.took_over(bound.value, interval.upper)
                reporter.resumed(f"the cache has no evidence for {stored.lower}: deriving it again")
                return replace(earlier_winner, must_prove_again=True)
            bound = replace(bound, tree=tree)
    interval.proven = bound
    reporter.took_over(bound.value, interval.upper)
    return earlier_winner


def store_refuted_root(
    cache: Cache, graph: Graph, candidate: int, leaf: dict[str, Any], dual: bytes, reason: str
) -> None:
    """Store a dual that was found outside a search, as a closed tree that `resume` will load."""
    if candidate < cache.load_bounds(graph).lower:
        return
    name = f"{RELAXATION_STRATEGY} alone"
    if (
        deadlines := windows.propagated(graph, candidate, windows.whole(graph.vertices))
    ) is not None:
        root, step = Node.single(deadlines, 1.0, symmetric=True), Step(leaf=leaf, evidence=dual)
        cache.save_step(graph, candidate, name, root.key, step.outline(), dual)
    witness = {"kind": "tree", "candidate": candidate, "subgraph": None, "tree": name}
    witness |= {"strategy": RELAXATION_STRATEGY, "releases": [releases.VERSION]}
    cache.save_lower(graph, candidate + 1, reason, witness)
