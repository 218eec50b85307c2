"""The few stretches at each end against which looking ahead counts balls."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.distances import Bits
from bwbb.graph import Integers
from bwbb.kernels import helper
from bwbb.kernels.vectors import accumulate, padded_words
from bwbb.tree.propagation import Propagator, unsigned

STRETCHES_PER_BAND, MOST_STRETCHES = 4, 40
"""Watched in each K positions, and at each end. More judge a half better, and more slowly."""


class Watch(NamedTuple):
    """The stretches that are watched at one end, from the shortest."""

    ends: Integers
    spares: Integers
    weights: NDArray[np.float64]
    urgencies: NDArray[np.float64]
    due: Bits
    worth: NDArray[np.float64]
    """What a stretch with 0, 1, 2... spare positions counts for. The last few count the most."""

    @classmethod
    def of(cls, size: int) -> "Watch":
        room = MOST_STRETCHES + 1
        ends, spares = np.empty((2, room), np.int32)
        weights, urgencies = np.empty((2, room))
        due = np.empty((room, padded_words(size)), np.uint64)
        return cls(ends, spares, weights, urgencies, due, -1 / np.arange(2, size + 4))


@helper
def choose_stretches(
    work: Propagator, watch: Watch, own: Integers, blame: NDArray[np.float64], floor: float
) -> int:
    """Of each few stretches, watch the one in which one more vertex would weigh the most.

    A stretch weighs its blame plus `floor`. Return how many are watched.
    """
    ends, spares, weights, urgencies, due, worth = watch
    size, tally, stride = len(own), work.tally, max(1, work.candidate // STRETCHES_PER_BAND)
    for position in range(size):
        tally[position] = 0
    for vertex in range(size):
        tally[unsigned(own[vertex])] += 1
    spare = count = 0
    for begin in range(0, size - 1, stride):
        most, best, best_spare = -1.0, 0, 0
        for end in range(begin, min(begin + stride, size - 1)):
            spare += 1 - tally[unsigned(end)]
            step = worth[unsigned(spare + 1)] - worth[unsigned(spare)]
            urgency = (blame[unsigned(end)] + floor) * step
            if urgency > most:
                most, best, best_spare = urgency, end, spare
        urgencies[count], ends[count], spares[count] = most, best, best_spare
        count += 1
        if count > MOST_STRETCHES:
            least, count = 0, count - 1
            for index in range(count + 1):
                least = index if urgencies[index] < urgencies[least] else least
            for index in range(least, count):
                urgencies[index], ends[index] = urgencies[index + 1], ends[index + 1]
                spares[index] = spares[index + 1]
    position = 0
    for index in range(count + 1):
        for word in range(due.shape[1]):
            due[index, word] = 0
        stop = ends[index] + 1 if index < count else size
        weights[index] = blame[stop - 1] + floor
        while position < stop:  # Each position's shortest watched stretch.
            tally[unsigned(position)], position = index, position + 1
    for vertex in range(size):
        due[unsigned(tally[unsigned(own[vertex])]), vertex >> 6] |= np.uint64(1 << (vertex & 63))
    accumulate(due, count)
    return count
