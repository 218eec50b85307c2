import random

import networkx as nx
import numpy as np
import pytest

from bwbb.graphs.graph import Graph, invert
from tests.reference import random_graph


def edge_list(graph):
    return list(zip(*(ends.tolist() for ends in graph.edge_ends()), strict=True))


@pytest.mark.parametrize("seed", range(30))
def test_from_edges_drops_loops_repeats_and_directions(seed):
    draw = random.Random(seed)
    size = draw.randint(1, 12)
    pairs = np.array([draw.choices(range(size), k=2) for _ in range(seed)], np.int32).reshape(-1, 2)
    given = pairs.copy()
    graph = Graph.from_edges(size, pairs[:, 0], pairs[:, 1])
    network = nx.empty_graph(size)
    network.add_edges_from((tail, head) for tail, head in pairs.tolist() if tail != head)
    assert [graph.adjacent(v).tolist() for v in network] == [sorted(network[v]) for v in network]
    assert graph.edges == network.number_of_edges()
    assert graph.starts.dtype == graph.neighbours.dtype == np.int32
    assert np.array_equal(pairs, given)


@pytest.mark.parametrize("seed", range(12))
def test_bandwidth_is_that_of_the_reordered_matrix(seed):
    graph = random_graph(seed)
    order = np.random.default_rng(seed).permutation(graph.vertices)
    rows, columns = graph.matrix().toarray()[order][:, order].nonzero()
    assert graph.bandwidth(order) == max(rows - columns, default=0)
    assert invert(order)[order].tolist() == list(range(graph.vertices))


@pytest.mark.parametrize("seed", range(12))
def test_subgraph_is_induced(seed):
    graph = random_graph(seed, smallest=5)
    members = sorted(random.Random(seed).sample(range(graph.vertices), 4))
    expected = graph.matrix().toarray()[members][:, members]
    assert np.array_equal(graph.subgraph(members).matrix().toarray(), expected)


def test_digest_names_the_edge_set_and_the_size():
    graph = Graph.from_edges(3, [0, 1], [1, 2])
    assert graph.digest == Graph.from_edges(3, [2, 1, 0], [1, 0, 0]).digest
    assert graph.digest != Graph.from_edges(4, [0, 1], [1, 2]).digest
    assert graph.digest != Graph.from_edges(3, [0, 0], [1, 2]).digest
    assert edge_list(graph) == [(0, 1), (1, 2)]


def test_is_order():
    graph = Graph.from_edges(3, [], [])
    assert graph.is_order([2, 0, 1])
    assert not any(map(graph.is_order, [[0, 1], [0, 1, 1], [1, 2, 3], [[0, 1, 2]]]))


def test_the_profile_sums_each_rows_distance_from_its_first_entry():
    for seed in range(20):
        graph = random_graph(seed)
        order = np.random.default_rng(seed).permutation(graph.vertices)
        rows = graph.matrix().toarray()[order][:, order] + np.eye(graph.vertices)
        assert graph.profile(order) == sum(
            row - rows[row].nonzero()[0][0] for row in range(len(rows))
        )
    assert Graph.from_edges(0, [], []).profile() == Graph.from_edges(3, [], []).profile() == 0
