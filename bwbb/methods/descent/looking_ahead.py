"""Branching on the split whose two halves both take the most room from the stretches at the ends.

A half is judged by the balls that it makes due, counted as bits against a few watched stretches.
That is some fifty times cheaper than propagating it, so every vertex gets several cuts tried.
"""

from math import sqrt
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.graph import Integers, Table
from bwbb.kernels import Record, helper
from bwbb.kernels.vectors import count_union
from bwbb.methods.descent.merits import UNTRIED, Merits
from bwbb.methods.descent.watching import Watch, choose_stretches
from bwbb.tree.balls import Balls
from bwbb.tree.propagation import Propagator, unsigned

MOST_CUTS, LEAST_CUTS = 5, 0.2
"""Cuts tried for the most and least promising vertex."""
TOP_CUTS, TOP_SHARE = 8.0, 1 / 500
"""The least, in a node that holds this much of the tree. Dearer choices pay only near the root."""
MARGIN = 0.08
"""The part of a window at either end that is not cut, as that makes halves too uneven."""
RECORD_GAIN = 0.2
"""How far a try moves its vertex's record: faster follows the tree, slower averages out luck."""
CREDIT_WEIGHT, CREDIT_PROMISE = 10, 20
"""What a vertex's credit adds to its gains, and counts for as promise."""
TOP_BLAME, TOP_FADING = 4, 0.3
"""Blame tells of one corner of the tree, so every stretch gets this much more at the root, fading
with this power of a node's share."""
LONG = 25
"""An order of more bands than this gets none, as what is hard in it lies in one place."""


class Dice(Record):
    state: int


class Cuts(NamedTuple):
    """The splits that are tried at a node: a vertex, and its last position in the first half."""

    counts: Integers
    """For each vertex."""
    drawn: Integers
    """The positions, vertex by vertex."""
    up_to: Integers
    """For each position, how many are no later."""
    vertices: Integers
    middles: Integers
    """With `vertices`, the splits by position."""
    taken: Annotated[NDArray[np.float64], 2]
    """The room that each half of each takes."""


class Lookout(NamedTuple):
    merits: Merits
    watch: Watch
    cuts: Cuts
    gains: NDArray[np.float64]
    """Each vertex's best at this node."""
    dice: Dice

    @classmethod
    def of(cls, size: int, merits: Merits, seed: int) -> "Lookout":
        most = size * int(MOST_CUTS + TOP_CUTS + 1)
        counts, drawn, up_to, vertices, middles = np.empty((5, most), np.int32)
        cuts = Cuts(counts, drawn, up_to, vertices, middles, np.empty((2, most)))
        return cls(merits, Watch.of(size), cuts, np.empty(size), Dice(state=seed))


@helper
def look_ahead(
    work: Propagator, balls: Balls, lookout: Lookout, deadlines: Table, share: float
) -> tuple[int, int]:
    """Return the vertex, and its last position in the first half."""
    merits, watch, (counts, _, up_to, vertices, middles, taken), gains, _ = lookout
    (radii, size, words), candidate, worth = balls.shape, work.candidate, watch.worth
    count = _draw_cuts(lookout, deadlines, TOP_CUTS if share > TOP_SHARE else LEAST_CUTS)
    floor, counted = TOP_BLAME * share**TOP_FADING if size <= LONG * candidate else 0.0, 0
    for side in range(2):
        half = taken[side]
        for cut in range(count):
            half[cut] = 1e-9
        watched = choose_stretches(work, watch, deadlines[side], merits.blame[side], floor)
        for index in range(watched):
            end, weight, before = (
                watch.ends[index],
                watch.weights[index],
                worth[watch.spares[index]],
            )
            # The cuts that make a ball of one radius due are a run, so this loop has no branch.
            for radius in range(min(radii, end // candidate + 1)):
                high = end - radius * candidate
                low = 0 if radius == radii - 1 else max(0, high - candidate + 1)
                if side:
                    low, high = size - 2 - high, size - 2 - low
                begin = up_to[low - 1] if low else 0
                counted += up_to[high] - begin
                for cut in range(unsigned(begin), unsigned(up_to[high])):
                    inside = count_union(balls, radius * size + vertices[cut], watch.due, index)
                    half[cut] += weight * (before - worth[unsigned(max(0, end + 1 - inside))])
    best, best_gain = 0, -1.0
    for cut in range(count):
        own, gain = unsigned(vertices[cut]), sqrt(taken[0, cut] * taken[1, cut])
        gains[own] = max(gains[own], gain)
        gain *= 1 + CREDIT_WEIGHT * merits.credit[own]
        if gain > best_gain:
            best, best_gain = cut, gain
    for vertex in range(size):
        rate = gains[vertex] / max(1, deadlines[0, vertex] + deadlines[1, vertex] - size + 1)
        old = merits.record[vertex]
        new = rate if old == UNTRIED else old + RECORD_GAIN * (rate - old)
        merits.record[vertex] = new if counts[vertex] else old
    work.meter.steps += 50 * size + counted * (3 + words // 4)
    return int(vertices[best]), int(middles[best])


@helper
def _draw_cuts(lookout: Lookout, deadlines: Table, least: float) -> int:
    """Spread cuts over each window, the more the more it promises. Return how many."""
    merits, _, (counts, drawn, up_to, vertices, middles, _), gains, dice = lookout
    record, credit = merits.record, merits.credit
    size, peak, count = deadlines.shape[1], 1e-30, 0
    for vertex in range(size):
        width = deadlines[0, vertex] + deadlines[1, vertex] - size + 1
        peak = max(peak, record[vertex] * width if record[vertex] < UNTRIED else 0.0)
        gains[vertex] = up_to[vertex] = 0
    for vertex in range(size):
        width = deadlines[0, vertex] + deadlines[1, vertex] - size + 1
        root = sqrt(record[vertex] * width / peak)
        promise = min(1.0, max(root * sqrt(root), CREDIT_PROMISE * credit[vertex]))
        counts[vertex] = int(MOST_CUTS * promise + least + _uniform(dice)) if width else 0
    for vertex in range(size):
        first = size - 1 - deadlines[1, vertex]
        width = deadlines[0, vertex] - first
        cuts = counts[vertex] = max(counts[vertex], int(count == 0 and width > 0))
        for cut in range(cuts):
            part = MARGIN + (1 - 2 * MARGIN) * (cut + _uniform(dice)) / cuts
            middle = drawn[unsigned(count)] = first + int(width * part)
            up_to[unsigned(middle)] += 1
            count += 1
    total = 0
    for position in range(size):
        total, up_to[position] = total + up_to[position], total
    index = 0
    for vertex in range(size):
        for _cut in range(counts[vertex]):
            middle = drawn[unsigned(index)]
            place = unsigned(up_to[unsigned(middle)])
            vertices[place], middles[place], up_to[unsigned(middle)] = vertex, middle, place + 1
            index += 1
    return count


@helper
def _uniform(dice: Dice) -> float:
    dice.state = dice.state * 6364136223846793005 + 1442695040888963407
    return (dice.state >> 40 & 1023) / 1024
