import networkx as nx
import numpy as np
import pytest

from bwbb.upper.breadth_first import grow
from bwbb.upper.starts import Start
from bwbb.upper.trial import Trial
from tests.reference import from_networkx, random_graph, relabelled

PHASES = {
    "cool": lambda trial, upper: trial.cool(3, upper, 0.3),
    "reweight": lambda trial, upper: trial.reweight(1, upper),
}


@pytest.mark.parametrize("phase", PHASES)
def test_width_is_the_bandwidth_of_the_best_order(phase):
    for seed in range(90):
        graph, random = random_graph(seed, 4, 50), np.random.default_rng(seed)
        start = random.permutation(graph.vertices).astype(np.int32)
        trial = Trial(graph, Start(start, seed % 4 - 1), random)
        for work in PHASES[phase](trial, max(2, graph.bandwidth(start))):
            assert work > 0 and graph.is_order(trial.best)
            assert trial.width == graph.bandwidth(trial.best)


@pytest.mark.parametrize("phase", PHASES)
def test_each_phase_narrows_a_shuffled_grid(phase):
    graph = relabelled(from_networkx(nx.grid_2d_graph(6, 12)), 0)
    trial = Trial(graph, Start(np.arange(72, dtype=np.int32)), np.random.default_rng(0))
    sum(PHASES[phase](trial, 12))
    assert trial.width <= 14 < graph.bandwidth()


def test_cooling_holds_the_pinned_vertex():
    graph = from_networkx(nx.star_graph(20))
    for pinned, width in ((0, 20), (-1, 10)):
        trial = Trial(graph, Start(np.arange(21, dtype=np.int32), pinned), np.random.default_rng(0))
        sum(trial.cool(3, 11, 0.3))
        assert trial.width == width


def test_breadth_first_lists_every_vertex_by_distance():
    for seed in range(60):
        graph = random_graph(seed, 2, 30)
        root = seed % graph.vertices
        distance = nx.shortest_path_length(nx.from_scipy_sparse_array(graph.matrix()), root)
        order, tree, depth = grow(graph, [root])
        assert graph.is_order(order)
        assert depth[order[: len(distance)]].tolist() == sorted(distance.values())
        assert {vertex: depth[vertex] for vertex in np.flatnonzero(tree == 0)} == distance
