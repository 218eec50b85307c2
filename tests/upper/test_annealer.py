import csv
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
import scipy.io

from bwbb.graphs.graph import Graph
from bwbb.upper.annealer import Annealer
from bwbb.upper.cuthill_mckee import cuthill_mckee
from tests.reference import (
    SHARED,
    atlas,
    exact_bandwidth,
    from_networkx,
    needs_shared,
    random_graph,
    relabelled,
)


def given(graph):
    return np.arange(graph.vertices, dtype=np.int32)


def torus(side):
    return relabelled(from_networkx(nx.grid_2d_graph(side, side, periodic=True)), side)


def test_meets_the_bandwidth_of_small_graphs():
    for graph in [*atlas(), *(random_graph(seed) for seed in range(120))]:
        bandwidth = exact_bandwidth(graph)
        order = Annealer(graph, 0).advance(100, given(graph), bandwidth)
        assert order.dtype == np.int32 and graph.is_order(order)
        assert graph.bandwidth(order) == bandwidth


def test_orders_stay_valid_and_never_widen():
    for seed in range(60):
        graph = random_graph(seed, 2, 60)
        annealer, order = Annealer(graph, seed), given(graph)
        for _ in range(6):
            hint = np.random.default_rng(seed).permutation(graph.vertices)
            before, order = order, annealer.advance(5, given(graph), 0, hint)
            assert graph.is_order(order)
            assert graph.bandwidth(order) <= graph.bandwidth(before)


@pytest.mark.parametrize(
    ("graph", "bandwidth"),
    [
        (torus(7), 13),
        (torus(10), 19),
        (relabelled(from_networkx(nx.hypercube_graph(6)), 0), 23),
        (relabelled(from_networkx(nx.hypercube_graph(7)), 0), 43),
        (relabelled(from_networkx(nx.grid_2d_graph(12, 40)), 0), 12),
        (relabelled(from_networkx(nx.path_graph(200)), 0), 1),
    ],
)
def test_meets_known_bandwidths_from_a_random_order(graph, bandwidth):
    assert graph.bandwidth(Annealer(graph, 0).advance(2000, given(graph), bandwidth)) == bandwidth


@needs_shared
def test_meets_the_best_known_bounds_of_the_papers_graphs():
    with (SHARED / "paper" / "graphs.csv").open() as rows:
        targets = {row["name"]: int(row["known_upper"]) for row in csv.DictReader(rows)}
    for name, target in targets.items():
        matrix = scipy.io.mmread(SHARED / "data" / "paper" / f"{name}.mtx")
        graph = Graph.from_edges(matrix.shape[0], matrix.row, matrix.col)
        order = Annealer(graph, 0).advance(2000, cuthill_mckee(graph), target)
        assert graph.bandwidth(order) == target, name


def test_result_depends_on_the_seed_but_not_on_the_slices():
    graph = relabelled(from_networkx(nx.random_regular_graph(3, 300, seed=0)), 0)

    def run(seed, slices):
        annealer, order = Annealer(graph, seed), given(graph)
        for work in slices:
            order = annealer.advance(work, order, 0)
        return order.tolist(), annealer.work

    assert run(1, [64]) == run(1, [4] * 16)
    assert run(1, [64])[0] != run(2, [64])[0]


def test_overruns_do_not_add_up():
    graph = torus(100)
    annealer, order = Annealer(graph, 0), given(graph)
    for _ in range(400):
        order = annealer.advance(0.5, order, 0)
    assert 200 <= annealer.work < 210


def test_stops_at_the_lower_bound_and_saves_up_no_work():
    graph = torus(8)
    annealer = Annealer(graph, 0)
    order = annealer.advance(1000, given(graph), graph.bandwidth())
    assert np.array_equal(order, given(graph)) and annealer.work < 0.1
    annealer.advance(5, order, 0)
    assert annealer.work < 7


def test_adopts_a_better_order_and_shares_no_array():
    graph = torus(12)
    annealer, better = Annealer(graph, 0), cuthill_mckee(graph)
    annealer.advance(0, given(graph), 0)
    offered = better.copy()
    annealer.advance(0, offered, 0)[:] = 0
    offered[:] = 0
    assert np.array_equal(annealer.advance(0, given(graph), 0), better)


def test_hint_is_spread_once_and_cooled_once(monkeypatch):
    graph, tried = torus(8), []
    annealer, hint = Annealer(graph, 0), given(graph)[::-1]

    def record(name):
        phase = getattr(annealer, name)

        def recording(start, *more):
            tried.extend([name] * np.array_equal(start.order, hint))
            return phase(start, *more)

        monkeypatch.setattr(annealer, name, recording)

    record("_place")
    record("_cool")
    for _ in range(4):
        annealer.advance(5, cuthill_mckee(graph), 0, hint)
    assert tried == ["_place", "_cool"]


def test_small_graph_loads_nothing_that_only_large_ones_need():
    script = (
        "import sys, numpy; from bwbb.graphs.graph import Graph;"
        "from bwbb.upper.annealer import Annealer;"
        "graph = Graph.from_edges(300, *numpy.random.default_rng(0).integers(300, size=(2, 900)));"
        "Annealer(graph, 0).advance(50, numpy.arange(300, dtype='i4'), 0);"
        "sys.exit('scipy.sparse' in sys.modules or 'bwbb.upper.coarsening' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
