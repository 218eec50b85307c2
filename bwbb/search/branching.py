"""How a descent chooses its next split. Compiled."""

import numpy as np
from numpy.typing import NDArray

from bwbb.compiled import helper
from bwbb.graph import Integers
from bwbb.search.propagation import (
    RANDOM,
    STEPS,
    TALLY,
    TRIAL,
    Counters,
    settle,
    start_child,
    unsigned,
)

Merits = NDArray[np.float64]
"""What descent has learnt of where to split. An arm keeps it from tree to tree."""
RECORD, PROMISE, BLAME, MERIT_ROWS = 0, 1, 2, 4  # BLAME has a row for each side.

UNTRIED = 1e9
FORGETTING, LEAST_BLAME = 0.03, 0.02


def fresh_merits(vertices: int) -> Merits:
    merits = np.ones((MERIT_ROWS, vertices))
    merits[RECORD] = UNTRIED
    return merits


def worth_of_slack(vertices: int) -> NDArray[np.float64]:
    """What a stretch with 0, 1, 2... spare positions counts for. The last few count the most."""
    return -1 / np.sqrt(np.arange(1, vertices + 2))


@helper
def fill_an_end(starts: Integers, deadlines: Integers, limit: int) -> tuple[int, int, int, int]:
    """Choose the first open position at the end that fewer vertices can take, and its most
    urgent vertex. Return (side, vertex, position, how many can take it).

    The side is -1 if every vertex is placed, and -2 if `limit` positions are already filled.
    """
    size = deadlines.shape[1]
    left = right = size
    for vertex in range(size):
        if deadlines[0, vertex] + deadlines[1, vertex] >= size:
            left = min(left, size - 1 - deadlines[1, vertex])
            right = min(right, size - 1 - deadlines[0, vertex])
    if left == size or left + right >= limit:
        return -1 if left == size else -2, 0, 0, 0
    on_left = on_right = 0
    for vertex in range(size):
        if deadlines[0, vertex] + deadlines[1, vertex] >= size:
            on_left += left == size - 1 - deadlines[1, vertex]
            on_right += right == size - 1 - deadlines[0, vertex]
    side = int(left > right) if limit < size else int(on_left > on_right)
    position, best, least = right if side else left, 0, size * size
    for vertex in range(size):
        if (
            deadlines[side, vertex] > position
            and deadlines[1 - side, vertex] == size - 1 - position
        ):
            urgency = deadlines[side, vertex] * size + starts[vertex + 1] - starts[vertex]
            if urgency < least:
                best, least = vertex, urgency
    return side, best, position, on_right if side else on_left


@helper
def look_ahead(
    starts: Integers,
    neighbours: Integers,
    candidate: int,
    deadlines: Integers,
    probes: int,
    worth: NDArray[np.float64],
    scratch: Integers,
    merits: Merits,
    counters: Counters,
) -> tuple[int, int, int, int]:
    """Halve the window whose halves both take away the most room, or one with a failing half.

    Only the vertices with the best record are tried: the RECORD row is each one's running gain
    per unit of width. Return (side, vertex, deadline, 2), or 0 in place of 2 if that half fails.
    """
    size = len(starts) - 1
    record, promise, trial = merits[RECORD], merits[PROMISE], scratch[TRIAL : TRIAL + 2]
    room = _room(deadlines, worth, merits, scratch)
    for vertex in range(size):
        width = deadlines[0, vertex] + deadlines[1, vertex] - (size - 1)
        promise[vertex] = record[vertex] * width * (0.5 + _uniform(counters))
    best, best_deadline, best_gain = 0, 0, 0.0
    for _ in range(probes):
        vertex = 0
        for other in range(size):
            if promise[other] > promise[vertex]:
                vertex = other
        if promise[vertex] == 0:
            break
        promise[vertex] = 0
        # Cuts that stray from the middle give the probes more to choose from.
        width = deadlines[0, vertex] + deadlines[1, vertex] - (size - 1)
        middle = size - 1 - deadlines[1, vertex] + int(width * (0.3 + 0.4 * _uniform(counters)))
        gain = 1.0
        for side in range(2):
            deadline = size - 2 - middle if side else middle
            start_child(deadlines, trial, scratch)
            trial[side, vertex] = deadline
            if not settle(starts, neighbours, candidate, trial, scratch, counters):
                record[vertex] = min(UNTRIED, 1.1 * record[vertex])
                return side, vertex, deadline, 0
            gain *= max(room - _room(trial, worth, merits, scratch), 1e-9)
            counters[STEPS] += 4 * size
        rate = gain**0.5 / width
        record[vertex] = rate if record[vertex] == UNTRIED else 0.8 * record[vertex] + 0.2 * rate
        if gain > best_gain:
            best, best_deadline, best_gain = vertex, middle, gain
    return 0, best, best_deadline, 2


@helper
def blame(overflow: int, spread: int, merits: Merits) -> None:
    """A node died of this stretch, so it and those within `spread` of its length gain weight."""
    size = merits.shape[1]
    for row in range(BLAME, BLAME + 2):
        for position in range(size):
            merits[row, position] += FORGETTING * (LEAST_BLAME - merits[row, position])
    row, end = BLAME + overflow // size, overflow % size
    for position in range(max(0, end - spread), min(size, end + spread + 1)):
        merits[row, position] += FORGETTING * size / (2 + 4 * spread)


@helper
def _room(
    deadlines: Integers, worth: NDArray[np.float64], merits: Merits, scratch: Integers
) -> float:
    """The `worth` of the spare positions in each stretch at either end, weighted by its blame."""
    tally, room = scratch[TALLY], 0.0
    for side in range(2):
        for position in range(len(tally)):
            tally[position] = 0
        for vertex in range(len(tally)):
            tally[unsigned(deadlines[side, vertex])] += 1
        slack = 0
        for position in range(len(tally)):
            slack += 1 - tally[position]
            room += worth[unsigned(slack)] * merits[BLAME + side, position]
    return room


@helper
def _uniform(counters: Counters) -> float:
    counters[RANDOM] = counters[RANDOM] * 6364136223846793005 + 1442695040888963407
    return (counters[RANDOM] >> 40 & 1023) / 1024
