"""Branching on the split whose two halves both take the most room from the stretches at the ends.

A half is judged by the balls that it makes due, counted as bits against a few watched stretches.
That is some fifty times cheaper than propagating it, so every vertex gets several cuts tried.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.compiled import Record, count_bits, helper
from bwbb.graph import Integers, Table
from bwbb.tree.balls import Balls
from bwbb.tree.propagation import Propagator, unsigned

STRETCHES_PER_BAND, MOST_STRETCHES = 4, 40
"""Watched in each K positions, and at each end. More judge a half better, and more slowly."""
MOST_CUTS, LEAST_CUTS, FOCUS = 5, 0.2, 0.7
"""Cuts tried for the most and least promising vertex. More FOCUS leaves fewer to the others."""
TOP_CUTS, TOP_SHARE = 8.0, 1 / 500
"""The least, in a node that holds this much of the tree. Dearer choices pay only near the root."""
MARGIN = 0.08
"""The part of a window at either end that is not cut, as that makes halves too uneven."""
UNTRIED, RECORD_GAIN = 1e9, 0.2
"""How far a try moves its vertex's record: faster follows the tree, slower averages out luck."""
FORGETTING, LEAST_BLAME, BLAME_SPREAD = 0.03, 0.02, 0.1
"""The same for a stretch's blame, what keeps a blameless one in view, and the part of the candidate
by which stretches that share the blame may differ."""


class Merits(NamedTuple):
    """What descent has learnt of where to split. A strategy keeps it from tree to tree."""

    record: NDArray[np.float64]
    """Each vertex's running gain per unit of width."""
    blame: Annotated[NDArray[np.float64], 2]
    """For each side and stretch, how often nodes have lately died of it."""


class Watch(NamedTuple):
    """The stretches that are watched at each side, from the shortest."""

    counts: Integers
    ends: Table
    worths: Annotated[NDArray[np.float64], 2]
    """Of their spare positions at this node."""
    due: Annotated[NDArray[np.uint64], 3]
    urgencies: NDArray[np.float64]


class Dice(Record):
    state: int


