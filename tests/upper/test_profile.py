"""Sloan's order, annealing on the profile, and the direction of an order."""

from itertools import permutations

import numpy as np
import pytest

import bwbb
from bwbb.graphs.families import generate
from bwbb.upper.components import Components
from bwbb.upper.profile.sliding import Slider
from bwbb.upper.profile.sloan import guided_order
from tests.reference import random_graph


def plain_sloan(graph, guide, weight):
    """Sloan's rule as its definition has it, for a connected graph."""
    adjacent = [set(graph.adjacent(vertex).tolist()) for vertex in range(graph.vertices)]
    order = [int(np.argmax(guide))]
    while len(order) < graph.vertices:
        inside = set(order).union(*(adjacent[vertex] for vertex in order))
        eligible = inside.union(*(adjacent[vertex] for vertex in inside)) - set(order)
        priority = {v: weight * guide[v] - len(({v} | adjacent[v]) - inside) for v in eligible}
        order.append(max(priority, key=priority.get))
    return order


@pytest.mark.parametrize("seed", range(10))
def test_the_kernel_follows_sloans_rule(seed):
    graph = generate("regular", [30, 3 + seed % 3, seed])
    guide = 10 * np.random.default_rng(seed).random(30)
    found = guided_order(graph, Components.of(graph), guide, 0.3)
    assert found.tolist() == plain_sloan(graph, guide, 0.3)


@pytest.mark.parametrize("seed", range(20))
def test_cold_slides_never_raise_the_profile_and_keep_their_counts(seed):
    graph, random = random_graph(seed, 5, 40), np.random.default_rng(seed)
    slider = Slider(graph, random.permutation(graph.vertices).astype(np.int32), random)
    for temperature in 5.0, 0.0, 0.0, 1.0, 0.0:
        before = graph.profile(slider.order)
        slider.run(0.003, temperature, 12)
        assert temperature or graph.profile(slider.order) <= before
        places = np.arange(graph.vertices)
        assert graph.profile(slider.order) == places.sum() - places @ slider._ownership.owned


def test_annealing_finds_the_least_profile_of_small_graphs():
    for seed in range(25):
        graph = random_graph(seed, 1, 6)
        result = bwbb.reorder(graph, objective="profile", work_limit=12)
        assert result.profile == graph.profile(result.order)
        assert result.profile == min(map(graph.profile, permutations(range(graph.vertices))))
        assert result.status != "optimal"


def test_annealing_beats_sloan_and_sloan_beats_cuthill_mckee():
    graph = generate("regular", [150, 3, 1])
    annealed = bwbb.reorder(graph, objective="profile", work_limit=150)
    sloan, rcm = (bwbb.reorder(graph, method=name) for name in ("sloan", "rcm"))
    assert annealed.profile < sloan.profile < rcm.profile
    assert annealed.upper == graph.bandwidth(annealed.order)
    assert bwbb.reorder(graph, objective="profile", work_limit=150).profile == annealed.profile


@pytest.mark.parametrize("function", [bwbb.solve, bwbb.reorder])
def test_an_order_comes_in_the_direction_of_the_smaller_profile(function):
    for seed in range(40):
        graph = random_graph(seed, 4, 14)
        result = function(graph, work_limit=20)
        assert result.profile <= graph.profile(result.order[::-1])
