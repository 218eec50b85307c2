"""Probing: a split whose first child, a vertex at one end of its window, dies at once.

It sees what shaving at one end does to the other, which looking ahead cannot. Where an order is
nearly possible, a few hundred probes close what a million splits do not. Elsewhere they are a
threefold loss, so only a tree that is getting nowhere probes.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.compiled import Record, helper
from bwbb.graph import Table
from bwbb.methods.descent.merits import Merits
from bwbb.tree.shaving import volume

HOPELESS_STEPS = 1e13
"""A node is probed if the whole tree would take this long at its sibling's pace: some hours."""
ALLOWANCE, LEAST_STEPS = 0.5, 100_000
"""It then gets this part of what its sibling took, less this."""
FIRST_PART = 0.05
"""Of a window, what the first probe covers. Each that dies doubles it."""
FULL_GAIN, RATING_GAIN = 1 / 20, 0.2
"""The part of all windows that a vertex must remove to be rated 1, and how far a try moves it."""
LEAST_RATING, RECOVERY, REFRESHING = 0.01, 0.0005, 15
"""What is still worth a probe, what each probed node adds so that none is given up for good, and
how much sooner than the windows shrink a probe that has missed is due again."""
NONE = -1


class Probe(Record):
    """The vertex that is being probed, or NONE."""

    vertex: int
    side: int
    stride: int
    """How far into the window the next probe reaches. Negative once the vertex has no more."""
    volume: int
    """Of the node, before this vertex."""
    hits: int


class Prober(NamedTuple):
    at: Probe
    freshness: Annotated[NDArray[np.float64], 2]
    """For each side and vertex, from 0 when it has just missed at this node, to 1."""

    @classmethod
    def of(cls, size: int) -> "Prober":
        return cls(Probe(vertex=NONE), np.empty((2, size)))


@helper
def allowance(sibling_steps: int, share: float) -> int:
    """The steps that probing may take at a second child."""
    hopeless = sibling_steps > share * HOPELESS_STEPS
    return int(ALLOWANCE * sibling_steps) - LEAST_STEPS if hopeless else 0


@helper
def next_probe(merits: Merits, prober: Prober, node: Table) -> int:
    """Return the deadline to try for `prober.at`, or NONE if none is worth it.

    The caller tells how it went by `judge`, and by `leave` if the node itself dies.
    """
    (at, freshness), rating, size = prober, merits.rating, node.shape[1]
    left = volume(node)
    if at.vertex == NONE:
        for side in range(2):
            for vertex in range(size):
                freshness[side, vertex] = 1.0
                rating[side, vertex] += RECOVERY
    elif at.stride < 0 or node[0, at.vertex] + node[1, at.vertex] < size:
        gain = 1 - left / at.volume
        for side in range(2):
            for vertex in range(size):
                freshness[side, vertex] = min(1.0, freshness[side, vertex] + REFRESHING * gain)
        freshness[at.side, at.vertex] = 0.0
        leave(merits, prober, gain)
    if at.vertex == NONE:
        most = LEAST_RATING
        for side in range(2):
            for vertex in range(size):
                promise = rating[side, vertex] * freshness[side, vertex]
                if promise > most and node[0, vertex] + node[1, vertex] >= size:
                    most, at.side, at.vertex = promise, side, vertex
        if at.vertex == NONE:
            return NONE
        width = node[0, at.vertex] + node[1, at.vertex] - size + 1
        at.volume, at.stride, at.hits = left, int(FIRST_PART * width), 0
    first = size - 1 - node[1 - at.side, at.vertex]
    return int(min(first + at.stride, node[at.side, at.vertex] - 1))


@helper
def judge(prober: Prober, died: bool) -> None:
    at = prober.at
    if died:
        at.stride, at.hits = 2 * at.stride + 1, at.hits + 1
    else:
        at.stride = at.stride // 4 if at.stride > 2 and at.hits else -1


@helper
def leave(merits: Merits, prober: Prober, gain: float) -> None:
    """Rate the vertex that was being probed by the part of all windows that it removed."""
    at = prober.at
    if at.vertex != NONE:
        error = min(1.0, gain / FULL_GAIN) - merits.rating[at.side, at.vertex]
        merits.rating[at.side, at.vertex] += RATING_GAIN * error
        at.vertex = NONE
