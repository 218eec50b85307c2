import random

import networkx as nx
import pytest

from bwbb.checker import coverage as tree_module
from bwbb.checker.coverage import TreeCheck
from bwbb.checker.rejection import Rejection
from bwbb.graphs.graph import invert
from tests.checker.prover import Prover, packed
from tests.reference import atlas, exact_bandwidth, from_networkx, orders_within, random_graph


def walked(graph, candidate, tokens, chunk=2**20):
    data = packed(tokens)
    chunks = (data[begin : begin + chunk] for begin in range(0, len(data), chunk))
    return [
        list(zip(first.tolist(), last.tolist(), strict=True))
        for first, last in TreeCheck(graph, candidate).open_windows(chunks)
    ]


def unproven(graph, candidate, seed, depth=None):
    return Prover(graph, candidate, seed, depth, attach=lambda windows: None, shaving=0.3)


@pytest.mark.parametrize("work, chunk", [(10**7, 2**20), (2, 3)])
def test_windows_equal_the_plain_provers_wherever_the_walk_pauses(monkeypatch, work, chunk):
    monkeypatch.setattr(tree_module, "WORK_PER_CALL", work)
    leaves = symmetries = 0
    for seed in range(90):
        graph = random_graph(seed, 4, 22)
        candidate = random.Random(seed).randint(2, graph.vertices // 2 + 1)
        prover = unproven(graph, candidate, seed, depth=5)
        assert walked(graph, candidate, prover.tokens, chunk) == prover.leaf_windows
        leaves, symmetries = leaves + len(prover.leaves), symmetries + len(prover.symmetries)
    assert leaves > 300 and symmetries > 100


def test_a_tree_closes_where_brute_force_finds_no_order():
    for seed, graph in enumerate(atlas()[2::7]):
        bandwidth = exact_bandwidth(graph)
        if bandwidth:
            assert walked(graph, bandwidth - 1, unproven(graph, bandwidth - 1, seed).tokens) == []


def test_a_candidate_that_is_met_keeps_an_order_in_some_leaf():
    """Symmetry assumes that the first child was refuted, so only some leaf need hold an order."""
    for seed in range(120):
        graph = random_graph(seed, 3, 7)
        bandwidth = exact_bandwidth(graph)
        positions = [invert(order).tolist() for order in orders_within(graph, bandwidth)]
        leaves = walked(graph, bandwidth, unproven(graph, bandwidth, seed, depth=5).tokens)
        assert any(
            all(first <= place <= last for place, (first, last) in zip(position, leaf, strict=True))
            for leaf in leaves
            for position in positions
        )


PATH = from_networkx(nx.path_graph(5))
SAME, FLIP = [0, 1, 2, 3, 4], [4, 3, 2, 1, 0]


@pytest.mark.parametrize(
    "tokens, reason",
    [
        ([], "branch missing"),
        ([1, 0, 1, 3], "branch missing"),
        ([1, 0], "branch missing"),
        ([1, 0, 1, 3, 4, 0, 0, 1], "branch missing"),
        ([3, 3], "more tokens"),
        ([0], "does not fail"),
        ([7], "cannot start"),
        ([6], "branch missing"),
        ([6, 0], "does not fail"),
        ([5, 0, 4], "has room"),
        ([5, 3, 1], "has room"),
        ([5, -(2**31), 2**31 - 1], "has room"),
        ([5, 1], "branch missing"),
        ([-1], "cannot start"),
        ([4, 0, *SAME, 3], "cannot start"),
        ([1, 0, 1, 4, 0, *SAME, 3, 3], "cannot start"),
        ([1, 5, 1, 3, 3], "does not divide"),
        ([1, -1, 1, 3, 3], "does not divide"),
        ([1, 0, 4, 3, 3], "does not divide"),
        ([2, 0, 0, 3, 3], "does not divide"),
        ([2, 0, -(2**31), 3, 3], "does not divide"),
        ([1, 2**31 - 1, 2**31 - 1, 3, 3], "does not divide"),
        ([1, 0, 2, 3, 4, 1, *SAME, 3], "goes on"),
        ([1, 0, 1, 3, 4, 2, *SAME, 3], "malformed"),
        ([1, 0, 1, 3, 4, 0, 0, 1, 0, 1, 0, 3], "malformed"),
        ([1, 0, 1, 3, 4, 0, 0, 1, 2, 3, 9, 3], "malformed"),
        ([1, 0, 1, 3, 4, 0, 1, 0, 2, 3, 4, 3], "not an automorphism"),
        ([1, 0, 2, 1, 1, 1, 3, 4, 0, *FLIP, 3, 3], "does not keep the windows"),
        ([1, 0, 2, 1, 1, 1, 3, 4, 1, *SAME, 3, 3], "does not keep the windows"),
    ],
)
def test_a_faulty_tree_is_rejected(tokens, reason):
    with pytest.raises(Rejection, match=reason):
        walked(PATH, 2, tokens)


@pytest.mark.parametrize("limit", ["MAX_OPEN_SPLITS", "MAX_SAVED_DEADLINES"])
def test_a_tree_deeper_than_the_limit_is_rejected(monkeypatch, limit):
    tokens = [1, 0, 3, 1, 0, 2, 1, 0, 1, 3, 3, 3, 3]
    assert len(walked(PATH, 4, tokens)) == 4
    monkeypatch.setattr(tree_module, limit, 2)
    with pytest.raises(Rejection, match="too deep"):
        walked(PATH, 4, tokens)


@pytest.mark.parametrize("size", [0, 1, 2, 3])
def test_the_smallest_graphs_can_be_shaved(size):
    assert len(walked(from_networkx(nx.path_graph(size)), 1, [6, 3])) == 1


def test_a_graph_whose_balls_are_too_large_is_not_shaved(monkeypatch):
    assert len(walked(PATH, 1, [6, 3])) == 1
    monkeypatch.setattr(tree_module, "MAX_BALL_BYTES", 3 * 5 * 8)
    with pytest.raises(Rejection, match="oversized"):
        walked(PATH, 1, [6, 3])


def test_a_violated_hall_interval_closes_a_node_and_a_full_one_does_not():
    def confine(vertices, closing):
        tokens = [token for vertex in vertices for token in (1, vertex, 3, 2, vertex, 2)]
        return [*tokens, *closing, *[3] * 2 * len(vertices)]

    graph = from_networkx(nx.path_graph(7))
    assert len(walked(graph, 6, confine([0, 2, 4], [5, 2, 3]))) == 6
    with pytest.raises(Rejection, match="has room"):
        walked(graph, 6, confine([0, 2], [5, 2, 3]))
