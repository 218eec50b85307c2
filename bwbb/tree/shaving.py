"""Shaving: a vertex cannot lie so near an end that its ball overfills a prefix at that end.

A vertex at position p makes all vertices within h edges of it due in the prefix that ends at
p + hK. If that prefix cannot hold them, besides those that are due there already, p is removed from
the vertex's window.

docs/certificates.md states the rule. Like propagation's, its fixpoint is part of the format.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.distances import Bits
from bwbb.graphs.graph import Graph, Integers, Table
from bwbb.kernels import helper, kernel
from bwbb.kernels.vectors import LANES, accumulate, count_union, first_below
from bwbb.model.certificate import FAILED, HALL_INTERVAL, SHAVE
from bwbb.parameters import depth_first as tuned
from bwbb.tree import propagation
from bwbb.tree.balls import Balls
from bwbb.tree.nodes import Node, Step
from bwbb.tree.propagation import (
    Conflict,
    Propagator,
    copy_windows,
    find_hall_violation,
    propagate,
    unsigned,
)
from bwbb.tree.status import ALIVE, DEAD, HALL_VIOLATED, PAUSED

UNCHANGED = 2**15 - 1
"""Stands for the slack of a prefix that need not be tried. No tree has so many vertices."""


class Prefixes(NamedTuple):
    """The prefixes at one end, by their last position."""

    due: Bits
    counts: Integers
    """How many vertices are due in each."""
    earlier: Integers
    """Scratch space for counting the vertices that were due at the last pass."""
    slacks: NDArray[np.int16]


class Trials(NamedTuple):
    """Balls of one radius, each with the prefixes that it is yet to be tried against."""

    vertices: Integers
    ends: Integers
    stops: Integers
    """With `ends`, the range of the last positions of those prefixes."""
    insides: Integers
    """How many vertices the first of them would hold, with the ball."""


class Shaver(NamedTuple):
    balls: Balls
    shaved: Table
    """Wider windows that needed no more shaving, or n. Only what differs is tried again."""
    prefixes: Prefixes
    trials: Trials
    conflict: Conflict

    @classmethod
    def of(cls, graph: Graph, balls: Balls) -> "Shaver":
        size = graph.vertices
        due, rows = np.empty((size, balls.shape[2]), np.uint64), np.empty((6, size + 1), np.int32)
        prefixes = Prefixes(due, rows[0], rows[1], np.zeros(size + LANES, np.int16))
        shaved = np.full((2, size), size, np.int32)
        return cls(balls, shaved, prefixes, Trials(*rows[2:]), Conflict())


def shaving_step(
    graph: Graph, candidate: int, balls: Balls, node: Node, work: float
) -> tuple[float, Step] | None:
    """Shave a node. Return the work done and the step to the result, or None if nothing changes."""
    before = node.deadlines(graph.vertices)
    after, propagator = before.copy(), Propagator.of(graph, candidate)
    budget = int(max(work, tuned.MIN_SHAVING_WORK) * propagation.STEPS_PER_UNIT)
    shaver = Shaver.of(graph, balls)
    status = shave(propagator, shaver, budget, after)
    work = 0.2 + int(propagator.meter.steps) / propagation.STEPS_PER_UNIT
    if status == DEAD:
        return work, Step.of_tokens([[SHAVE, FAILED]])
    if status == HALL_VIOLATED:
        leaf = [HALL_INTERVAL, shaver.conflict.hall_first, shaver.conflict.hall_last]
        return work, Step.of_tokens([[SHAVE, *leaf] if len(balls) else leaf])
    if np.array_equal(before, after):
        return None
    return work, Step.of_tokens([[SHAVE], []], [Node.single(after, node.share, node.symmetric)], 0)


@helper
def volume(deadlines: Table) -> int:
    """The positions in all windows, less one for each vertex. It is 0 for an order."""
    size, total = deadlines.shape[1], 0
    for vertex in range(size):
        total += deadlines[0, vertex] + deadlines[1, vertex]
    return total - size * (size - 1)


@helper
def _changed_prefixes(shaver: Shaver, side: int, deadlines: Table) -> tuple[int, int]:
    """Fill in the prefixes in which more vertices have fallen due. Return their range of ends."""
    (due, counts, earlier, slacks), size = shaver.prefixes, deadlines.shape[1]
    own, opposite, shaved = deadlines[side], deadlines[1 - side], shaver.shaved[side]
    is_first = shaved[0] == size
    start, stop, unplaced = 0 if is_first else size, 0, 0
    for vertex in range(size):
        changed = own[vertex] < shaved[vertex]
        start = min(start, own[vertex] if changed else size)
        stop = max(stop, shaved[vertex] if changed else 0)
        unplaced = max(unplaced, own[vertex] if own[vertex] + opposite[vertex] >= size else 0)
    stop = min(stop, unplaced)
    if start >= stop:
        return 0, 0
    for position in range(size + 1):
        counts[position] = earlier[position] = 0
    for word in range(stop * due.shape[1]):
        due.flat[word] = 0
    for vertex in range(size):
        due[unsigned(own[vertex]), vertex >> 6] |= np.uint64(1 << (vertex & 63))
        counts[unsigned(own[vertex])] += 1
        earlier[unsigned(shaved[vertex])] += 1
        shaved[vertex] = own[vertex]
    accumulate(due, stop)
    now = before = 0
    for end in range(stop):
        now, before = now + counts[end], before + earlier[end]
        counts[end] = now
        slacks[end] = end + 1 - now if is_first or now > before else UNCHANGED
    return start, stop


@helper
def _shave_side(shaver: Shaver, candidate: int, side: int, deadlines: Table) -> tuple[bool, int]:
    """One pass of the ball rule from one end. Return whether the node lives, and the steps taken.

    A prefix needs only the largest ball that could cut a window, so radii go from large to small.
    All vertices take each step together: short independent loops keep the processor full.
    """
    balls, (radii, size, words) = shaver.balls, shaver.balls.shape
    (due, counts, _, slacks), (vertices, ends, stops, insides) = shaver.prefixes, shaver.trials
    own, opposite, conflict = deadlines[side], deadlines[1 - side], shaver.conflict
    shortest, longest = _changed_prefixes(shaver, side, deadlines)
    steps = size + longest * (4 + words // 2)
    largest = min(radii - 1, (longest - 1) // candidate)
    for radius in range(largest, 0, -1):
        reach, band, count = radius * candidate, size if radius == largest else candidate, size
        for vertex in range(size):
            first = size - 1 - opposite[vertex]
            vertices[vertex], ends[vertex] = vertex, max(shortest, first + reach)
            stops[vertex] = min(longest, min(first + band, own[vertex]) + reach)
        while count:
            kept = 0
            for index in range(count):
                place, end, stop = unsigned(kept), ends[index], stops[index]
                vertices[place], ends[place], stops[place] = vertices[index], end, stop
                kept += 1 if end < stop else 0
            count, steps = kept, steps + count + kept * (5 + words // 4)
            for index in range(count):
                ball = radius * size + vertices[index]
                insides[index] = count_union(balls, ball, due, ends[index])
            for index in range(count):
                inside, end = insides[index], int(ends[index])
                if inside > end + 1:  # It overfills every prefix of fewer positions than that.
                    conflict.has_overflow, conflict.side, conflict.prefix_end = 1, side, end
                    cut = unsigned(vertices[index])
                    opposite[cut] = size - inside + reach
                    if opposite[cut] + own[cut] < size - 1:
                        return False, steps
                    ends[index] = inside - 1
                    continue
                # A longer prefix gains no more from the ball, so only a fuller one can overflow.
                gained, step = inside - counts[unsigned(end)], LANES
                while step == LANES and end < stops[index]:
                    step = first_below(slacks, end, gained)
                    end += step
                ends[index] = end
    return True, steps


@kernel
def shave(propagator: Propagator, shaver: Shaver, budget: int, deadlines: Table) -> int:
    """Shave and propagate a propagated node to the fixpoint, and return its status.

    It pauses only once it has changed something, so a pause is always progress.
    """
    copy_windows(deadlines, propagator.seen)
    shaver.conflict.has_overflow = 0
    side, idle_passes, before = 0, 0, volume(deadlines)
    while idle_passes < 2 and len(shaver.balls):
        alive, steps = _shave_side(shaver, propagator.candidate, side, deadlines)
        propagator.meter.steps += steps
        side, idle_passes = 1 - side, idle_passes + 1
        if not alive:
            return DEAD
        if volume(deadlines) < before:
            if not propagate(propagator, deadlines):
                return DEAD
            idle_passes, before = 0, volume(deadlines)
            if propagator.meter.steps > budget:
                return PAUSED
    propagator.meter.steps += 8 * deadlines.shape[1]
    return HALL_VIOLATED if find_hall_violation(propagator, deadlines, shaver.conflict) else ALIVE
