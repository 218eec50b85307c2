"""Shaving: a vertex cannot lie so near an end that its ball overfills a stretch at that end.

docs/certificates.md states the rule. Like propagation's, its fixpoint is part of the format.
"""

import math
import threading
from functools import lru_cache

import numpy as np

from bwbb.checker.balls import NO_BALLS, Bits, ball_table
from bwbb.compiled import count_bits, helper, kernel
from bwbb.graph import Graph, Integers
from bwbb.search import propagation, windows
from bwbb.search.nodes import DEAD, FAILED, OPEN, SHAVE, Node, Step
from bwbb.search.propagation import (
    COUNTERS,
    OVERFLOW,
    SHAVED,
    STEPS,
    Counters,
    reach_fixpoint,
    start_child,
    unsigned,
)
from bwbb.search.tasks import Outcome, Task

PAUSED = -1
MOST_BALL_BYTES = 150_000_000
"""Beyond this, counting balls takes too long to pay."""
BALL_MEMORY_SHARE = 0.25
LEAST_WORK = 50
"""Each pause costs a step in the cache, so shaving may overrun a very short task."""


class _Tables:
    """One graph's table. That of a smaller candidate serves too, as it only has more radii."""

    def __init__(self) -> None:
        self._table, self._least_served, self._largest_refused = NO_BALLS, math.inf, 0
        self._lock = threading.Lock()  # A caller's threads may each solve this graph.

    def get(self, graph: Graph, candidate: int, most_bytes: int) -> Bits:
        with self._lock:
            if self._largest_refused < candidate < self._least_served:
                self._table, self._least_served = NO_BALLS, math.inf  # Make room first.
                if (table := ball_table(graph, candidate, most_bytes)) is None:
                    self._largest_refused = candidate
                else:
                    self._table, self._least_served = table, candidate
            return self._table if candidate >= self._least_served else NO_BALLS


@lru_cache(maxsize=1)
def _tables_of(digest: str, most_bytes: int) -> _Tables:
    return _Tables()


forget_balls = _tables_of.cache_clear


def balls_for(task: Task) -> Bits:
    """The table, or an empty one for a graph that is too large to shave."""
    graph, room = task.part.graph, min(MOST_BALL_BYTES, int(BALL_MEMORY_SHARE * task.memory))
    tables = _tables_of(graph.digest, room)
    return tables.get(graph, task.candidate, room) if task.shaving else NO_BALLS


def first_step(task: Task) -> Outcome | None:
    """What a job does before its own work: the step to the shaved node, if that is another."""
    assert task.node is not None
    graph, node = task.part.graph, task.node
    before = node.deadlines(graph.vertices)
    after, counters = before.copy(), np.zeros(COUNTERS, np.int64)
    balls = balls_for(task)
    state = shave(
        graph.starts,
        graph.neighbours,
        balls,
        task.candidate,
        int(max(task.work, LEAST_WORK) * propagation.STEPS_PER_UNIT),
        after,
        windows.fresh_scratch(graph.vertices),
        np.empty((graph.vertices, balls.shape[2]), np.uint64),
        counters,
    )
    work = 0.2 + int(counters[STEPS]) / propagation.STEPS_PER_UNIT
    if state == DEAD:
        return Outcome(work, Step.of_tokens([[SHAVE, FAILED]]))
    if np.array_equal(before, after):
        return None
    child = Node.single(after, node.share, node.symmetric)
    return Outcome(work, Step.of_tokens([[SHAVE], []], [child], nodes=0))


@helper
def _volume(deadlines: Integers) -> int:
    total = 0
    for side in range(2):
        for vertex in range(deadlines.shape[1]):
            total += deadlines[side, vertex]
    return total


@helper
def _shave_side(
    balls: Bits,
    candidate: int,
    side: int,
    deadlines: Integers,
    scratch: Integers,
    due: Bits,
    counters: Counters,
) -> int:
    """One pass of the ball rule from one end. Return the steps taken, negated on failure.

    OVERFLOW becomes the last stretch that a ball overfilled, as side * n + its last position.
    The SHAVED rows hold the deadlines at the last pass, or n before the first. Only stretches in
    which more vertices have since fallen due are tried again.
    """
    radii, size, words = balls.shape
    own, opposite, shaved = deadlines[side], deadlines[1 - side], scratch[SHAVED + side]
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
            counters[OVERFLOW] = side * size + end
            if first > own[vertex]:
                return -counted * (7 + words // 2)
        opposite[vertex] = size - 1 - first
    return counted * (7 + words // 2)


@kernel("i8(i4[::1], i4[::1], u8[:, :, ::1], i8, i8, i4[:, ::1], i4[:, ::1], u8[:, ::1], i8[::1])")
def shave(
    starts: Integers,
    neighbours: Integers,
    balls: Bits,
    candidate: int,
    budget: int,
    deadlines: Integers,
    scratch: Integers,
    due: Bits,
    counters: Counters,
) -> int:
    """Shave and propagate a propagated node, to the fixpoint. Return OPEN, DEAD or PAUSED.

    It pauses only once it has changed something, so a pause is always progress.
    """
    start_child(deadlines, deadlines, scratch)
    for side in range(2):
        for vertex in range(deadlines.shape[1]):
            scratch[SHAVED + side, vertex] = deadlines.shape[1]
    side, calm, volume = 0, 0, _volume(deadlines)
    while calm < 2 and len(balls):
        steps = _shave_side(balls, candidate, side, deadlines, scratch, due, counters)
        counters[STEPS] += abs(steps)
        side, calm = 1 - side, calm + 1
        if steps > 0 and _volume(deadlines) < volume:
            steps = reach_fixpoint(starts, neighbours, candidate, deadlines, scratch)
            counters[STEPS] += abs(steps)
            calm, volume = 0, _volume(deadlines)
        if steps < 0:
            return DEAD
        if not calm and counters[STEPS] > budget:
            return PAUSED
    return OPEN
