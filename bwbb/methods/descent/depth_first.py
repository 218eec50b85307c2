"""Works off a node depth first, for one task."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.compiled import Record, helper, kernel
from bwbb.graph import Integers, Table, invert
from bwbb.methods.descent.filling import FILLED, PLACED, fill_an_end
from bwbb.methods.descent.looking_ahead import Lookout, look_ahead
from bwbb.methods.descent.merits import Merits, blame_stretch, credit_vertex
from bwbb.methods.descent.probing import NONE, Prober, begin, finish, judge, next_probe
from bwbb.methods.interface import Outcome, Task
from bwbb.model.certificate import CROWDED, FAILED, SHAVE, SPLIT, SYMMETRY
from bwbb.tree import propagation
from bwbb.tree.nodes import AFTER_REVERSAL, DEAD, OPEN, Node, Stack, Step
from bwbb.tree.propagation import Propagator, copy_windows, propagate, start_child
from bwbb.tree.shaving import ALIVE, PAUSED, Shaver, shave
from bwbb.tree.splitting import Split

STACK_ENTRIES, MOST_TOKENS = 2**22, 2**21
"""A task pauses when either is full, so more spares pauses and takes memory."""
GLANCE = 15
"""Work that a root gets before automorphisms are sought, since most roots need no more."""


class Counts(Record):
    stacked: int
    written: int
    nodes: int


class Origins(NamedTuple):
    """Where each stacked node comes from. A paused search forgets this."""

    parents: Annotated[Integers, 3]
    vertices: Integers
    """The vertex that the parent was split on, or NONE."""
    begun: NDArray[np.int64]
    """For a second child, the steps taken before its sibling began."""


class Course(NamedTuple):
    """One task's way down a tree. It fills `ends` positions at the ends, then looks ahead."""

    twins: Integers
    ends: int
    budget: int
    stack: Stack
    origins: Origins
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
        found = _descend(propagator, shaver, lookout, Prober.of(size), course)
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


@helper
def _write(course: Course, token: int, one: int, other: int) -> None:
    """Splits and crowded stretches have two numbers after their token."""
    tokens, written = course.tokens, course.counts.written
    tokens[written], tokens[written + 1], tokens[written + 2] = token, one, other
    course.counts.written += 1 if token in (SHAVE, FAILED) else 3


@helper
def _write_leaf(course: Course, cause: int) -> None:
    size = len(course.twins)
    _write(course, CROWDED if cause else FAILED, cause // size, cause % size)


@helper
def _write_reversal(course: Course) -> None:
    _write(course, SYMMETRY, 1, 0)
    for vertex in range(1, len(course.twins)):
        course.tokens[course.counts.written] = vertex
        course.counts.written += 1


@helper
def _become_second_child(
    work: Propagator, twins: Integers, node: Table, side: int, vertex: int, deadline: int
) -> int:
    """Leave out the first child, with its images under twins and reversal. Return the mark."""
    size, reversible = len(twins), True
    copy_windows(node, work.seen)
    for other in range(size):
        reversible &= node[0, other] == node[1, other]
    last, mirrored_last = node[0, vertex], node[1, vertex]
    for other in range(size):
        if twins[other] == twins[vertex] and (node[0, other], node[1, other]) == (
            last,
            mirrored_last,
        ):
            node[1 - side, other] = size - 2 - deadline
            if reversible:
                node[side, other] = size - 2 - deadline
    work.meter.steps += 6 * size
    return AFTER_REVERSAL if reversible else OPEN


@kernel
def _descend(
    work: Propagator, shaver: Shaver, lookout: Lookout, prober: Prober, course: Course
) -> bool:
    """Work off the stack of propagated nodes, top first, and write the proof.

    Stop when the budget is spent, an array is full, or at an order, which is left on top.
    Say whether it was an order.
    """
    twins, ends, budget, (stack, marks, shares, causes), origins, tokens, counts = course
    merits, meter, overflow = lookout.merits, work.meter, shaver.overflow
    shaving, room = len(shaver.balls) > 0, len(tokens) - len(twins) - 12
    size, top, side, until = len(twins), counts.stacked, 0, NONE
    while 0 < top < len(stack) and counts.written <= room and meter.steps < budget:
        node, mark, share = stack[top - 1], marks[top - 1], shares[top - 1]
        if mark & AFTER_REVERSAL:
            _write_reversal(course)
        cause = int(causes[top - 1])
        if mark < DEAD:
            if shaving:
                _write(course, SHAVE, 0, 0)
            copy_windows(origins.parents[top - 1], shaver.shaved)
            cause = shave(work, shaver, budget, node)
            if cause == PAUSED:
                marks[top - 1] = OPEN
                break
            if cause != ALIVE and overflow.side >= 0:
                blame_stretch(merits, work.candidate, overflow.side, overflow.end)
        counts.nodes += 1
        if cause != ALIVE:
            _write_leaf(course, cause)
            if origins.vertices[top - 1] != NONE:
                credit_vertex(merits, origins.vertices[top - 1])
            finish(merits, prober, 1.0)
            top, until = top - 1, NONE
            continue

        if until == NONE:
            sibling_steps = meter.steps - origins.begun[top - 1]
            allowance = begin(merits, prober, sibling_steps, share) if shaving else 0
            until = min(budget, meter.steps + allowance)
        child, probed, shaved = stack[top], False, False
        vertex = deadline = ways = 0
        while not probed and meter.steps < until:
            deadline = next_probe(merits, prober, node)
            if deadline == NONE:
                break
            side, vertex = prober.at.side, prober.at.vertex
            start_child(work, node, child, side, vertex, deadline)
            copy_windows(node, shaver.shaved)
            shaved = propagate(work, child)
            cause = shave(work, shaver, until, child) if shaved else 0
            probed = cause >= 0
            judge(prober, probed)
        if not probed:
            finish(merits, prober, 0.0)
            until = NONE
            side, vertex, deadline, ways = fill_an_end(work.starts, node, ends)
            if side == PLACED:
                break
            if side == FILLED:
                vertex, deadline = look_ahead(work, shaver.balls, lookout, node, share)
                side, ways = 0, 2
        _write(course, SPLIT + side, vertex, size - 1 - deadline if side else deadline)

        if probed:
            if shaved:
                _write(course, SHAVE, 0, 0)
            _write_leaf(course, cause)
            counts.nodes += 1
        else:
            start_child(work, node, child, side, vertex, deadline)
            alive = propagate(work, child)
            marks[top], causes[top] = OPEN if alive else DEAD, 0
            shares[top] = share / ways if alive else 0.0
            shares[top - 1] = share - shares[top]
            copy_windows(node, origins.parents[top])
            origins.vertices[top] = vertex
            origins.begun[top - 1], origins.begun[top] = meter.steps, budget
        copy_windows(node, origins.parents[top - 1])
        origins.vertices[top - 1] = NONE if probed else vertex
        marks[top - 1] = _become_second_child(work, twins, node, side, vertex, deadline)
        if not propagate(work, node):
            marks[top - 1], causes[top - 1] = marks[top - 1] | DEAD, 0
        top += 0 if probed else 1
    counts.stacked = top
    return side == PLACED
