import random
from itertools import combinations_with_replacement

import numpy as np
import pytest

from bwbb.graphs.graph import Graph
from bwbb.tree import propagation, windows
from bwbb.tree.propagation import Conflict, Propagator
from tests.checker.prover import propagate
from tests.reference import random_graph
from tests.search.support import check_narrowing, pairs, random_windows, tight_cases


def test_propagation_keeps_every_ordering():
    check_narrowing(windows.propagated, tight_cases(300, 3, 6))


@pytest.mark.parametrize("largest", [8, 30])
def test_propagation_reaches_the_fixpoint_of_the_format(largest):
    for seed in range(300):
        graph, draw = random_graph(seed, 2, largest), random.Random(seed)
        candidate = draw.randint(1, graph.vertices - 1)
        before = random_windows(graph.vertices, draw, changes=6)
        after = windows.propagated(graph, candidate, before)
        assert pairs(after) == propagate(graph, candidate, pairs(before))


def test_a_violated_hall_interval_is_found_exactly_when_there_is_one():
    violated = 0
    for seed in range(400):
        draw = random.Random(seed)
        size = draw.randint(4, 12)
        first, last = np.zeros(size, np.int32), np.full(size, size - 1, np.int32)
        for vertex in draw.sample(range(size), draw.randrange(size)):
            first[vertex], last[vertex] = sorted(draw.choices(range(1, size - 1), k=2))
        overfull = [
            (low, high)
            for low, high in combinations_with_replacement(range(size), 2)
            if np.count_nonzero((first >= low) & (last <= high)) > high - low + 1
        ]
        deadlines = np.array([last, size - 1 - first])
        propagator, conflict = Propagator.of(Graph.from_edges(size, [], []), 1), Conflict()
        found = propagation.find_hall_violation(propagator, deadlines, conflict)
        assert found == bool(overfull)
        assert not found or (conflict.hall_first, conflict.hall_last) in overfull
        violated += found
    assert 40 < violated < 360
