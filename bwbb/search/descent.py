"""Depth-first search with propagation and shaving. It is complete, so it backs the others."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bwbb.checker.balls import Bits
from bwbb.compiled import kernel
from bwbb.graph import Integers, invert
from bwbb.search import propagation, shaving, windows
from bwbb.search.branching import (
    Merits,
    blame,
    fill_an_end,
    fresh_merits,
    look_ahead,
    worth_of_slack,
)
from bwbb.search.nodes import (
    AFTER_REVERSAL,
    CROWDED,
    DEAD,
    FAILED,
    OPEN,
    SHAVE,
    SPLIT,
    SYMMETRY,
    Node,
    Step,
)
from bwbb.search.propagation import (
    CAUSE,
    COUNTERS,
    FOUND,
    NODES,
    OVERFLOW,
    RANDOM,
    STEPS,
    TOKENS,
    TOP,
    Counters,
    crowded_stretch,
    settle,
    start_child,
)
from bwbb.search.shaving import PAUSED, shave
from bwbb.search.splitting import Split
from bwbb.search.tasks import Outcome, Task

PROBES, FIRST_PROBES = 12, 32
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
        if shaved := shaving.first_step(task):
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
        top = len(entries[0])
        room = max(8, min(4 * size, STACK_ENTRIES // (2 * size)))
        stack, marks, shares = (_with_room(entry, room) for entry in entries)
        tokens = np.empty(MOST_TOKENS + size, dtype=np.int32)
        counters = np.zeros(COUNTERS, dtype=np.int64)
        counters[[TOP, RANDOM]] = top, task.seed
        balls = shaving.balls_for(task)
        merits = fresh_merits(size) if task.merits is None else task.merits.copy()
        _descend(
            graph.starts,
            graph.neighbours,
            task.part.twins,
            balls,
            task.candidate,
            size if task.strategy.detail < 0 else min(task.strategy.detail, size),
            worth_of_slack(size),
            max(1, int(work * propagation.STEPS_PER_UNIT)),
            stack,
            marks,
            shares,
            tokens,
            windows.fresh_scratch(size),
            np.empty((size, balls.shape[2]), np.uint64),
            merits,
            counters,
        )
        top, written, nodes, steps = counters[:RANDOM].tolist()
        outcome = Outcome(1 + steps / propagation.STEPS_PER_UNIT, merits=merits)
        if counters[FOUND]:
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
        return outcome, tokens[int(tokens[0] == SHAVE) :][:3].tolist()


def _with_room(entries: NDArray[Any], room: int) -> NDArray[Any]:
    """Most of the room is never touched, and so costs nothing."""
    longer = np.empty((len(entries) + room, *entries.shape[1:]), entries.dtype)
    longer[: len(entries)] = entries
    return longer


def _deal(marks: Integers, most: int) -> list[slice]:
    """Cut a stack up, top first. The oldest open node goes apart, for another core."""
    alive = np.flatnonzero(marks < DEAD)
    bottom = int(alive[0]) + 1 if len(alive) > 1 else 0
    edges = sorted({0, *range(bottom, len(marks), most), len(marks)})
    return [slice(low, high) for low, high in zip(edges[-2::-1], edges[:0:-1], strict=True)]


@kernel(
    "void(i4[::1], i4[::1], i4[::1], u8[:, :, ::1], i8, i8, f8[::1], i8, i4[:, :, ::1], i1[::1],"
    " f8[::1], i4[::1], i4[:, ::1], u8[:, ::1], f8[:, ::1], i8[::1])"
)
def _descend(
    starts: Integers,
    neighbours: Integers,
    twins: Integers,
    balls: Bits,
    candidate: int,
    ends: int,
    worth: NDArray[np.float64],
    budget: int,
    stack: Integers,
    marks: NDArray[np.int8],
    shares: NDArray[np.float64],
    tokens: Integers,
    scratch: Integers,
    due: Bits,
    merits: Merits,
    counters: Counters,
) -> None:
    """Work off a stack of propagated nodes, top first, and write the proof to `tokens`.

    Branch by filling the ends until `ends` positions are filled, then by looking ahead. Stop
    after `budget` steps, when an array is full, or at an ordering, which is left on top.
    """
    size = len(starts) - 1
    top, written = counters[TOP], counters[TOKENS]
    while 0 < top < len(stack) and written + size + 6 <= len(tokens) and counters[STEPS] < budget:
        node, mark, share = stack[top - 1], marks[top - 1], shares[top - 1]
        if mark & AFTER_REVERSAL:
            tokens[written], tokens[written + 1] = SYMMETRY, 1
            for vertex in range(size):
                tokens[written + 2 + vertex] = vertex
            written += size + 2
        if mark < DEAD and len(balls):
            tokens[written] = SHAVE
            written, counters[OVERFLOW] = written + 1, -1
            mark = shave(starts, neighbours, balls, candidate, budget, node, scratch, due, counters)
            if mark == PAUSED:
                marks[top - 1] = OPEN
                break
            cause = 0 if mark == DEAD else crowded_stretch(node, scratch)
            if cause or mark == DEAD:
                mark, node[0, 0] = DEAD, cause
                if counters[OVERFLOW] >= 0:
                    blame(counters[OVERFLOW], candidate // 10, merits)
        counters[NODES] += 1
        if mark >= DEAD:
            cause = node[0, 0]  # A dead node has no more use for its windows.
            tokens[written] = CROWDED if cause else FAILED
            tokens[written + 1], tokens[written + 2] = cause // size, cause % size
            written += 3 if cause else 1
            top -= 1
            continue
        side, vertex, deadline, ways = fill_an_end(starts, node, ends)
        if side == -1:
            counters[FOUND] = 1
            break
        if side == -2:
            probes = FIRST_PROBES if share > 0.2 else PROBES  # The first choices weigh the most.
            side, vertex, deadline, ways = look_ahead(
                starts, neighbours, candidate, node, probes, worth, scratch, merits, counters
            )
        tokens[written], tokens[written + 1] = SPLIT + side, vertex
        tokens[written + 2] = size - 1 - deadline if side else deadline
        written += 3

        child = stack[top]
        start_child(node, child, scratch)
        child[side, vertex] = deadline
        marks[top], shares[top] = OPEN, share / ways if ways else 0.0
        if not ways or not settle(starts, neighbours, candidate, child, scratch, counters):
            marks[top], child[0, 0] = DEAD, counters[CAUSE]

        # The second child takes its parent's place.
        start_child(node, node, scratch)
        reversible = True
        for other in range(size):
            reversible &= node[0, other] == node[1, other]
        last, mirrored_last = node[0, vertex], node[1, vertex]
        for other in range(size):
            alike = node[0, other] == last and node[1, other] == mirrored_last
            if alike and twins[other] == twins[vertex]:
                node[1 - side, other] = size - 2 - deadline
                if reversible:
                    node[side, other] = size - 2 - deadline
        counters[STEPS] += 6 * size
        marks[top - 1] = AFTER_REVERSAL * reversible
        if not settle(starts, neighbours, candidate, node, scratch, counters):
            marks[top - 1], node[0, 0] = marks[top - 1] | DEAD, counters[CAUSE]
        shares[top - 1] = share - shares[top]
        top += 1
    counters[TOP], counters[TOKENS] = top, written
