"""The branching statistics: what depth-first search has learnt about where to split.

A strategy keeps them from task to task and from tree to tree. Each is a moving average, so that it
follows the part of the tree that is being searched.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.kernels import helper
from bwbb.parameters import depth_first as tuned
from bwbb.tree.propagation import unsigned

UNTRIED = 1e9
"""The pseudocost of a vertex that has never been scored. It is huge, so that the vertex soon is."""


class Statistics(NamedTuple):
    pseudocosts: NDArray[np.float64]
    """For each vertex, its best score in strong branching, divided by the width of its window."""
    recent_weights: Annotated[NDArray[np.float64], 2]
    """For each side and prefix, how often nodes have lately failed by overfilling that prefix."""
    lasting_weights: Annotated[NDArray[np.float64], 2]
    """The same over thousands of failures, which span more than one corner of the tree."""
    overflows: NDArray[np.int64]
    """One number: how many nodes have failed so."""
    activities: NDArray[np.float64]
    """For each vertex, the part of the latest failed nodes whose last split was on it."""
    probe_ratings: Annotated[NDArray[np.float64], 2]
    """For each side and vertex, what probing it there has lately gained, from 0 to 1."""
    probing_success: NDArray[np.float64]
    """One number: the part of the latest probed nodes that probing has closed."""
    probing_credit: NDArray[np.float64]
    """One number that grows at each eligible node. When it reaches 1, that node is probed."""

    @classmethod
    def of(cls, size: int, learnt: "Statistics | None") -> "Statistics":
        """A copy of what has been `learnt`, or fresh statistics for `size` vertices."""
        if learnt:
            return cls._make(array.copy() for array in learnt)
        return cls(
            pseudocosts=np.full(size, UNTRIED),
            recent_weights=np.ones((2, size)),
            lasting_weights=np.ones((2, size)),
            overflows=np.zeros(1, np.int64),
            activities=np.zeros(size),
            probe_ratings=np.full((2, size), tuned.FIRST_PROBE_RATING),
            probing_success=np.zeros(1),
            probing_credit=np.zeros(1),
        )


@helper
def constraint_weight(statistics: Statistics, side: int, end: int) -> float:
    """How much the slack of the prefix 0..end counts in strong branching."""
    lasting = tuned.LASTING_WEIGHT * statistics.lasting_weights[side, unsigned(end)]
    return float(statistics.recent_weights[side, unsigned(end)] + lasting)


@helper
def bump_constraint_weight(statistics: Statistics, candidate: int, side: int, end: int) -> None:
    """A node has failed on the prefix 0..end. It and its neighbours gain, and all others decay."""
    weights, rate = statistics.recent_weights, tuned.CONSTRAINT_WEIGHT_RATE
    lasting = statistics.lasting_weights
    size, spread = weights.shape[1], int(tuned.CONSTRAINT_WEIGHT_SPREAD * candidate)
    statistics.overflows[0] += 1
    # The lasting weights are at first about the mean over all failures so far.
    lasting_rate = max(tuned.LASTING_WEIGHT_RATE, 2 / (1 + statistics.overflows[0]))
    for row in range(2):
        for position in range(size):
            lasting[row, position] += lasting_rate * (
                weights[row, position] - lasting[row, position]
            )
            weights[row, position] += rate * (tuned.MIN_CONSTRAINT_WEIGHT - weights[row, position])
    # The gain is scaled so that the mean weight stays near 1.
    for position in range(max(0, end - spread), min(size, end + spread + 1)):
        weights[side, position] += rate * size / (2 + 4 * spread)


@helper
def bump_activity(statistics: Statistics, vertex: int) -> None:
    """A child of a split on `vertex` has failed. The vertex gains, and all others decay."""
    activities = statistics.activities
    for other in range(len(activities)):
        activities[other] *= 1 - tuned.ACTIVITY_RATE
    activities[vertex] += tuned.ACTIVITY_RATE
