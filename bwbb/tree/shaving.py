"""Shaving: a vertex cannot lie so near an end that its ball overfills a stretch at that end.

docs/certificates.md states the rule. Like propagation's, its fixpoint is part of the format.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.distances import Bits
from bwbb.graph import Graph, Integers, Table
from bwbb.kernels import Record, helper, kernel
from bwbb.kernels.vectors import LANES, accumulate, count_union, first_below
from bwbb.model.certificate import FAILED, SHAVE
from bwbb.tree import propagation
from bwbb.tree.balls import Balls
from bwbb.tree.nodes import Node, Step
from bwbb.tree.propagation import (
    Propagator,
    copy_windows,
    crowded_stretch,
    propagate,
    unsigned,
)

ALIVE, PAUSED = -1, -2
UNCHANGED = 2**15 - 1
"""In place of a stretch's spare positions. No tree is searched on so many vertices."""
LEAST_WORK = 50
"""Each pause costs a step in the cache, so shaving may overrun a very short task."""


class Overflow(Record):
    """The last stretch that a ball overfilled: its side, or -1, and its last position."""

    side: int
    end: int


class Stretches(NamedTuple):
    """Those at one end, by their last position."""

    due: Bits
    counts: Integers
    """Of the vertices that are due."""
    earlier: Integers
    """For counting those that were due at the last pass."""
    spares: NDArray[np.int16]


class Trials(NamedTuple):
    """Balls of one radius, each with the stretches that it is yet to be tried against."""

    vertices: Integers
    ends: Integers
    stops: Integers
    insides: Integers


class Shaver(NamedTuple):
    balls: Balls
    shaved: Table
    """Wider windows that needed no more shaving, or n. Only what differs is tried again."""
    stretches: Stretches
    trials: Trials
    overflow: Overflow

    @classmethod
    def of(cls, graph: Graph, balls: Balls) -> "Shaver":
        size = graph.vertices
        due, rows = np.empty((size, balls.shape[2]), np.uint64), np.empty((6, size + 1), np.int32)
        stretches = Stretches(due, rows[0], rows[1], np.zeros(size + LANES, np.int16))
        shaved = np.full((2, size), size, np.int32)
        return cls(balls, shaved, stretches, Trials(*rows[2:]), Overflow())


def shaving_step(
    graph: Graph, candidate: int, balls: Balls, node: Node, work: float
) -> tuple[float, Step] | None:
    """The work done and the step to the shaved node, if that is another."""
    before = node.deadlines(graph.vertices)
    after, propagator = before.copy(), Propagator.of(graph, candidate)
    budget = int(max(work, LEAST_WORK) * propagation.STEPS_PER_UNIT)
    state = shave(propagator, Shaver.of(graph, balls), budget, after)
    work = 0.2 + int(propagator.meter.steps) / propagation.STEPS_PER_UNIT
    if state == 0:
        return work, Step.of_tokens([[SHAVE, FAILED]])
    if np.array_equal(before, after):
        return None
    return work, Step.of_tokens([[SHAVE], []], [Node.single(after, node.share, node.symmetric)], 0)


@helper
def volume(deadlines: Table) -> int:
    """The widths of all windows, less one each."""
    size, total = deadlines.shape[1], 0
    for vertex in range(size):
        total += deadlines[0, vertex] + deadlines[1, vertex]
    return total - size * (size - 1)


@helper
def _changed_stretches(shaver: Shaver, side: int, deadlines: Table) -> tuple[int, int]:
    """Fill in the stretches in which more vertices have fallen due. Return their range of ends."""
    (due, counts, earlier, spares), size = shaver.stretches, deadlines.shape[1]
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
        spares[end] = end + 1 - now if is_first or now > before else UNCHANGED
    return start, stop


@helper
def _shave_side(shaver: Shaver, candidate: int, side: int, deadlines: Table) -> int:
    """One pass of the ball rule from one end. Return the steps taken, negated on failure.

    A stretch needs only the largest ball that could cut a window, so radii go from large to small.
    All vertices take each step together: short independent loops keep the processor full.
    """
    balls, (radii, size, words) = shaver.balls, shaver.balls.shape
    (due, counts, _, spares), (vertices, ends, stops, insides) = shaver.stretches, shaver.trials
    own, opposite = deadlines[side], deadlines[1 - side]
    shortest, longest = _changed_stretches(shaver, side, deadlines)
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
                kept += int(end < stop)
            count, steps = kept, steps + count + kept * (5 + words // 4)
            for index in range(count):
                ball = radius * size + vertices[index]
                insides[index] = count_union(balls, ball, due, ends[index])
            for index in range(count):
                inside, end = insides[index], int(ends[index])
                if inside > end + 1:  # It overfills every stretch of fewer positions than that.
                    shaver.overflow.side, shaver.overflow.end = side, end
                    cut = unsigned(vertices[index])
                    opposite[cut] = size - inside + reach
                    if opposite[cut] + own[cut] < size - 1:
                        return -steps
                    ends[index] = inside - 1
                    continue
                # A longer stretch gains no more from the ball, so only a fuller one can overflow.
                gained, step = inside - counts[unsigned(end)], LANES
                while step == LANES and end < stops[index]:
                    step = first_below(spares, end, gained)
                    end += step
                ends[index] = end
    return steps


@kernel
def shave(work: Propagator, shaver: Shaver, budget: int, deadlines: Table) -> int:
    """Shave and propagate a propagated node, to the fixpoint.

    Return ALIVE or PAUSED, or else a crowded stretch, or 0 if propagation fails.
    It pauses only once it has changed something, so a pause is always progress.
    """
    copy_windows(deadlines, work.seen)
    shaver.overflow.side = -1
    side, calm, before = 0, 0, volume(deadlines)
    while calm < 2 and len(shaver.balls):
        steps = _shave_side(shaver, work.candidate, side, deadlines)
        work.meter.steps += abs(steps)
        side, calm = 1 - side, calm + 1
        if steps < 0:
            return 0
        if volume(deadlines) < before:
            if not propagate(work, deadlines):
                return 0
            calm, before = 0, volume(deadlines)
            if work.meter.steps > budget:
                return PAUSED
    work.meter.steps += 8 * deadlines.shape[1]
    return crowded_stretch(work, deadlines) or ALIVE
