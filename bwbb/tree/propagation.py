"""Window propagation, compiled.

A vertex's window is its domain: the range of positions that it may still take. Windows are kept
as deadlines, so that one piece of code serves both ends of the order. `deadlines[0, v]` is the last
position that v may take, and `deadlines[1, v]` is the same counted from the right. So v has more
than one position left if its two deadlines add up to n or more, and none if to less than n - 1.

docs/certificates.md states the rules. The checker must reach the very same fixpoint, so that
fixpoint is part of the certificate format.
"""

from typing import NamedTuple

import numpy as np

from bwbb.graphs.graph import Graph, Integers, Table
from bwbb.kernels import Record, helper, kernel

STEPS_PER_UNIT = 700_000
"""The kernels count their operations as steps. This many make a unit of work: about 1 ms."""

unsigned = np.uint32  # As an index, it spares numba's test for a negative one.


class Meter(Record):
    steps: int


class Conflict(Record):
    """Why the node that was last shaved has failed."""

    hall_first: int
    hall_last: int
    """The positions of the violated Hall interval, if that is the cause."""
    has_overflow: int
    """1 if some ball has overfilled a prefix, and else 0. The last such prefix follows."""
    side: int
    prefix_end: int


class Propagator(NamedTuple):
    """A graph and a candidate, with working space."""

    starts: Integers
    neighbours: Integers
    candidate: int
    meter: Meter
    seen: Table
    """A fixpoint with wider windows than the node at hand: only what differs is revisited."""
    queue: Integers
    queued: Integers
    tally: Integers
    """Scratch space for counting sorts."""
    first_due: Integers
    """With `next_due`, a list of the vertices with each last position."""
    next_due: Integers
    free_seat: Integers
    """For each position, a later one that may be free."""

    @classmethod
    def of(cls, graph: Graph, candidate: int) -> "Propagator":
        """At first, every vertex counts as changed."""
        rows = np.full((8, graph.vertices), graph.vertices, np.int32)
        return cls(graph.starts, graph.neighbours, candidate, Meter(), rows[:2], *rows[2:])


@kernel
def propagate(propagator: Propagator, deadlines: Table) -> bool:
    """Shrink the windows to the fixpoint, and say whether the node is still alive."""
    starts, neighbours, candidate, size = (
        propagator.starts,
        propagator.neighbours,
        propagator.candidate,
        len(propagator.queue),
    )
    queue, queued, tally = propagator.queue, propagator.queued, propagator.tally
    meter, side, settled = propagator.meter, 1, 0
    while settled < 2:
        side = 1 - side
        own, opposite, seen = deadlines[side], deadlines[1 - side], propagator.seen[side]
        head = waiting = changes = 0
        for vertex in range(size):
            changes += 1 if own[vertex] < seen[vertex] else 0
            queued[vertex] = 0
        settled = 1 if changes else settled + 1
        meter.steps += size
        if not changes:
            continue

        # The neighbour rule: queue each vertex whose deadline a changed neighbour may advance.
        for vertex in range(size):
            if own[vertex] < seen[vertex]:
                if own[vertex] + opposite[vertex] < size - 1:
                    return False
                reach = own[vertex] + candidate + 1
                meter.steps += starts[vertex + 1] - starts[vertex]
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
            meter.steps += degree + 4
            for arc in range(begin, end):
                earliest = min(earliest, own[unsigned(neighbours[unsigned(arc)])])
            if earliest + candidate + 1 - degree >= own[current]:
                continue
            # A counting sort. Deadlines over `degree` past the earliest cannot crowd it.
            meter.steps += 3 * degree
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
                    return False
                meter.steps += 2 * degree
                reach = deadline + candidate + 1
                for arc in range(begin, end):
                    other = unsigned(neighbours[unsigned(arc)])
                    degree = starts[other + 1] - starts[other]
                    if reach - degree < own[other] and not queued[other]:
                        queued[other] = 1
                        tail = head + waiting
                        queue[unsigned(tail if tail < size else tail - size)] = other
                        waiting += 1

        # The prefix rule: a prefix that its due vertices fill is closed to all other vertices.
        meter.steps += 2 * size
        for position in range(size):
            tally[position] = 0
        for vertex in range(size):
            tally[unsigned(own[vertex])] += 1
            seen[vertex] = own[vertex]
        due = full = 0
        for position in range(size):
            due += tally[position]
            if due > position + 1:
                return False
            tally[position] = full
            if due == position + 1:
                full = due
        if tally[size - 1]:
            for vertex in range(size):
                opposite[vertex] = min(opposite[vertex], size - 1 - tally[unsigned(own[vertex])])
    return True


@helper
def find_hall_violation(propagator: Propagator, deadlines: Table, conflict: Conflict) -> bool:
    """Say whether some range of positions holds more windows than positions, and note which.

    The vertices are seated in the order of their deadlines, each at its first free position.
    Propagation has already checked the ranges that touch an end, so windows that do are left out.
    """
    size = deadlines.shape[1]
    due, behind, free = propagator.first_due, propagator.next_due, propagator.free_seat
    inner, narrowest = 0, size
    for vertex in range(size):
        inside = max(deadlines[0, vertex], deadlines[1, vertex]) < size - 1
        inner += 1 if inside else 0
        width = deadlines[0, vertex] + deadlines[1, vertex] - size + 2
        narrowest = min(narrowest, width if inside else size)
    if inner <= narrowest:
        return False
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
                conflict.hall_first, conflict.hall_last = begin, position
                return True
            free[seat] += 1
            waiting = behind[unsigned(waiting)]
    return False


@helper
def copy_windows(source: Table, target: Table) -> None:
    for side in range(2):
        for vertex in range(source.shape[1]):
            target[side, vertex] = source[side, vertex]


@helper
def start_child(
    propagator: Propagator, node: Table, child: Table, side: int, vertex: int, deadline: int
) -> None:
    """Make the first child of a propagated node."""
    copy_windows(node, propagator.seen)
    copy_windows(node, child)
    child[side, vertex] = deadline