class Lookout(NamedTuple):
    merits: Merits
    watch: Watch
    worth: NDArray[np.float64]
    """What a stretch with 0, 1, 2... spare positions counts for. The last few count the most."""
    radius_within: Integers
    """For each number of positions, the edges that are sure to fit."""
    dice: Dice

    @classmethod
    def of(cls, size: int, candidate: int, merits: Merits | None, seed: int) -> "Lookout":
        record, blame = merits or (np.full(size, UNTRIED), np.ones((2, size)))
        due = np.empty((2, MOST_STRETCHES + 1, -(-size // 64)), np.uint64)
        ends, worths = np.empty((2, size), np.int32), np.empty((2, size))
        watch = Watch(np.zeros(2, np.int32), ends, worths, due, np.empty(size))
        radii = np.arange(size, dtype=np.int32) // max(1, candidate)
        worth = -1 / np.arange(2, size + 4)
        return cls(Merits(record.copy(), blame.copy()), watch, worth, radii, Dice(state=seed))


@helper
def look_ahead(
    work: Propagator, balls: Balls, lookout: Lookout, deadlines: Table, share: float
) -> tuple[int, int]:
    """Return the vertex, and its last position in the first half."""
    (counts, ends, worths, due, _), (record, blame) = lookout.watch, lookout.merits
    (radii, size, words), worth = balls.shape, lookout.worth
    for side in range(2):
        _watch(work, lookout, deadlines[side], side)
    peak, least_cuts = 1e-30, TOP_CUTS if share > TOP_SHARE else LEAST_CUTS
    for vertex in range(size):
        if record[vertex] < UNTRIED:
            peak = max(
                peak, record[vertex] * (deadlines[0, vertex] + deadlines[1, vertex] - size + 1)
            )
    best, best_middle, best_gain, counted = 0, 0, -1.0, 0
    for vertex in range(size):
        width = deadlines[0, vertex] + deadlines[1, vertex] - (size - 1)
        if width == 0:
            continue
        promise = min(1.0, record[vertex] * width / peak) ** FOCUS
        cuts, own_gain = int(MOST_CUTS * promise + least_cuts + _uniform(lookout.dice)), 0.0
        for cut in range(max(cuts, int(best_gain < 0))):
            part = MARGIN + (1 - 2 * MARGIN) * (cut + _uniform(lookout.dice)) / max(1, cuts)
            middle, gain = size - 1 - deadlines[1, vertex] + int(width * part), 1.0
            for side in range(2):
                deadline, taken = size - 2 - middle if side else middle, 1e-9
                for index in range(counts[side] - 1, -1, -1):
                    end = ends[side, unsigned(index)]
                    if end < deadline:
                        break
                    radius = unsigned(
                        min(radii - 1, lookout.radius_within[unsigned(end - deadline)])
                    )
                    spare, counted = end + 1, counted + 1
                    for word in range(words):
                        spare -= count_bits(
                            balls[radius, vertex, word] | due[side, unsigned(index), word]
                        )
                    loss = worths[side, unsigned(index)] - worth[unsigned(max(0, spare))]
                    taken += blame[side, unsigned(end)] * loss
                gain *= taken
            own_gain = max(own_gain, gain)
            if gain > best_gain:
                best, best_middle, best_gain = vertex, middle, gain
        if cuts:
            rate = own_gain**0.5 / width
            blended = record[vertex] + RECORD_GAIN * (rate - record[vertex])
            record[vertex] = rate if record[vertex] == UNTRIED else blended
    work.meter.steps += 40 * size + counted * (4 + words // 2)
    return best, best_middle


@helper
def _watch(work: Propagator, lookout: Lookout, own: Integers, side: int) -> None:
    """Of each few stretches, watch the one in which one more vertex would weigh the most."""
    size, tally, worth, blame = len(own), work.tally, lookout.worth, lookout.merits.blame[side]
    watch, stride = lookout.watch, max(1, work.candidate // STRETCHES_PER_BAND)
    ends, worths, due, urgencies = (
        watch.ends[side],
        watch.worths[side],
        watch.due[side],
        watch.urgencies,
    )
    for position in range(size):
        tally[position] = 0
    for vertex in range(size):
        tally[unsigned(own[vertex])] += 1
    spare = count = 0
    for begin in range(0, size - 1, stride):
        urgencies[count] = -1.0
        for end in range(begin, min(begin + stride, size - 1)):
            spare += 1 - tally[end]
            urgency = blame[end] * (worth[unsigned(spare + 1)] - worth[unsigned(spare)])
            if urgency > urgencies[count]:
                urgencies[count], ends[count], worths[count] = urgency, end, worth[unsigned(spare)]
        count += 1
        if count > MOST_STRETCHES:
            least, count = 0, count - 1
            for index in range(count + 1):
                least = index if urgencies[index] < urgencies[least] else least
            for index in range(least, count):
                urgencies[index], ends[index] = urgencies[index + 1], ends[index + 1]
                worths[index] = worths[index + 1]
    watch.counts[side], index = count, 0
    for position in range(size):  # Each position's shortest watched stretch.
        tally[position] = index
        index += index < count and ends[index] == position
    for index in range(count + 1):
        for word in range(due.shape[1]):
            due[index, word] = 0
    for vertex in range(size):
        due[unsigned(tally[unsigned(own[vertex])]), vertex >> 6] |= np.uint64(1 << (vertex & 63))
    for index in range(1, count):
        for word in range(due.shape[1]):
            due[index, word] |= due[index - 1, word]


@helper
def blame(merits: Merits, candidate: int, side: int, end: int) -> None:
    """A node died of this stretch, so it and those of nearly its length gain weight."""
    weights, size, spread = merits.blame, merits.blame.shape[1], int(BLAME_SPREAD * candidate)
    for row in range(2):
        for position in range(size):
            weights[row, position] += FORGETTING * (LEAST_BLAME - weights[row, position])
    for position in range(max(0, end - spread), min(size, end + spread + 1)):
        weights[side, position] += FORGETTING * size / (2 + 4 * spread)


@helper
def _uniform(dice: Dice) -> float:
    dice.state = dice.state * 6364136223846793005 + 1442695040888963407
    return (dice.state >> 40 & 1023) / 1024
