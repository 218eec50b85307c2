import random
from dataclasses import replace
from itertools import combinations_with_replacement

import networkx as nx
import pytest

from bwbb.methods.depth_first import STRONG_BRANCHING
from bwbb.tree import shaving, windows
from bwbb.tree.balls import balls_of
from bwbb.tree.nodes import Node
from bwbb.tree.propagation import Propagator
from bwbb.tree.status import ALIVE
from tests.checker import prover
from tests.checker.test_coverage import walked
from tests.reference import from_networkx, random_graph
from tests.search.support import (
    check_narrowing,
    pairs,
    random_windows,
    task_for,
    tight_cases,
)


def shaved(graph, candidate, deadlines, work=1e6):
    node = Node.single(deadlines, 1.0, False)
    task = task_for(STRONG_BRANCHING, graph, candidate, node=node, work=work)
    while outcome := task.shaved():
        if not outcome.step.children:
            return None
        task = replace(task, node=outcome.step.children[0])
    return task.node.deadlines(graph.vertices)


def violates_hall(windows):
    ranges = combinations_with_replacement(range(len(windows or ())), 2)
    return any(
        sum(low <= first and last <= high for first, last in windows) > high - low + 1
        for low, high in ranges
    )


def test_shaving_keeps_every_ordering():
    cases = [
        (graph, candidate, propagated)
        for graph, candidate, deadlines in tight_cases(400, 5, 7)
        if (propagated := windows.propagated(graph, candidate, deadlines)) is not None
    ]
    check_narrowing(shaved, cases)


@pytest.mark.parametrize("work", [0, 1e6], ids=["pausing", "in one go"])
def test_shaving_reaches_the_fixpoint_of_the_format(work, monkeypatch):
    monkeypatch.setattr("bwbb.parameters.depth_first.MIN_SHAVING_WORK", 0)
    shrunk = 0
    for seed in range(250):
        graph, draw = random_graph(seed, 6, 30), random.Random(seed)
        candidate = draw.randint(1, graph.vertices // 2)
        before = windows.propagated(graph, candidate, random_windows(graph.vertices, draw))
        if before is not None:
            found = pairs(shaved(graph, candidate, before, work))
            expected = prover.shave(graph, candidate, pairs(before))
            assert found == (None if violates_hall(expected) else expected)
            shrunk += found not in (None, pairs(before))
    assert shrunk > 20


@pytest.mark.parametrize("vertices", [63, 64, 65, 130, 256, 257])
def test_balls_may_span_several_words(vertices):
    graph = from_networkx(nx.barabasi_albert_graph(vertices, 2, seed=0))
    root = windows.whole(vertices)
    candidate = next(at for at in range(2, vertices) if shaved(graph, at, root) is not None)
    found = pairs(shaved(graph, candidate, root))
    assert found != pairs(root)
    assert [found] == walked(graph, candidate, [6, 3])
    if vertices < 200:  # The plain prover is slow.
        assert found == prover.shave(graph, candidate, pairs(root))
    assert walked(graph, candidate - 1, [6, 0]) == []


def test_a_child_is_shaved_as_far_from_its_parent_as_from_nothing():
    """Only prefixes that differ from the parent's are tried. A band may span several vectors."""
    differed = 0
    for seed in range(12):
        draw, size = random.Random(seed), (40, 150, 600)[seed % 3]
        graph = from_networkx(nx.barabasi_albert_graph(size, 2, seed=seed))
        root = windows.whole(size)
        candidate = next(at for at in range(2, size, 3) if shaved(graph, at, root) is not None)
        table, parent = balls_of(graph, candidate, 2**30), shaved(graph, candidate, root)
        for _ in range(15):
            child, side, vertex = parent.copy(), draw.randrange(2), draw.randrange(size)
            child[side, vertex] = draw.randint(
                size - 1 - child[1 - side, vertex], child[side, vertex]
            )
            if (child := windows.propagated(graph, candidate, child)) is None:
                continue
            expected, found = shaved(graph, candidate, child), child.copy()
            shaver = shaving.Shaver.of(graph, table)
            shaver.shaved[:] = parent
            status = shaving.shave(Propagator.of(graph, candidate), shaver, 2**60, found)
            assert pairs(found if status == ALIVE else None) == pairs(expected)
            differed += pairs(expected) != pairs(child)
            parent = parent if expected is None else expected
    assert differed > 30
