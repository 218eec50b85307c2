import networkx as nx
import numpy as np
import pytest

from bwbb.upper.annealer import Annealer
from bwbb.upper.coarsening import merge_balls, merge_twins
from bwbb.upper.cuthill_mckee import cuthill_mckee
from bwbb.upper.gibbs_poole_stockmeyer import gibbs_poole_stockmeyer
from bwbb.upper.multilevel import Multilevel
from tests.reference import from_networkx, random_graph, relabelled


def finish(steps):
    while True:
        try:
            assert next(steps) > 0
        except StopIteration as end:
            return end.value


def test_clusters_are_adjacent_where_their_members_are():
    for seed in range(60):
        graph, radius = random_graph(seed, 6, 40), 1 + seed % 3
        network, cluster = merge_balls(graph, radius, np.random.default_rng(seed))
        assert network.masses.tolist() == np.bincount(cluster).tolist()
        pairs = {(cluster[u], cluster[v]) for u, v in zip(*graph.edge_ends(), strict=True)}
        expected = {(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]}
        assert list(zip(network.tails, network.heads, strict=True)) == sorted(expected)
        assert all(radius < length <= 2 * radius + 1 for length in network.lengths)


def test_clusters_keep_the_length_of_a_cycle():
    network, _ = merge_balls(from_networkx(nx.cycle_graph(200)), 4, np.random.default_rng(0))
    assert network.lengths.sum() == 200 and len(network.masses) <= 40


def test_twins_are_the_vertices_with_the_same_closed_neighbourhood():
    for seed in range(60):
        graph = random_graph(seed, 2, 12)
        closed = [{vertex, *graph.adjacent(vertex)} for vertex in range(graph.vertices)]
        network, cluster = merge_twins(graph, np.random.default_rng(seed))
        same = [[one == other for other in closed] for one in closed]
        assert (cluster[:, None] == cluster).tolist() == same
        assert (network.lengths == 1).all()


@pytest.mark.parametrize(("unknowns", "spectral_share"), [(1, 1), (2, 0)])
def test_narrows_a_mesh_that_cuthill_mckee_crosses_diagonally(
    monkeypatch, unknowns, spectral_share
):
    monkeypatch.setattr("bwbb.parameters.annealing.FEW_CLUSTERS", 400)
    monkeypatch.setattr("bwbb.parameters.annealing.FLAT_CHANCE", 0)
    monkeypatch.setattr("bwbb.parameters.annealing.SPECTRAL_SHARE", spectral_share)
    side = nx.path_graph(60)
    mesh = nx.strong_product(nx.strong_product(side, side), nx.complete_graph(unknowns))
    graph = relabelled(from_networkx(mesh), 0)
    start = cuthill_mckee(graph)
    levels = Multilevel(graph, start, np.random.default_rng(0))
    finish(levels.prepare())
    order = finish(levels.place_afresh(200, graph.bandwidth(start)))
    assert graph.is_order(order)
    assert graph.bandwidth(order) < 75 * unknowns < 110 * unknowns < graph.bandwidth(start)


def test_large_graph_soon_has_the_order_of_gibbs_poole_and_stockmeyer():
    graph = relabelled(from_networkx(nx.strong_product(nx.path_graph(30), nx.path_graph(60))), 0)
    order = Annealer(graph, 0).advance(5, np.arange(1800, dtype=np.int32), 0)
    assert graph.bandwidth(order) == graph.bandwidth(gibbs_poole_stockmeyer(graph)) == 31


def test_every_kind_of_trial_keeps_orders_valid_and_repeatable(monkeypatch):
    monkeypatch.setattr("bwbb.parameters.annealing.LARGE_VERTICES", 0)
    monkeypatch.setattr("bwbb.parameters.annealing.FLAT_TEST_WORK", 0)
    monkeypatch.setattr("bwbb.parameters.annealing.FEW_CLUSTERS", 3)
    monkeypatch.setattr("bwbb.parameters.annealing.FEW_RADII", 1)
    for seed in range(20):
        graph = random_graph(seed, 2, 60)
        start = np.arange(graph.vertices, dtype=np.int32)
        one, other = (Annealer(graph, seed).advance(15, start, 0) for _ in range(2))
        assert graph.is_order(one) and graph.bandwidth(one) <= graph.bandwidth()
        assert np.array_equal(one, other)


def test_large_graph_whose_coarse_copy_has_no_edges():
    network = nx.empty_graph(2000)
    network.add_edges_from([(0, 1999), (0, 900), (900, 1999)])
    graph = from_networkx(network)
    order = Annealer(graph, 0).advance(200, np.arange(2000, dtype=np.int32), 2)
    assert graph.is_order(order) and graph.bandwidth(order) == 2
