import random

import pytest

from bwbb.search import windows
from tests.checker.prover import propagate
from tests.reference import exact_bandwidth, orders_within, random_graph
from tests.search.support import fits, random_windows


def test_propagation_keeps_every_ordering():
    failed = shrunk = 0
    for seed in range(300):
        graph, draw = random_graph(seed, 3, 6), random.Random(seed)
        candidate = max(1, exact_bandwidth(graph) - draw.randrange(2))
        before = random_windows(graph.vertices, draw)
        after = windows.propagated(graph, candidate, before)
        for order in orders_within(graph, candidate):
            assert fits(order, before) == (after is not None and fits(order, after))
        failed += after is None
        shrunk += after is not None and (after < before).any()
    assert failed > 30
    assert shrunk > 30


@pytest.mark.parametrize("largest", [8, 30])
def test_propagation_reaches_the_fixpoint_of_the_format(largest):
    for seed in range(300):
        graph, draw = random_graph(seed, 2, largest), random.Random(seed)
        candidate = draw.randint(1, graph.vertices - 1)
        before = random_windows(graph.vertices, draw, changes=6)
        after = windows.propagated(graph, candidate, before)
        pairs = zip(*(ends.tolist() for ends in windows.first_and_last(before)), strict=True)
        found = None if after is None else list(zip(*windows.first_and_last(after), strict=True))
        assert found == propagate(graph, candidate, list(pairs))
