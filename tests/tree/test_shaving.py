import random
from dataclasses import replace

import networkx as nx
import pytest

from bwbb.methods.descent import LOOK_AHEAD
from bwbb.tree import shaving, windows
from bwbb.tree.nodes import Node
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
    task = task_for(LOOK_AHEAD, graph, candidate, node=node, work=work)
    while outcome := task.shaved():
        if not outcome.step.children:
            return None
        task = replace(task, node=outcome.step.children[0])
    return task.node.deadlines(graph.vertices)


def test_shaving_keeps_every_ordering():
    cases = [
        (graph, candidate, propagated)
        for graph, candidate, deadlines in tight_cases(400, 5, 7)
        if (propagated := windows.propagated(graph, candidate, deadlines)) is not None
    ]
    check_narrowing(shaved, cases)


@pytest.mark.parametrize("work", [0, 1e6], ids=["pausing", "in one go"])
def test_shaving_reaches_the_fixpoint_of_the_format(work, monkeypatch):
    monkeypatch.setattr(shaving, "LEAST_WORK", 0)
    shrunk = 0
    for seed in range(250):
        graph, draw = random_graph(seed, 6, 30), random.Random(seed)
        candidate = draw.randint(1, graph.vertices // 2)
        before = windows.propagated(graph, candidate, random_windows(graph.vertices, draw))
        if before is not None:
            found = pairs(shaved(graph, candidate, before, work))
            assert found == prover.shave(graph, candidate, pairs(before))
            shrunk += found not in (None, pairs(before))
    assert shrunk > 20


@pytest.mark.parametrize("vertices", [63, 64, 65, 130])
def test_balls_may_span_several_words(vertices):
    graph = from_networkx(nx.barabasi_albert_graph(vertices, 2, seed=0))
    root = windows.whole(vertices)
    candidate = next(at for at in range(2, vertices) if shaved(graph, at, root) is not None)
    found = pairs(shaved(graph, candidate, root))
    assert found != pairs(root)
    assert (
        [found] == [prover.shave(graph, candidate, pairs(root))] == walked(graph, candidate, [6, 3])
    )
    assert walked(graph, candidate - 1, [6, 0]) == []
