"""The relaxation with distances, against every order of small graphs."""

import random

import numpy as np
import pytest

import bwbb
from bwbb.checker.dual import proves
from bwbb.checker.verdict import verify
from bwbb.graphs.distances import all_distances
from bwbb.graphs.graph import invert
from bwbb.model.partition import Partition
from bwbb.model.relaxation import Relaxation, Spacing
from bwbb.proofs.writer import write_certificate
from bwbb.sdp.solver import Solver
from bwbb.tree import windows
from tests.checker.prover import packed
from tests.reference import exact_bandwidth, orders_within, random_graph
from tests.search.support import fits, random_windows


def case(seed):
    """Any sizes, reach and windows, for a candidate at or just under the bandwidth."""
    graph, draw = random_graph(seed, 5, 7), random.Random(seed)
    size, candidate = graph.vertices, max(1, exact_bandwidth(graph) - seed // 6 % 2)
    cuts = sorted(draw.sample(range(1, size), draw.randint(2, size - 1)))
    partition = Partition(tuple(np.diff([0, *cuts, size]).tolist()), draw.randint(1, len(cuts) - 1))
    deadlines = random_windows(size, draw, 2)
    first, last = windows.first_and_last(deadlines)
    spacing = Spacing(candidate, all_distances(graph), (first, last))
    blocks = partition.block_of(first), partition.block_of(last)
    orders = [order for order in orders_within(graph, candidate) if fits(order, deadlines)]
    return Relaxation(graph, partition, *blocks, spacing=spacing), orders


def test_no_order_that_meets_the_candidate_has_a_far_pair():
    tested = 0
    for seed in range(300):
        relaxation, orders = case(seed)
        far = relaxation.far()
        for order in orders:
            held = (
                relaxation.partition.block_of(invert(order))[relaxation.vertex] == relaxation.block
            )
            assert held.sum() == len(order)
            assert not far[held][:, held].any()
        tested += bool(orders) and far.any()
    assert tested > 60


def test_a_pair_is_far_as_soon_as_it_may_be():
    path = bwbb.generate("path", 6).graph
    relaxation = Relaxation(path, Partition((1,) * 6), spacing=Spacing(2, all_distances(path)))
    vertex, position = relaxation.vertex, relaxation.block
    apart, edges = (np.abs(values[:, None] - values) for values in (position, vertex))
    assert np.array_equal(relaxation.far(), (apart > 2 * edges) & (edges > 0))


def test_only_nodes_without_an_order_are_refuted():
    refuted = 0
    for seed in range(120):
        relaxation, orders = case(seed)
        solver = Solver(relaxation, "admm")
        solver.advance(np.inf, iterations=60)
        solver.check()
        assert not orders or not (solver.bound or proves(relaxation, solver.checked_dual))
        refuted += bool(solver.bound) and proves(relaxation, solver.dual)
    assert refuted > 30


@pytest.fixture(scope="module")
def stronger():
    """A graph, and a bound that needs the distances."""
    graph = bwbb.generate("regular", 40, 3, 1).graph
    result = bwbb.bound(graph, 5, distances=True)
    assert result.lower > bwbb.bound(graph, 5).lower
    return graph, result


def test_the_cache_keeps_the_two_relaxations_apart(stronger, tmp_path):
    graph, found = stronger
    options = {"cache": tmp_path / "cache", "iterations": 100, "certificate": tmp_path / "proof"}
    for distances in True, False, True:
        result = bwbb.relax(graph, found.sizes, distances=distances, **options)
        assert (result.bandwidth_lower == found.lower) == distances
        assert result.lower <= result.upper
        assert bwbb.verify(graph, tmp_path / "proof").lower == (result.bandwidth_lower or 0)
    assert result.cached


def test_forged_leaves_are_refused(stronger, tmp_path):
    graph, found = stronger
    leaf = {"kind": "distance-dual", "sizes": found.sizes, "windows": False}

    def verdict(graph=graph, lower=found.lower, **changes):
        witness, leaves = {"kind": "tree", "candidate": lower - 1}, [(leaf | changes, found.dual)]
        order = np.arange(graph.vertices)
        write_certificate(tmp_path / "proof", graph, lower, order, witness, [packed([3])], leaves)
        return verify(graph, tmp_path / "proof")

    assert verdict()
    other = bwbb.generate("cycle", 40, shuffle=1).graph
    forgeries = [{"lower": found.lower + 1}, {"graph": other}, {"kind": "dual", "reach": 1}]
    for forgery in [*forgeries, {"sizes": [36, 1, 1, 1, 1]}]:
        assert "no positive bound" in verdict(**forgery).reason
