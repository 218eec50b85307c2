import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from scipy.sparse.csgraph import reverse_cuthill_mckee

from bwbb.graphs.graph import Graph
from bwbb.upper import cuthill_mckee as module
from bwbb.upper.cuthill_mckee import cuthill_mckee
from tests.reference import atlas, from_networkx, random_graph, relabelled


def scipy_order(graph):
    return reverse_cuthill_mckee(graph.matrix(), symmetric_mode=True)


@pytest.fixture(scope="module")
def graphs():
    # NumPy sorts long arrays by another method, which breaks ties differently.
    larger = [random_graph(seed, 20, 400) for seed in range(60) if seed % 6 != 3]
    return [*atlas()[1:], *(random_graph(seed, 8, 40) for seed in range(300)), *larger]


def test_is_never_worse_than_scipy(graphs):
    for graph in graphs:
        order = cuthill_mckee(graph)
        assert order.dtype == np.int32 and graph.is_order(order)
        assert graph.bandwidth(order) <= graph.bandwidth(scipy_order(graph))


def test_first_sweep_is_scipys_order(graphs, monkeypatch):
    monkeypatch.setattr(
        module,
        "_order_component",
        lambda adjacent, reached, root, _: module._sweep(adjacent, reached, root)[0],
    )
    for graph in graphs:
        assert np.array_equal(cuthill_mckee(graph)[::-1], scipy_order(graph))


def test_finds_a_better_root_than_the_least_degree():
    ladder = nx.ladder_graph(30)
    ladder.add_edge(15, "pendant")
    graph = from_networkx(ladder)
    assert graph.bandwidth(cuthill_mckee(graph)) < graph.bandwidth(scipy_order(graph))


def test_large_graph_gets_scipys_order(monkeypatch):
    monkeypatch.setattr("bwbb.parameters.annealing.CUTHILL_MCKEE_VISITS", 100)
    graph = relabelled(from_networkx(nx.grid_2d_graph(9, 14)), 0)
    order = cuthill_mckee(graph)
    assert order.dtype == np.int32 and order.flags.c_contiguous
    assert np.array_equal(order[::-1], scipy_order(graph))


def test_empty_graph():
    assert cuthill_mckee(Graph.from_edges(0, [], [])).tolist() == []


def test_small_graph_needs_neither_numba_nor_scipy():
    script = (
        "import sys; from bwbb.graphs.graph import Graph;"
        "from bwbb.upper.cuthill_mckee import cuthill_mckee;"
        "cuthill_mckee(Graph.from_edges(3, [0, 1], [2, 2]));"
        "sys.exit('numba' in sys.modules or 'scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
