"""Depth-first search with propagation and shaving. It is complete, so it backs the others."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bwbb.graph import Integers, invert
from bwbb.search import kernels, shaving, windows
from bwbb.search.nodes import Node, Step
from bwbb.search.splitting import Split
from bwbb.search.tasks import Merits, Outcome, Task

STACK_ENTRIES = 2**22
MOST_TOKENS = 2**21
GLANCE = 15
"""Work that a root gets before automorphisms are sought, since most roots need no more."""


class Descent:
    """Keeps nothing between tasks: a paused search goes back to the coordinator as open nodes."""

    def __init__(self, task: Task) -> None:
        assert task.node is not None
        self._task, self._node = task, task.node

    def advance(self, task: Task) -> Outcome:
        if not self._node.symmetric:
            return self._run(task.work)[0]
        if shaved := shaving.shave(task):
            return shaved
        glance, tokens = self._run(GLANCE)
        if glance.step is None or not glance.step.children:
            return glance
        size = task.part.graph.vertices
        side, vertex, position = tokens[0] - kernels.SPLIT, tokens[1], tokens[2]
        deadlines = self._node.deadlines(size)
        deadline = size - 1 - position if side else position
        split = Split(
            task.part.graph, task.part.twins, task.candidate, deadlines, side, vertex, deadline
        )
        if not split.uses_automorphisms:
            return glance
        # A vertex that is put at an end is one of many that could be.
        first = size - 1 - deadlines[1 - side]
        rivals = np.count_nonzero(first <= deadline) if deadline == first[vertex] else 2
        part = min(0.5, (1 + len(split.symmetries)) / (2 * rivals))
        return Outcome(glance.work + size / 30, split.step(self._node.share, part))

    def _run(self, work: float) -> tuple[Outcome, list[int]]:
        """Search for `work` units. Also return the first tokens, which say how it branched."""
        task, graph = self._task, self._task.part.graph
        size = graph.vertices
        entries = self._node.unpack(size)
        top = len(entries[0])
        room = max(8, min(4 * size, STACK_ENTRIES // (2 * size)))
        stack, marks, shares = (_with_room(entry, room) for entry in entries)
        tokens = np.empty(MOST_TOKENS + size, dtype=np.int32)
        counters = np.zeros(kernels.COUNTERS, dtype=np.int64)
        counters[[kernels.TOP, kernels.RANDOM]] = top, task.seed
        balls = shaving.balls_for(task)
        merits = _fresh_merits(size) if task.merits is None else task.merits.copy()
        kernels.descend(
            graph.starts,
            graph.neighbours,
            task.part.twins,
            balls,
            task.candidate,
            size if task.strategy.detail < 0 else min(task.strategy.detail, size),
            -1 / np.sqrt(np.arange(1, size + 2)),  # A stretch's last spare positions count most.
            max(1, int(work * kernels.STEPS_PER_UNIT)),
            stack,
            marks,
            shares,
            tokens,
            windows.fresh_scratch(size),
            np.empty((size, balls.shape[2]), np.uint64),
            merits,
            counters,
        )
        top, written, nodes, steps = counters[: kernels.RANDOM].tolist()
        outcome = Outcome(1 + steps / kernels.STEPS_PER_UNIT, merits=merits)
        if counters[kernels.FOUND]:
            outcome.order = invert(stack[top - 1, 0])
        else:
            children = [
                Node.stacked(stack[piece], marks[piece], shares[piece])
                for piece in _deal(marks[:top], room)
            ]
            outcome.step = Step(nodes, tuple(children))
            if task.logging:
                runs = [tokens[:written], *[tokens[:0]] * len(children)]
                outcome.step = Step.of_tokens(runs, children, nodes)
        return outcome, tokens[int(tokens[0] == kernels.SHAVE) :][:3].tolist()


def _fresh_merits(vertices: int) -> Merits:
    merits = np.ones((kernels.MERIT_ROWS, vertices))
    merits[kernels.RECORD] = kernels.UNTRIED
    return merits


def _with_room(entries: NDArray[Any], room: int) -> NDArray[Any]:
    """Most of the room is never touched, and so costs nothing."""
    longer = np.empty((len(entries) + room, *entries.shape[1:]), entries.dtype)
    longer[: len(entries)] = entries
    return longer


def _deal(marks: Integers, most: int) -> list[slice]:
    """Cut a stack up, top first. The oldest open node goes apart, for another core."""
    alive = np.flatnonzero(marks < kernels.DEAD)
    bottom = int(alive[0]) + 1 if len(alive) > 1 else 0
    edges = sorted({0, *range(bottom, len(marks), most), len(marks)})
    return [slice(low, high) for low, high in zip(edges[-2::-1], edges[:0:-1], strict=True)]
