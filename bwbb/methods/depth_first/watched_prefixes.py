"""Chooses the few prefixes at one end against which strong branching scores a split.

A prefix is the positions 0..end, counted from one side. A vertex is due in it if its whole window
lies there. The prefix's slack is its length less the vertices that are due, and a node fails when
some slack is negative.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.distances import Bits
from bwbb.graphs.graph import Integers
from bwbb.kernels import helper
from bwbb.kernels.vectors import accumulate, padded_words
from bwbb.methods.depth_first.statistics import Statistics, constraint_weight
from bwbb.parameters import depth_first as tuned
from bwbb.tree.propagation import Propagator, unsigned


class WatchedPrefixes(NamedTuple):
    """The prefixes that are watched at one end, from the shortest."""

    ends: Integers
    slacks: Integers
    weights: NDArray[np.float64]
    urgencies: NDArray[np.float64]
    """The weighted value of each one's last unit of slack: that of s + 1 less that of s."""
    due: Bits
    """The vertices that are due in each."""
    slack_values: NDArray[np.float64]
    """The value of a slack of s, which is -1 / (s + 2.5). The last free positions count the
    most."""

    @classmethod
    def of(cls, size: int) -> "WatchedPrefixes":
        capacity = tuned.MAX_PREFIXES + 1
        ends, slacks = np.empty((2, capacity), np.int32)
        weights, urgencies = np.empty((2, capacity))
        due = np.empty((capacity, padded_words(size)), np.uint64)
        return cls(ends, slacks, weights, urgencies, due, -1 / (np.arange(size + 2) + 2.5))


@helper
def choose_prefixes(
    propagator: Propagator,
    watched: WatchedPrefixes,
    statistics: Statistics,
    deadlines: Integers,
    side: int,
) -> int:
    """Watch the most urgent of every few consecutive prefixes. Return how many are watched.

    `deadlines` are those of this `side`.
    """
    ends, slacks, weights, urgencies, due, slack_values = watched
    size, tally = len(deadlines), propagator.tally
    group = max(1, propagator.candidate // tuned.PREFIXES_PER_BAND)
    for position in range(size):
        tally[position] = 0
    for vertex in range(size):
        tally[unsigned(deadlines[vertex])] += 1
    slack = count = 0
    for begin in range(0, size - 1, group):
        best_urgency, best_end, best_slack = -1.0, 0, 0
        for end in range(begin, min(begin + group, size - 1)):
            slack += 1 - tally[unsigned(end)]
            loss = slack_values[unsigned(slack + 1)] - slack_values[unsigned(slack)]
            urgency = constraint_weight(statistics, side, end) * loss
            if urgency > best_urgency:
                best_urgency, best_end, best_slack = urgency, end, slack
        urgencies[count], ends[count], slacks[count] = best_urgency, best_end, best_slack
        count += 1
        if count > tuned.MAX_PREFIXES:  # The list is full, so its least urgent prefix goes.
            least, count = 0, count - 1
            for index in range(count + 1):
                least = index if urgencies[index] < urgencies[least] else least
            for index in range(least, count):
                urgencies[index], ends[index] = urgencies[index + 1], ends[index + 1]
                slacks[index] = slacks[index + 1]

    # Each vertex joins the shortest watched prefix that it is due in, and then all longer ones.
    shortest_prefix, position = tally, 0
    for index in range(count + 1):
        for word in range(due.shape[1]):
            due[index, word] = 0
        stop = ends[index] + 1 if index < count else size
        weights[index] = constraint_weight(statistics, side, stop - 1)
        while position < stop:
            shortest_prefix[unsigned(position)], position = index, position + 1
    for vertex in range(size):
        row = unsigned(shortest_prefix[unsigned(deadlines[vertex])])
        due[row, vertex >> 6] |= np.uint64(1 << (vertex & 63))
    accumulate(due, count)
    return count
