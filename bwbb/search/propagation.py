"""Window propagation, compiled, and the working arrays that the search's kernels share.

Windows are kept as deadlines, so that one piece of code serves both ends of the ordering:
`deadlines[0, v]` is the last position that v may take, and `deadlines[1, v]` is the same counted
from the right. docs/certificates.md states the rules. The checker must reach the very same
fixpoint, so that fixpoint is part of the certificate format.
"""

import numpy as np
from numpy.typing import NDArray

from bwbb.compiled import helper, kernel
from bwbb.graph import Integers

Counters = NDArray[np.int64]
TOP, TOKENS, NODES, STEPS, RANDOM, FOUND, CAUSE, OVERFLOW, COUNTERS = range(9)
# The rows of `scratch`. The first three are pairs, with a row for each side.
SEEN, TRIAL, SHAVED, QUEUE, QUEUED, TALLY, SCRATCH_ROWS = 0, 2, 4, 6, 7, 8, 9

STEPS_PER_UNIT = 700_000

unsigned = np.uint32  # As an index, it spares numba's test for a negative one.


@helper
def reach_fixpoint(
    starts: Integers, neighbours: Integers, candidate: int, deadlines: Integers, scratch: Integers
) -> int:
    """Shrink the windows to the fixpoint. Return the steps taken, negated on failure.

    The SEEN rows of `scratch` hold a fixpoint with wider windows: only what differs is revisited.
    """
    size = len(starts) - 1
    queue, queued, tally = scratch[QUEUE], scratch[QUEUED], scratch[TALLY]
    steps, side, settled = 0, 1, 0
    while settled < 2:
        side = 1 - side
        own, opposite, seen = deadlines[side], deadlines[1 - side], scratch[SEEN + side]
        head = waiting = changes = 0
        for vertex in range(size):
            changes += own[vertex] < seen[vertex]
            queued[vertex] = 0
        settled = 1 if changes else settled + 1
        steps += size
        if not changes:
            continue

        for vertex in range(size):
            if own[vertex] < seen[vertex]:
                if own[vertex] + opposite[vertex] < size - 1:
                    return -steps
                reach = own[vertex] + candidate + 1
                steps += starts[vertex + 1] - starts[vertex]
                for arc in range(starts[vertex], starts[vertex + 1]):
                    other = unsigned(neighbours[unsigned(arc)])
                    degree = starts[other + 1] - starts[other]
                    if reach - degree < own[other] and not queued[other]:
                        queued[other] = 1
                        queue[unsigned(waiting)] = other
                        waiting += 1
        while waiting:
            current = unsigned(queue[unsigned(head)])
            head = head + 1 if head + 1 < size else 0
            waiting -= 1
            queued[current] = 0
            begin, end = starts[current], starts[current + 1]
            degree, earliest = end - begin, size
            steps += degree + 4
            for arc in range(begin, end):
                earliest = min(earliest, own[unsigned(neighbours[unsigned(arc)])])
            if earliest + candidate + 1 - degree >= own[current]:
                continue
            # A counting sort. Deadlines over `degree` past the earliest cannot crowd it.
            steps += 3 * degree
            for offset in range(degree + 1):
                tally[offset] = 0
            for arc in range(begin, end):
                offset = own[unsigned(neighbours[unsigned(arc)])] - earliest
                tally[unsigned(min(offset, degree))] += 1
            room = crowding = 0
            for offset in range(degree):
                room += 1 - tally[offset]
                crowding = min(crowding, room)
            deadline = earliest + crowding + candidate
            if deadline < own[current]:
                own[current] = deadline
                if deadline + opposite[current] < size - 1:
                    return -steps
                steps += 2 * degree
                reach = deadline + candidate + 1
                for arc in range(begin, end):
                    other = unsigned(neighbours[unsigned(arc)])
                    degree = starts[other + 1] - starts[other]
                    if reach - degree < own[other] and not queued[other]:
                        queued[other] = 1
                        tail = head + waiting
                        queue[unsigned(tail if tail < size else tail - size)] = other
                        waiting += 1

        steps += 2 * size
        for position in range(size):
            tally[position] = 0
        for vertex in range(size):
            tally[unsigned(own[vertex])] += 1
            seen[vertex] = own[vertex]
        due = full = 0
        for position in range(size):
            due += tally[position]
            if due > position + 1:
                return -steps
            tally[position] = full
            if due == position + 1:
                full = due
        if tally[size - 1]:
            for vertex in range(size):
                opposite[vertex] = min(opposite[vertex], size - 1 - tally[unsigned(own[vertex])])
    return steps


@helper
def crowded_stretch(deadlines: Integers, scratch: Integers) -> int:
    """Positions a..b that hold more windows than they have room for, as a * n + b, or else 0.

    Seat the vertices by deadline, each at its first free position. Propagation has already
    seen to stretches that touch an end, so windows that do are left out.
    """
    size = deadlines.shape[1]
    due, behind, free = scratch[TALLY], scratch[QUEUE], scratch[QUEUED]
    inner, narrowest = 0, size
    for vertex in range(size):
        inside = max(deadlines[0, vertex], deadlines[1, vertex]) < size - 1
        inner += inside
        width = deadlines[0, vertex] + deadlines[1, vertex] - size + 2
        narrowest = min(narrowest, width if inside else size)
    if inner <= narrowest:
        return 0
    for position in range(size):
        due[position], free[position] = -1, position
    for vertex in range(size):
        if max(deadlines[0, vertex], deadlines[1, vertex]) < size - 1:
            last = unsigned(deadlines[0, vertex])
            behind[vertex], due[last] = due[last], vertex
    for position in range(size):
        waiting = due[position]
        while waiting >= 0:
            seat = unsigned(size - 1 - deadlines[1, unsigned(waiting)])
            while free[seat] != seat:
                free[seat] = free[unsigned(free[seat])]
                seat = unsigned(free[seat])
            if seat > position:
                begin = position
                while free[begin - 1] != begin - 1:
                    begin -= 1
                return begin * size + position
            free[seat] += 1
            waiting = behind[unsigned(waiting)]
    return 0


@helper
def settle(
    starts: Integers,
    neighbours: Integers,
    candidate: int,
    deadlines: Integers,
    scratch: Integers,
    counters: Counters,
) -> bool:
    """Propagate, and say whether the node lives. If not, CAUSE is its crowded stretch, or 0."""
    steps = reach_fixpoint(starts, neighbours, candidate, deadlines, scratch)
    counters[STEPS] += abs(steps) + 4 * deadlines.shape[1]
    counters[CAUSE] = crowded_stretch(deadlines, scratch) if steps > 0 else 0
    return steps > 0 and not counters[CAUSE]


@helper
def start_child(source: Integers, target: Integers, scratch: Integers) -> None:
    """Start a child of the propagated node `source`."""
    for side in range(2):
        for vertex in range(source.shape[1]):
            target[side, vertex] = scratch[SEEN + side, vertex] = source[side, vertex]


@kernel("b1(i4[::1], i4[::1], i8, i4[:, ::1], i4[:, ::1])")
def propagate(
    starts: Integers, neighbours: Integers, candidate: int, deadlines: Integers, scratch: Integers
) -> bool:
    return reach_fixpoint(starts, neighbours, candidate, deadlines, scratch) > 0
