"""Strong branching: score many splits of a node, and take the one that tightens both children most.

A split (v, p) has a left child with v at position p or before, and a right one with v after p. In
the left child, every vertex within h edges of v is due by position p + hK, which takes slack from
the prefixes at the left end. The right child does the same at the right end.

A child's gain is the weighted value of the slack that it takes from a few watched prefixes. That is
a count of bits in the table of balls, some fifty times cheaper than propagating the child. The
score is the geometric mean of the two children's gains, as a tree is small only if both are easy.
The child with the larger gain is searched first: it fails sooner, and teaches the statistics
cheaply what its sibling needs.
"""

from math import sqrt
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.graph import Integers, Table
from bwbb.kernels import helper
from bwbb.kernels.random import bits, next_state
from bwbb.kernels.vectors import count_union
from bwbb.methods.depth_first.statistics import UNTRIED, Statistics
from bwbb.methods.depth_first.watched_prefixes import WatchedPrefixes, choose_prefixes
from bwbb.parameters import depth_first as tuned
from bwbb.tree.balls import Balls
from bwbb.tree.propagation import Propagator, unsigned

MIN_GAIN = 1e-9
"""Every child has this gain, so that a split with one idle child is still ranked by the other."""
STEPS_PER_VERTEX = 50
"""The cost of the passes over all vertices."""


class TrialSplits(NamedTuple):
    """The splits that are scored at a node. A split's position is the last of its left child."""

    counts: Integers
    """For each vertex, how many splits it has."""
    drawn: Integers
    """Their positions, vertex by vertex."""
    up_to: Integers
    """For each position, how many splits are at it or before."""
    vertices: Integers
    positions: Integers
    """With `vertices`, the splits sorted by position."""
    gains: Annotated[NDArray[np.float64], 2]
    """The gains of their left and their right children."""


class Brancher(NamedTuple):
    """The workspace of strong branching."""

    statistics: Statistics
    watched: WatchedPrefixes
    splits: TrialSplits
    best_scores: NDArray[np.float64]
    """For each vertex, its best score at this node."""
    random_state: NDArray[np.uint64]

    @classmethod
    def of(cls, size: int, statistics: Statistics, seed: int) -> "Brancher":
        least = max(tuned.MIN_SPLITS, tuned.MIN_SPLITS_NEAR_ROOT)
        capacity = size * int(tuned.MAX_SPLITS + least + 1)
        counts, drawn, up_to, vertices, positions = np.empty((5, capacity), np.int32)
        splits = TrialSplits(counts, drawn, up_to, vertices, positions, np.empty((2, capacity)))
        random_state = np.array([seed % 2**64], np.uint64)
        return cls(statistics, WatchedPrefixes.of(size), splits, np.empty(size), random_state)


@helper
def choose_split(
    propagator: Propagator, balls: Balls, brancher: Brancher, deadlines: Table, share: float
) -> tuple[int, int, int]:
    """The best split's side, vertex and deadline, at a node with this `share` of the tree."""
    statistics, _, splits, best_scores, _ = brancher
    size = deadlines.shape[1]
    least_splits = tuned.MIN_SPLITS_NEAR_ROOT if share > tuned.NEAR_ROOT_SHARE else tuned.MIN_SPLITS
    count = _draw_splits(brancher, deadlines, least_splits)
    for side in range(2):
        for split in range(count):
            splits.gains[side, split] = MIN_GAIN
        _add_gains(propagator, balls, brancher, deadlines[side], side)

    best, best_score = 0, -1.0
    for split in range(count):
        owner = unsigned(splits.vertices[split])
        score = sqrt(splits.gains[0, split] * splits.gains[1, split])
        best_scores[owner] = max(best_scores[owner], score)
        score *= 1 + tuned.ACTIVITY_WEIGHT * statistics.activities[owner]
        if score > best_score:
            best, best_score = split, score
    _update_pseudocosts(brancher, deadlines)
    propagator.meter.steps += STEPS_PER_VERTEX * size
    vertex, position = int(splits.vertices[best]), int(splits.positions[best])
    if splits.gains[1, best] > splits.gains[0, best]:
        return 1, vertex, size - 2 - position
    return 0, vertex, position


