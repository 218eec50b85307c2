"""The compiled depth-first search, which writes its proof as it goes."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.graph import Integers, Table
from bwbb.kernels import Record, helper, kernel
from bwbb.methods.descent.filling import FILLED, PLACED, fill_an_end
from bwbb.methods.descent.looking_ahead import Lookout, look_ahead
from bwbb.methods.descent.merits import blame_stretch, credit_vertex
from bwbb.methods.descent.probing import NONE, Prober, begin, finish, judge, next_probe
from bwbb.model.certificate import CROWDED, FAILED, SHAVE, SPLIT, SYMMETRY
from bwbb.tree.nodes import AFTER_REVERSAL, DEAD, OPEN, Stack
from bwbb.tree.propagation import Propagator, copy_windows, propagate, start_child
from bwbb.tree.shaving import ALIVE, PAUSED, Shaver, shave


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
        alike = node[0, other] == last and node[1, other] == mirrored_last
        if alike and twins[other] == twins[vertex]:
            node[1 - side, other] = size - 2 - deadline
            if reversible:
                node[side, other] = size - 2 - deadline
    work.meter.steps += 6 * size
    return AFTER_REVERSAL if reversible else OPEN


@kernel
def descend(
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
