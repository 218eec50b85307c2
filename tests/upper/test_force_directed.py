import networkx as nx
import numpy as np

from bwbb.upper.force_directed import ForceLayout, Network, network_of
from bwbb.upper.starts import Start
from tests.reference import from_networkx, random_graph, relabelled


def shuffled(vertices, pinned=-1):
    return Start(np.random.default_rng(0).permutation(vertices).astype(np.int32), pinned)


def test_narrows_a_shuffled_grid_and_estimates_its_width():
    graph = relabelled(from_networkx(nx.grid_2d_graph(6, 12)), 0)
    springs = ForceLayout(network_of(graph), shuffled(72), np.random.default_rng(0))
    sum(springs.run(3, 12, 0.2))
    width = graph.bandwidth(np.argsort(springs.coordinate))
    assert width <= 9 and abs(springs.width - width) < 2


def test_coordinates_stay_near_the_positions():
    for seed in range(90):
        graph = random_graph(seed, 2, 50)
        start = shuffled(graph.vertices, seed % 3 - 1)
        springs = ForceLayout(network_of(graph), start, np.random.default_rng(seed))
        for _ in springs.run(0.5, graph.vertices, 0, heat=0.3):
            assert abs(springs.coordinate).max() < 3 * graph.vertices


def test_holds_the_pinned_vertex(monkeypatch):
    monkeypatch.setattr("bwbb.parameters.annealing.UNPINNED_SLACK", 1)
    network, order = network_of(from_networkx(nx.star_graph(40))), np.arange(41, dtype=np.int32)
    for pinned, position in ((0, 0), (-1, 20)):
        springs = ForceLayout(network, Start(order, pinned), np.random.default_rng(0))
        sum(springs.run(1, 20, 0.2))
        assert abs(springs.coordinate[0] - position) < 7


def test_a_vertex_takes_as_much_room_as_its_mass():
    ends = np.arange(40, dtype=np.int32)
    masses = np.repeat(np.float32([2, 10]), 20)
    network = Network(ends[:-1], ends[1:], np.full(39, 2, np.float32), masses)
    springs = ForceLayout(network, Start(ends), np.random.default_rng(0))
    assert springs.width == 5
    sum(springs.run(1, 100, 0.9))
    order = np.argsort(springs.coordinate)
    middles = np.cumsum(masses[order]) - masses[order] / 2
    assert np.allclose(springs.coordinate[order], middles, atol=15)
