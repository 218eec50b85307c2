"""Shaves a node ahead of the jobs that do not shave as they go. `kernels` has the rule."""

from collections import deque

import numpy as np

from bwbb.checker.balls import NO_BALLS, Bits, ball_table
from bwbb.graph import Graph
from bwbb.search import kernels, windows
from bwbb.search.nodes import Node, Step
from bwbb.search.tasks import Outcome, Task

MOST_BALL_BYTES = 150_000_000
LEAST_WORK = 50
"""Each pause costs a step in the cache, so shaving may overrun a very short task."""


class _Tables:
    """One graph's table. That of a smaller candidate serves too, as it only has more radii."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._table, self._least_served, self._largest_refused = NO_BALLS, graph.vertices, 0

    def get(self, candidate: int) -> Bits:
        if self._largest_refused < candidate < self._least_served:
            if (table := ball_table(self.graph, candidate, MOST_BALL_BYTES)) is None:
                self._largest_refused = candidate
            else:
                self._table, self._least_served = table, candidate
        return self._table if candidate >= self._least_served else NO_BALLS


_latest: deque[_Tables] = deque(maxlen=1)


def balls_for(task: Task) -> Bits:
    """The table, or an empty one for a graph that is too large to shave."""
    graph = task.part.graph
    tables = next((kept for kept in list(_latest) if kept.graph.digest == graph.digest), None)
    _latest.append(tables := tables or _Tables(graph))
    return tables.get(task.candidate) if task.shaving else NO_BALLS


def shave(task: Task) -> Outcome | None:
    """The step to the shaved node, or None if there is nothing to shave off."""
    assert task.node is not None
    graph, node = task.part.graph, task.node
    before = node.deadlines(graph.vertices)
    after, counters = before.copy(), np.zeros(kernels.COUNTERS, np.int64)
    balls = balls_for(task)
    state = kernels.shave(
        graph.starts,
        graph.neighbours,
        balls,
        task.candidate,
        int(max(task.work, LEAST_WORK) * kernels.STEPS_PER_UNIT),
        after,
        windows.fresh_scratch(graph.vertices),
        np.empty((graph.vertices, balls.shape[2]), np.uint64),
        counters,
    )
    work = 0.2 + int(counters[kernels.STEPS]) / kernels.STEPS_PER_UNIT
    if state == kernels.DEAD:
        return Outcome(work, Step.of_tokens([[kernels.SHAVE, kernels.FAILED]]))
    if np.array_equal(before, after):
        return None
    child = Node.single(after, node.share, node.symmetric)
    return Outcome(work, Step.of_tokens([[kernels.SHAVE], []], [child], nodes=0))
