import json
import subprocess
import sys
from functools import cache

import networkx as nx
import numpy as np
import pytest

from bwbb.checker import metric
from bwbb.checker.cheap import CHEAP_KINDS
from bwbb.graphs.distances import all_ball_sizes, ball_sizes, distances
from bwbb.graphs.graph import Graph
from bwbb.lower import cheap_bounds
from bwbb.lower.alpha import alpha_bound
from bwbb.lower.degree import degree_bound
from bwbb.lower.eigenvalue import eigenvalue_bound
from bwbb.lower.gamma import gamma_bound
from bwbb.proofs.self_check import objection_to
from tests.reference import (
    SHARED,
    atlas,
    exact_bandwidth,
    from_networkx,
    needs_shared,
    random_graph,
)


@cache
def solved():
    graphs = [*atlas(), *(random_graph(seed, 8, 10) for seed in range(120))]
    return [(graph, exact_bandwidth(graph)) for graph in graphs if graph.edges]


@pytest.mark.parametrize("method", [degree_bound, alpha_bound, gamma_bound, eigenvalue_bound])
def test_a_bound_never_exceeds_the_bandwidth_and_often_meets_it(method):
    tight = 0
    for graph, bandwidth in solved():
        if bound := method(graph):
            witness = json.loads(json.dumps(bound.witness))
            assert bound.value == CHEAP_KINDS[witness["kind"]](graph, witness) <= bandwidth
            tight += bound.value == bandwidth
    assert tight > 50


def test_alpha_and_gamma_are_at_least_as_strong_as_their_definitions():
    for seed in range(20):
        network = nx.connected_watts_strogatz_graph(40, 4, 0.3, seed=seed)
        densities = []
        for _, lengths in nx.all_pairs_shortest_path_length(network):
            others = np.cumsum(np.bincount(list(lengths.values())))[1:] - 1
            densities.append((others / np.arange(1, len(others) + 1)).max())
        graph = from_networkx(network)
        assert alpha_bound(graph).value == np.ceil(max(densities) / 2)
        assert gamma_bound(graph).value >= np.ceil(min(densities))


def test_gamma_finds_a_clique_behind_a_tail():
    assert gamma_bound(from_networkx(nx.lollipop_graph(12, 30))).value == 11


@pytest.mark.parametrize("size", [2, 3, 10, 50])
def test_the_eigenvalue_bound_is_exact_on_a_complete_graph(size):
    assert eigenvalue_bound(from_networkx(nx.complete_graph(size))).value == size - 1


@pytest.mark.parametrize("steps", [1, 100])
def test_alpha_is_sound_when_it_samples_centres(monkeypatch, steps):
    monkeypatch.setattr("bwbb.parameters.cheap_bounds.ALPHA_STEPS", steps)
    for graph, bandwidth in solved()[-120:]:
        assert degree_bound(graph).value <= alpha_bound(graph).value <= bandwidth


def test_a_large_mesh_gets_only_the_bounds_it_can_afford():
    cell = np.arange(300 * 300).reshape(300, 300)
    tails, heads = np.append(cell[1:], cell[:, 1:]), np.append(cell[:-1], cell[:, :-1])
    bounds = list(cheap_bounds(Graph.from_edges(cell.size, tails, heads)))
    assert [bound.witness["kind"] for bound in bounds] == ["degree", "alpha"]
    assert 150 <= bounds[1].value <= 300


@needs_shared
@pytest.mark.parametrize("name", ["4elt", "USpowerGrid", "bcspwr10", "bcsstk13", "dwt_2680"])
def test_large_graphs_beat_the_degree_bound(name):
    from scipy.io import mmread

    matrix = mmread(SHARED / "data" / "large" / f"{name}.mtx")
    degree, *others = cheap_bounds(Graph.from_edges(matrix.shape[0], matrix.row, matrix.col))
    assert max(bound.value for bound in others) > degree.value


@pytest.mark.parametrize("size", [0, 1])
def test_a_graph_without_edges_has_no_bounds(size):
    assert list(cheap_bounds(Graph.from_edges(size, [], []))) == []


def test_distances_equal_networkx():
    for seed in range(20):
        network = nx.gnm_random_graph(30, 35, seed=seed)
        lengths = nx.single_source_shortest_path_length(network, seed)
        expected = [lengths.get(vertex, -1) for vertex in network]
        assert distances(from_networkx(network), seed).tolist() == expected
    with pytest.raises(IndexError):
        distances(from_networkx(network), 30)


def test_balls_counted_by_bits_are_those_of_breadth_first_search():
    graph = from_networkx(nx.gnm_random_graph(1100, 1300, seed=1))  # Two batches, and loose ends.
    expected = ball_sizes(graph, np.arange(graph.vertices), 40)
    assert np.array_equal(metric.all_ball_sizes(graph, 40), expected)
    found = all_ball_sizes(graph, 40)
    assert np.array_equal(found, expected[:, : found.shape[1]])
    assert np.array_equal(found[:, -1], expected[:, -1])


def test_the_bounds_need_no_sparse_matrices():
    script = (
        "import sys; from bwbb.graphs.graph import Graph; from bwbb.lower import cheap_bounds;"
        "assert len(list(cheap_bounds(Graph.from_edges(3, [0, 1], [1, 2])))) == 4;"
        "assert 'scipy.sparse' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_gamma_does_not_try_candidates_one_at_a_time(monkeypatch):
    sorts, sort = [], np.sort
    monkeypatch.setattr(np, "sort", lambda array: sorts.append(1) or sort(array))
    assert gamma_bound(from_networkx(nx.star_graph(3000)), 1500).value == 1500
    assert len(sorts) < 300


def test_gamma_ends_between_batches_when_the_run_must_stop():
    assert gamma_bound(from_networkx(nx.star_graph(3000)), stopping=lambda: True) is None


def test_a_gamma_claim_is_checked_only_to_the_radius_that_matters(monkeypatch):
    graph = nx.barabasi_albert_graph(600, 3, seed=1)
    nx.add_path(graph, [0, *range(600, 680)])
    bound = gamma_bound(graph := from_networkx(graph))
    witness, radii, widen = {"kind": "gamma", "core": list(range(680))}, [], metric._widen
    value = CHEAP_KINDS["gamma"](graph, witness)
    monkeypatch.setattr(metric, "_widen", lambda *given: radii.append(1) or widen(*given))
    assert objection_to(graph, bound.value, bound.witness, 679, lambda: False) is None
    assert len(radii) <= 680 // (bound.value - 1) + 1 < 10
    for claimed in range(1, value + 5):
        assert (CHEAP_KINDS["gamma"](graph, witness, claimed) >= claimed) == (claimed <= value)
