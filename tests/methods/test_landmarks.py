"""Landmark proofs, against brute force and against forgers."""

import random

import networkx as nx
import numpy as np
import pytest

import bwbb
from bwbb.checker.landmark_tree import check_landmarks
from bwbb.checker.rejection import Rejection
from bwbb.graphs.families import generate
from bwbb.methods.landmarks.clustering import Clustering
from bwbb.methods.landmarks.search import Attempt
from tests.reference import exact_bandwidth, from_networkx, random_graph
from tests.search.support import run


def connected_graphs(count):
    for seed in range(count):
        graph = random_graph(seed, 5, 10)
        if nx.is_connected(nx.from_scipy_sparse_array(graph.matrix())):
            yield random.Random(seed), graph, exact_bandwidth(graph)


def refutation(graph, candidate, draw):
    clusters = draw.choice([graph.vertices, draw.randint(2, graph.vertices)])
    centres = np.array(draw.sample(range(graph.vertices), clusters), np.int32)
    clustering = Clustering(graph, centres, draw.choice([clusters, draw.randint(1, clusters)]))
    clustering.add_landmark()
    attempt = Attempt(clustering, candidate)
    steps = attempt.run(0.3)
    try:
        while True:
            next(steps)
    except StopIteration as end:
        names = {"centres": centres.tolist(), "landmarks": clustering.landmarks}
        return names | {"tokens": attempt.tokens.tolist()} if end.value else None


def accepts(graph, candidate, witness):
    try:
        check_landmarks(graph, candidate, witness)
    except Rejection:
        return False
    return True


def test_a_candidate_that_is_met_is_never_refuted_and_every_refutation_checks():
    refuted = branched = 0
    for draw, graph, bandwidth in connected_graphs(400):
        assert refutation(graph, bandwidth, draw) is None
        if bandwidth > 1 and (witness := refutation(graph, bandwidth - 1, draw)):
            assert accepts(graph, bandwidth - 1, witness)
            refuted, branched = refuted + 1, branched + (3 in witness["tokens"][::5])
    assert refuted > 60
    assert branched > 10


def test_no_mutation_of_a_proof_refutes_the_bandwidth():
    tried = 0
    for draw, graph, bandwidth in connected_graphs(150):
        if bandwidth > 1 and (witness := refutation(graph, bandwidth - 1, draw)):
            assert not accepts(graph, bandwidth, witness)
            for _ in range(30):
                key = draw.choice(["tokens"] * 4 + ["centres", "landmarks"])
                values = list(witness[key])
                values[draw.randrange(len(values))] += draw.choice([-2, -1, 1, 2])
                assert not accepts(graph, bandwidth, witness | {key: values})
                tried += 1
    assert tried > 600


STAR = from_networkx(nx.star_graph(5))
PROOF = {"centres": list(range(6)), "landmarks": [0], "tokens": [5, 0, 2, 1, 4, 0, 6]}
"""With the hub among the first three, all six lie within five positions if the bandwidth is 2."""


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"tokens": [5, 0, 2, 1, 5, 0, 6]}, "not overfull"),
        ({"tokens": [5, 0, 2, 1, 4, 0, 1]}, "not empty"),
        ({"tokens": [3, 0, 2, 1, 4, 0, 6]}, "not empty"),
        ({"tokens": [3, 0, 4, 5, 0, 2]}, "not symmetric"),
        ({"tokens": [5, 0, 2, 1, 4]}, "cut short"),
        ({"tokens": [5, 1, 2, 1, 4, 0, 6]}, "out of range"),
        ({"tokens": [5, 0, 2, 1, 4, 0, 6, 0]}, "more tokens"),
        ({"landmarks": [1]}, "not overfull"),
        ({"centres": [0, 0, 1, 2, 3, 4]}, "distinct"),
    ],
)
def test_a_forgery_is_refused(changes, reason):
    assert check_landmarks(STAR, 2, PROOF) == 1
    with pytest.raises(Rejection, match=reason):
        check_landmarks(STAR, 2, PROOF | changes)


def test_distances_across_components_prove_nothing():
    with pytest.raises(Rejection, match="connected"):
        check_landmarks(from_networkx(nx.empty_graph(6)), 2, PROOF)


def test_a_graph_too_large_for_a_tree_is_bounded_certified_and_resumed(tmp_path):
    graph = generate("grid", [180, 180], shuffle=1)
    options = {"cache": tmp_path / "cache", "certificate": tmp_path / "proof"}
    first = run(graph, work_limit=800, **options)
    assert "landmarks" in first.lower_reason
    assert 126 <= first.lower <= 180
    assert run(graph, work_limit=0, **options).lower == first.lower


def test_a_run_stops_at_the_gap_that_is_asked_for():
    result = bwbb.solve(generate("grid", [180, 180], shuffle=1), gap=60)
    assert result.status == "gap_limit"
    assert 0 < result.gap == 100 * (result.upper - result.lower) / result.lower <= 60
    assert all(upper > 1.6 * lower for _, lower, upper in result.history[:-1])
