"""How a descent chooses its next split. Compiled."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.compiled import Record, helper
from bwbb.graph import Integers, Table
from bwbb.tree.propagation import ALIVE, Propagator, settle, start_child, unsigned

PLACED, FILLED = -1, -2  # In place of a side: every vertex is placed, or enough positions filled.
UNTRIED = 1e9
RECORD_GAIN, FAILURE_BONUS = 0.2, 1.1
"""How far a probe moves its vertex's record: faster follows the tree, slower averages out luck."""
FORGETTING, LEAST_BLAME = 0.03, 0.02
"""The same for the blame of a stretch, and what keeps a blameless one in view."""
LOWEST_CUT, CUT_RANGE = 0.3, 0.4
"""Where a window is cut. Straying from the middle gives more choice, and less even halves."""


class Merits(NamedTuple):
    """What descent has learnt of where to split. An arm keeps it from tree to tree."""

    record: NDArray[np.float64]
    """Each vertex's running gain per unit of width."""
    blame: Annotated[NDArray[np.float64], 2]
    """For each side and stretch, how often nodes have lately died of it."""


class ProbeState(Record):
    random: int
    cause: int
    """Of the last half that failed."""


class Prober(NamedTuple):
    merits: Merits
    worth: NDArray[np.float64]
    """What a stretch with 0, 1, 2... spare positions counts for. The last few count the most."""
    promise: NDArray[np.float64]
    trial: Table
    state: ProbeState

    @classmethod
    def of(cls, size: int, merits: Merits | None, seed: int) -> "Prober":
        record, blame = merits or (np.full(size, UNTRIED), np.ones((2, size)))
        worth, trial = -1 / np.sqrt(np.arange(1, size + 2)), np.empty((2, size), np.int32)
        return cls(
            Merits(record.copy(), blame.copy()),
            worth,
            np.empty(size),
            trial,
            ProbeState(random=seed),
        )


@helper
def fill_an_end(starts: Integers, deadlines: Table, limit: int) -> tuple[int, int, int, int]:
    """Choose the first open position at the end that fewer vertices can take, and its most
    urgent vertex. Return (side, vertex, position, how many can take it).

    The side is FILLED if `limit` positions are.
    """
    size = deadlines.shape[1]
    left = right = size
    for vertex in range(size):
        if deadlines[0, vertex] + deadlines[1, vertex] >= size:
            left = min(left, size - 1 - deadlines[1, vertex])
            right = min(right, size - 1 - deadlines[0, vertex])
    if left == size or left + right >= limit:
        return PLACED if left == size else FILLED, 0, 0, 0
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
    work: Propagator, prober: Prober, deadlines: Table, probes: int
) -> tuple[int, int, int, int]:
    """Halve the window whose halves both take away the most room, or one with a failing half.

    Only the vertices with the best record are tried. Return (side, vertex, deadline, 2), or 0 in
    place of 2 if that half fails.
    """
    size, record, promise, trial = (
        deadlines.shape[1],
        prober.merits.record,
        prober.promise,
        prober.trial,
    )
    room = _room(prober, work.tally, deadlines)
    for vertex in range(size):
        width = deadlines[0, vertex] + deadlines[1, vertex] - (size - 1)
        promise[vertex] = record[vertex] * width * (0.5 + _uniform(prober.state))
    best, best_deadline, best_gain = 0, 0, 0.0
    for _ in range(probes):
        vertex = 0
        for other in range(size):
            if promise[other] > promise[vertex]:
                vertex = other
        if promise[vertex] == 0:
            break
        promise[vertex] = 0
        width = deadlines[0, vertex] + deadlines[1, vertex] - (size - 1)
        offset = int(width * (LOWEST_CUT + CUT_RANGE * _uniform(prober.state)))
        middle = size - 1 - deadlines[1, vertex] + offset
        gain = 1.0
        for side in range(2):
            deadline = size - 2 - middle if side else middle
            start_child(work, deadlines, trial)
            trial[side, vertex] = deadline
            prober.state.cause = settle(work, trial)
            if prober.state.cause != ALIVE:
                record[vertex] = min(UNTRIED, FAILURE_BONUS * record[vertex])
                return side, vertex, deadline, 0
            gain *= max(room - _room(prober, work.tally, trial), 1e-9)
            work.meter.steps += 4 * size
        rate = gain**0.5 / width
        blended = (1 - RECORD_GAIN) * record[vertex] + RECORD_GAIN * rate
        record[vertex] = rate if record[vertex] == UNTRIED else blended
        if gain > best_gain:
            best, best_deadline, best_gain = vertex, middle, gain
    return 0, best, best_deadline, 2


@helper
def blame(merits: Merits, side: int, end: int, spread: int) -> None:
    """A node died of this stretch, so it and those within `spread` of its length gain weight."""
    weights, size = merits.blame, merits.blame.shape[1]
    for row in range(2):
        for position in range(size):
            weights[row, position] += FORGETTING * (LEAST_BLAME - weights[row, position])
    for position in range(max(0, end - spread), min(size, end + spread + 1)):
        weights[side, position] += FORGETTING * size / (2 + 4 * spread)


@helper
def _room(prober: Prober, tally: Integers, deadlines: Table) -> float:
    """The worth of the spare positions in each stretch at either end, weighted by its blame."""
    room = 0.0
    for side in range(2):
        for position in range(len(tally)):
            tally[position] = 0
        for vertex in range(len(tally)):
            tally[unsigned(deadlines[side, vertex])] += 1
        slack = 0
        for position in range(len(tally)):
            slack += 1 - tally[position]
            room += prober.worth[unsigned(slack)] * prober.merits.blame[side, position]
    return room


@helper
def _uniform(state: ProbeState) -> float:
    state.random = state.random * 6364136223846793005 + 1442695040888963407
    return (state.random >> 40 & 1023) / 1024
