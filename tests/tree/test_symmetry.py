import random

import networkx as nx
import numpy as np
import pytest

from bwbb.graphs.families import generate
from bwbb.graphs.graph import Graph
from bwbb.tree import symmetry, windows
from bwbb.tree.splitting import Split
from tests.checker.prover import are_twins
from tests.reference import (
    atlas,
    exact_bandwidth,
    from_networkx,
    orders_within,
    random_graph,
    relabelled,
)
from tests.search.support import fits, random_windows


def test_twin_classes_are_exactly_the_twins():
    for seed in range(60):
        graph = random_graph(seed)
        classes = symmetry.twin_classes(graph)
        for one, other in np.ndindex(graph.vertices, graph.vertices):
            assert (classes[one] == classes[other]) == are_twins(graph, one, other)


@pytest.mark.parametrize(
    ("graph", "images"),
    [
        (generate("torus", [6]), 36),
        (generate("hypercube", [5]), 32),
        (from_networkx(nx.petersen_graph()), 10),
        (from_networkx(nx.frucht_graph()), 1),  # Regular, so refinement alone cannot tell.
    ],
)
def test_the_orbit_is_found_whole(graph, images):
    graph = relabelled(graph, 1)
    twins, (tails, heads) = symmetry.twin_classes(graph), graph.edge_ends()
    found = symmetry.orbit(graph, twins, windows.whole(graph.vertices), 0)
    assert len({(reverses, image[0]) for reverses, image in found}) == 2 * images - 1
    for _, image in found:
        assert Graph.from_edges(graph.vertices, image[tails], image[heads]).digest == graph.digest


def test_a_split_keeps_an_ordering_if_its_node_has_one():
    with_automorphisms = 0
    for seed, graph in enumerate(atlas()[8:209] * 3):
        draw, size = random.Random(seed), graph.vertices
        candidate = max(1, exact_bandwidth(graph))
        deadlines = windows.propagated(graph, candidate, random_windows(size, draw, changes=2))
        if deadlines is None or not len(free := np.flatnonzero(deadlines.sum(axis=0) >= size)):
            continue
        side, vertex = draw.randrange(2), int(draw.choice(free))
        deadline = draw.randrange(size - 1 - deadlines[1 - side, vertex], deadlines[side, vertex])
        twins = symmetry.twin_classes(graph)
        split = Split(graph, twins, candidate, deadlines, side, vertex, deadline)
        children = [child.deadlines(size) for child in split.step(1.0).children]
        orders = [order for order in orders_within(graph, candidate) if fits(order, deadlines)]
        assert bool(orders) == any(fits(order, child) for order in orders for child in children)
        with_automorphisms += split.uses_automorphisms
    assert with_automorphisms > 20


def test_a_guess_that_misses_by_two_edges_is_no_automorphism():
    """Colours cannot tell the vertices of the unmarked square apart, so guesses come close."""
    squares = from_networkx(nx.disjoint_union(nx.cycle_graph(4), nx.cycle_graph(4)))
    for seed in range(1, 20):
        graph = relabelled(squares, seed)
        matrix = graph.matrix().toarray()
        found = symmetry.orbit(graph, symmetry.twin_classes(graph), windows.whole(8), 0)
        assert len(found) > 1
        for _, image in found:
            assert (matrix[image][:, image] == matrix).all()