@helper
def _add_gains(
    propagator: Propagator, balls: Balls, brancher: Brancher, deadlines: Integers, side: int
) -> None:
    """For every split, add up the slack that its child on this side takes from the prefixes."""
    watched, (_, _, up_to, vertices, _, all_gains) = brancher.watched, brancher.splits
    (radii, size, words), candidate = balls.shape, propagator.candidate
    gains, values, counted = all_gains[side], watched.slack_values, 0
    for prefix in range(choose_prefixes(propagator, watched, brancher.statistics, deadlines, side)):
        end, weight = watched.ends[prefix], watched.weights[prefix]
        value_before = values[watched.slacks[prefix]]
        for radius in range(min(radii, end // candidate + 1)):
            # The splits at positions low..high make a ball of just this radius due in the prefix.
            # They are consecutive in the sorted list, so the inner loop needs no test.
            high = end - radius * candidate
            low = 0 if radius == radii - 1 else max(0, high - candidate + 1)
            if side:
                low, high = size - 2 - high, size - 2 - low
            begin = up_to[low - 1] if low else 0
            counted += up_to[high] - begin
            for split in range(unsigned(begin), unsigned(up_to[high])):
                due = count_union(balls, radius * size + vertices[split], watched.due, prefix)
                gains[split] += weight * (value_before - values[unsigned(max(0, end + 1 - due))])
    propagator.meter.steps += counted * (3 + words // 4)


@helper
def _update_pseudocosts(brancher: Brancher, deadlines: Table) -> None:
    pseudocosts, size = brancher.statistics.pseudocosts, deadlines.shape[1]
    for vertex in range(size):
        width = deadlines[0, vertex] + deadlines[1, vertex] - size + 1
        latest, old = brancher.best_scores[vertex] / max(1, width), pseudocosts[vertex]
        new = latest if old == UNTRIED else old + tuned.PSEUDOCOST_RATE * (latest - old)
        pseudocosts[vertex] = new if brancher.splits.counts[vertex] else old


@helper
def _draw_splits(brancher: Brancher, deadlines: Table, least_splits: float) -> int:
    """Draw the splits to score, and return how many there are.

    A vertex gets more the higher its promise, which runs from 0 to 1. That is the larger of
    two numbers: the score that its pseudocost predicts, as a part of the best prediction, and a
    multiple of its activity.
    """
    statistics, _, (counts, drawn, up_to, vertices, positions, _), best_scores, random = brancher
    pseudocosts, activities = statistics.pseudocosts, statistics.activities
    size, best_prediction, count = deadlines.shape[1], 1e-30, 0
    for vertex in range(size):
        width = deadlines[0, vertex] + deadlines[1, vertex] - size + 1
        prediction = pseudocosts[vertex] * width if pseudocosts[vertex] < UNTRIED else 0.0
        best_prediction = max(best_prediction, prediction)
        best_scores[vertex] = up_to[vertex] = 0
    for vertex in range(size):
        width = deadlines[0, vertex] + deadlines[1, vertex] - size + 1
        # The power 3/4, taken by square roots for speed, gives middling vertices a few more splits.
        root = sqrt(pseudocosts[vertex] * width / best_prediction)
        promise = min(1.0, max(root * sqrt(root), tuned.ACTIVITY_PROMISE * activities[vertex]))
        wanted = tuned.MAX_SPLITS * promise + least_splits
        counts[vertex] = int(wanted + _uniform(random)) if width else 0

    # A vertex's window is divided evenly, and one split is drawn in each part.
    margin = tuned.WINDOW_MARGIN
    for vertex in range(size):
        first = size - 1 - deadlines[1, vertex]
        width = deadlines[0, vertex] - first
        if count == 0 and width > 0:  # The node must get at least one split.
            counts[vertex] = max(counts[vertex], 1)
        parts = counts[vertex]
        for part in range(parts):
            fraction = margin + (1 - 2 * margin) * (part + _uniform(random)) / parts
            position = drawn[unsigned(count)] = first + int(width * fraction)
            up_to[unsigned(position)] += 1
            count += 1

    # A counting sort puts the splits in the order of their positions.
    total = 0
    for position in range(size):
        total, up_to[position] = total + up_to[position], total
    index = 0
    for vertex in range(size):
        for _split in range(counts[vertex]):
            position = drawn[unsigned(index)]
            place = unsigned(up_to[unsigned(position)])
            vertices[place], positions[place] = vertex, position
            up_to[unsigned(position)] = place + 1
            index += 1
    return count


@helper
def _uniform(random_state: NDArray[np.uint64]) -> float:
    random_state[0] = next_state(random_state[0])
    return bits(random_state[0], 40, 10) / 1024
