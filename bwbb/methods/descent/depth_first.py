"""Works off a node depth first, for one task."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bwbb.graph import invert
from bwbb.methods.descent.descending import Counts, Course, Origins, descend
from bwbb.methods.descent.looking_ahead import Lookout
from bwbb.methods.descent.merits import Merits
from bwbb.methods.descent.probing import NONE, Prober
from bwbb.methods.interface import Outcome, Task
from bwbb.model.certificate import SHAVE, SPLIT
from bwbb.tree import propagation
from bwbb.tree.nodes import DEAD, Node, Stack, Step
from bwbb.tree.propagation import Propagator
from bwbb.tree.shaving import Shaver
from bwbb.tree.splitting import Split

STACK_ENTRIES, MOST_TOKENS = 2**22, 2**21
"""A task pauses when either is full, so more spares pauses and takes memory."""
GLANCE = 15
"""Work that a root gets before automorphisms are sought, since most roots need no more."""


class DepthFirst:
    """Keeps nothing between tasks: a paused search goes back to the coordinator as open nodes."""

    def __init__(self, task: Task) -> None:
        assert task.node is not None
        self._task, self._node = task, task.node

    def advance(self, task: Task) -> Outcome:
        if not self._node.symmetric:
            return self._run(task.work)[0]
        if shaved := task.shaved():
            return shaved
        glance, tokens = self._run(GLANCE)
        if glance.step is None or not glance.step.children:
            return glance
        size = task.part.graph.vertices
        side, vertex, position = tokens[0] - SPLIT, tokens[1], tokens[2]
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
        room = max(8, min(4 * size, STACK_ENTRIES // (2 * size)))
        stack = Stack(*(_with_room(column, room) for column in entries))
        tokens, counts = np.empty(MOST_TOKENS + size, np.int32), Counts(stacked=len(entries.marks))
        balls = task.balls  # Looking ahead needs them.
        ends = (
            size if task.strategy.detail < 0 or not len(balls) else min(task.strategy.detail, size)
        )
        budget = max(1, int(work * propagation.STEPS_PER_UNIT))
        # A node that comes alone has waited for a sibling that took a whole task or more.
        count = len(entries.marks)
        origins = Origins(
            _with_room(np.full_like(entries.deadlines, size), room),
            _with_room(np.full(count, NONE, np.int32), room),
            _with_room(np.full(count, -2 * budget if count == 1 else 0, np.int64), room),
        )
        propagator, merits = Propagator.of(graph, task.candidate), Merits.of(size, task.lessons)
        shaver, lookout = Shaver.of(graph, balls), Lookout.of(size, merits, task.seed)
        course = Course(task.part.twins, ends, budget, stack, origins, tokens, counts)
        found = descend(propagator, shaver, lookout, Prober.of(size), course)
        top, nodes, steps = int(counts.stacked), int(counts.nodes), int(propagator.meter.steps)
        outcome = Outcome(1 + steps / propagation.STEPS_PER_UNIT, lessons=merits)
        if found:
            outcome.order = invert(stack.deadlines[top - 1, 0])
        else:
            children = [Node.stacked(stack.part(piece)) for piece in _deal(stack.marks[:top], room)]
            outcome.step = Step(nodes, tuple(children))
            if task.logging:
                runs = [tokens[: counts.written], *[tokens[:0]] * len(children)]
                outcome.step = Step.of_tokens(runs, children, nodes)
        return outcome, tokens[int(tokens[0] == SHAVE) :][:3].tolist()


def _with_room(entries: NDArray[Any], room: int) -> NDArray[Any]:
    """Most of the room is never touched, and so costs nothing."""
    longer = np.empty((len(entries) + room, *entries.shape[1:]), entries.dtype)
    longer[: len(entries)] = entries
    return longer


def _deal(marks: NDArray[np.int8], most: int) -> list[slice]:
    """Cut a stack up, top first. The oldest open node goes apart, for another core."""
    alive = np.flatnonzero(marks < DEAD)
    bottom = int(alive[0]) + 1 if len(alive) > 1 else 0
    edges = sorted({0, *range(bottom, len(marks), most), len(marks)})
    return [slice(low, high) for low, high in zip(edges[-2::-1], edges[:0:-1], strict=True)]
