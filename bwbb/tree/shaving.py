"""Shaving: a vertex cannot lie so near an end that its ball overfills a stretch at that end.

docs/certificates.md states the rule. Like propagation's, its fixpoint is part of the format.
"""

from typing import NamedTuple

import numpy as np

from bwbb.compiled import Record, count_bits, helper, kernel
from bwbb.distances import Bits
from bwbb.graph import Graph, Table
from bwbb.model.certificate import FAILED, SHAVE
from bwbb.tree import propagation
from bwbb.tree.balls import Balls
from bwbb.tree.nodes import DEAD, OPEN, Node, Step
from bwbb.tree.propagation import Propagator, reach_fixpoint, start_child, unsigned

PAUSED = -1
LEAST_WORK = 50
"""Each pause costs a step in the cache, so shaving may overrun a very short task."""


class Overflow(Record):
    """The last stretch that a ball overfilled: its side, or -1, and its last position."""

    side: int
    end: int


class Shaver(NamedTuple):
    balls: Balls
    due: Bits
    """For each position, the vertices that are due by it."""
    shaved: Table
    """The deadlines at the last pass, or n before the first."""
    overflow: Overflow

    @classmethod
    def of(cls, graph: Graph, balls: Balls) -> "Shaver":
        due = np.empty((graph.vertices, balls.shape[2]), np.uint64)
        return cls(balls, due, np.empty((2, graph.vertices), np.int32), Overflow())


def shaving_step(
    graph: Graph, candidate: int, balls: Balls, node: Node, work: float
) -> tuple[float, Step] | None:
    """The work done and the step to the shaved node, if that is another."""
    before = node.deadlines(graph.vertices)
    after, propagator = before.copy(), Propagator.of(graph, candidate)
    budget = int(max(work, LEAST_WORK) * propagation.STEPS_PER_UNIT)
    state = shave(propagator, Shaver.of(graph, balls), budget, after)
    work = 0.2 + int(propagator.meter.steps) / propagation.STEPS_PER_UNIT
    if state == DEAD:
        return work, Step.of_tokens([[SHAVE, FAILED]])
    if np.array_equal(before, after):
        return None
    return work, Step.of_tokens([[SHAVE], []], [Node.single(after, node.share, node.symmetric)], 0)


@helper
def _volume(deadlines: Table) -> int:
    total = 0
    for side in range(2):
        for vertex in range(deadlines.shape[1]):
            total += deadlines[side, vertex]
    return total


@helper
def _shave_side(shaver: Shaver, candidate: int, side: int, deadlines: Table) -> int:
    """One pass of the ball rule from one end. Return the steps taken, negated on failure.

    Only stretches in which more vertices have fallen due since the last pass are tried again.
    """
    balls, due, (radii, size, words) = shaver.balls, shaver.due, shaver.balls.shape
    own, opposite, shaved = deadlines[side], deadlines[1 - side], shaver.shaved[side]
    shortest, longest, unplaced = size if shaved[0] < size else 0, 0, 0
    for vertex in range(size):
        if own[vertex] < shaved[vertex]:
            shortest, longest = min(shortest, own[vertex]), max(longest, shaved[vertex])
        if own[vertex] + opposite[vertex] >= size:
            unplaced = max(unplaced, own[vertex])
        shaved[vertex] = own[vertex]
    longest = min(longest, unplaced) - 1
    if shortest > longest:
        return size

    for position in range(size):
        for word in range(words):
            due[position, word] = 0
    for vertex in range(size):
        due[unsigned(own[vertex]), vertex >> 6] |= np.uint64(1 << (vertex & 63))
    for position in range(1, longest + 1):
        for word in range(words):
            due[position, word] |= due[position - 1, word]

    counted = size
    for vertex in range(size):
        first, end = size - 1 - opposite[vertex], longest
        if first == own[vertex] or end < first + candidate:
            continue
        radius = min(radii - 1, unsigned(end - first) // unsigned(candidate))
        reached = first + radius * candidate
        while end >= shortest:
            while end < reached:
                radius, reached = radius - 1, reached - candidate
            if radius <= 0:
                break
            inside = 0
            for word in range(words):
                inside += count_bits(
                    balls[unsigned(radius), vertex, word] | due[unsigned(end), word]
                )
            counted += 1
            if inside <= end + 1:  # Only a stretch of fewer positions than this can overflow.
                end = inside - 2
                continue
            first, reached = end - radius * candidate + 1, end + 1
            shaver.overflow.side, shaver.overflow.end = side, end
            if first > own[vertex]:
                return -counted * (7 + words // 2)
        opposite[vertex] = size - 1 - first
    return counted * (7 + words // 2)


@kernel
def shave(work: Propagator, shaver: Shaver, budget: int, deadlines: Table) -> int:
    """Shave and propagate a propagated node, to the fixpoint. Return OPEN, DEAD or PAUSED.

    It pauses only once it has changed something, so a pause is always progress.
    """
    start_child(work, deadlines, deadlines)
    shaver.overflow.side = -1
    for side in range(2):
        for vertex in range(deadlines.shape[1]):
            shaver.shaved[side, vertex] = deadlines.shape[1]
    side, calm, volume = 0, 0, _volume(deadlines)
    while calm < 2 and len(shaver.balls):
        steps = _shave_side(shaver, work.candidate, side, deadlines)
        work.meter.steps += abs(steps)
        side, calm = 1 - side, calm + 1
        if steps > 0 and _volume(deadlines) < volume:
            steps = reach_fixpoint(work, deadlines)
            work.meter.steps += abs(steps)
            calm, volume = 0, _volume(deadlines)
        if steps < 0:
            return DEAD
        if not calm and work.meter.steps > budget:
            return PAUSED
    return OPEN
