import networkx as nx
import numpy as np

from bwbb.upper import multilevel
from bwbb.upper.annealing import Annealer
from bwbb.upper.breadth_first import coarsen
from bwbb.upper.cuthill_mckee import cuthill_mckee
from tests.reference import from_networkx, random_graph, relabelled


def test_clusters_are_adjacent_where_their_members_are():
    for seed in range(60):
        graph = random_graph(seed, 6, 40)
        roots = np.random.default_rng(seed).choice(graph.vertices, 4, replace=False)
        coarse, cluster = coarsen(graph, roots)
        assert cluster[roots].tolist() == [0, 1, 2, 3]
        pairs = {(cluster[u], cluster[v]) for u, v in zip(*graph.edge_ends(), strict=True)}
        expected = {(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]}
        assert set(zip(*coarse.edge_ends(), strict=True)) == expected


def test_narrows_a_mesh_that_cuthill_mckee_crosses_diagonally(monkeypatch):
    monkeypatch.setattr(multilevel, "LEAST_VERTICES", 100)  # Two coarse levels.
    side = nx.path_graph(60)
    graph = relabelled(from_networkx(nx.strong_product(side, side)), 0)
    start = cuthill_mckee(graph)
    order = Annealer(graph, 0).advance(1000, start, 0)
    assert graph.is_order(order)
    assert graph.bandwidth(order) < 75 < 110 < graph.bandwidth(start)


def test_large_graph_whose_coarse_copy_has_no_edges():
    network = nx.empty_graph(2000)
    network.add_edges_from([(0, 1999), (0, 900), (900, 1999)])
    graph = from_networkx(network)
    order = Annealer(graph, 0).advance(200, np.arange(2000, dtype=np.int32), 2)
    assert graph.is_order(order) and graph.bandwidth(order) == 2
