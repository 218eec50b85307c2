"""Works off a node depth first, for one task."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.compiled import Record, kernel
from bwbb.graph import Integers, invert
from bwbb.methods.descent.filling import FILLED, PLACED, fill_an_end
from bwbb.methods.descent.looking_ahead import Lookout, blame, look_ahead
from bwbb.methods.interface import Outcome, Task
from bwbb.model.certificate import CROWDED, FAILED, SHAVE, SPLIT, SYMMETRY
from bwbb.tree import propagation
from bwbb.tree.nodes import AFTER_REVERSAL, DEAD, OPEN, Node, Stack, Step
from bwbb.tree.propagation import ALIVE, Propagator, crowded_stretch, settle, start_child
from bwbb.tree.shaving import PAUSED, Shaver, shave
from bwbb.tree.splitting import Split

STACK_ENTRIES, MOST_TOKENS = 2**22, 2**21
"""A task pauses when either is full, so more spares pauses and takes memory."""
GLANCE = 15
"""Work that a root gets before automorphisms are sought, since most roots need no more."""


class Counts(Record):
    stacked: int
    written: int
    nodes: int


class Course(NamedTuple):
    """One task's way down a tree. It fills `ends` positions at the ends, then looks ahead."""

    twins: Integers
    ends: int
    budget: int
    stack: Stack
    tokens: Integers
    counts: Counts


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
        propagator, lookout = (
            Propagator.of(graph, task.candidate),
            Lookout.of(size, task.candidate, task.lessons, task.seed),
        )
        course = Course(task.part.twins, ends, budget, stack, tokens, counts)
        found = _descend(propagator, Shaver.of(graph, balls), lookout, course)
        top, nodes, steps = int(counts.stacked), int(counts.nodes), int(propagator.meter.steps)
        outcome = Outcome(1 + steps / propagation.STEPS_PER_UNIT, lessons=lookout.merits)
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


@kernel
def _descend(work: Propagator, shaver: Shaver, lookout: Lookout, course: Course) -> bool:
    """Work off the stack of propagated nodes, top first, and write the proof.

    Stop when the budget is spent, an array is full, or at an order, which is left on top.
    Say whether it was an order.
    """
    twins, ends, budget, (stack, marks, shares, causes), tokens, counts = course
    size, top, written, side = len(twins), counts.stacked, counts.written, 0
    while 0 < top < len(stack) and written + size + 6 <= len(tokens) and work.meter.steps < budget:
        node, mark, share = stack[top - 1], marks[top - 1], shares[top - 1]
        if mark & AFTER_REVERSAL:
            tokens[written], tokens[written + 1] = SYMMETRY, 1
            for vertex in range(size):
                tokens[written + 2 + vertex] = vertex
            written += size + 2
        if mark < DEAD and len(shaver.balls):
            tokens[written], written = SHAVE, written + 1
            mark = shave(work, shaver, budget, node)
            if mark == PAUSED:
                marks[top - 1] = OPEN
                break
            causes[top - 1] = 0 if mark == DEAD else crowded_stretch(work, node)
            if causes[top - 1] or mark == DEAD:
                mark, overflow = DEAD, shaver.overflow
                if overflow.side >= 0:
                    blame(lookout.merits, work.candidate, overflow.side, overflow.end)
        counts.nodes += 1
        if mark >= DEAD:
            cause = causes[top - 1]
            tokens[written] = CROWDED if cause else FAILED
            tokens[written + 1], tokens[written + 2] = cause // size, cause % size
            written += 3 if cause else 1
            top -= 1
            continue
        side, vertex, deadline, ways = fill_an_end(work.starts, node, ends)
        if side == PLACED:
            break
        if side == FILLED:
            vertex, deadline = look_ahead(work, shaver.balls, lookout, node, share)
            side, ways = 0, 2
        tokens[written], tokens[written + 1] = SPLIT + side, vertex
        tokens[written + 2] = size - 1 - deadline if side else deadline
        written += 3

        child = stack[top]
        start_child(work, node, child)
        child[side, vertex] = deadline
        causes[top] = settle(work, child)
        marks[top] = DEAD * (causes[top] != ALIVE)
        shares[top] = share / ways if causes[top] == ALIVE else 0.0

        # The second child takes its parent's place.
        start_child(work, node, node)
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
        work.meter.steps += 6 * size
        causes[top - 1] = settle(work, node)
        marks[top - 1] = AFTER_REVERSAL * reversible | DEAD * (causes[top - 1] != ALIVE)
        shares[top - 1] = share - shares[top]
        top += 1
    counts.stacked, counts.written = top, written
    return side == PLACED
