"""Probing: a split whose first child, a vertex at one end of its window, dies at once.

It sees what shaving at one end does to the other, which looking ahead cannot. Where an order is
nearly possible, a few hundred probes close what a million splits do not. Elsewhere they are a
threefold loss, so a tree probes only where it is getting nowhere, and while that closes nodes.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.graph import Table
from bwbb.kernels import Record, helper
from bwbb.methods.descent.merits import Merits
from bwbb.tree.shaving import volume

HOPELESS_STEPS = 1e13
"""A node is probed if the whole tree would take this long at its sibling's pace: some hours."""
ALLOWANCE, LEAST_STEPS = 0.5, 100_000
"""It then gets this part of what its sibling took, less this."""
USUAL_KILLS, LEAST_RATE, KILLS_GAIN = 0.45, 0.1, 0.1
"""All such nodes are probed while this part of them dies of it. Below, the rate falls steeply to
the least. The last is how far one node moves that part."""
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
    begun: int
    """Whether this node has been given an allowance."""


class Prober(NamedTuple):
    at: Probe
    freshness: Annotated[NDArray[np.float64], 2]
    """For each side and vertex, from 0 when it has just missed at this node, to 1."""
    hopeless_steps: float
    least_steps: int
    least_rate: float
    """These three are not compiled in, so that a test can make a small graph probe."""

    @classmethod
    def of(cls, size: int) -> "Prober":
        return cls(Probe(vertex=NONE), np.empty((2, size)), HOPELESS_STEPS, LEAST_STEPS, LEAST_RATE)


@helper
def begin(merits: Merits, prober: Prober, sibling_steps: int, share: float) -> int:
    """The steps that probing may take at a second child. `finish` must follow."""
    steps, probing = int(ALLOWANCE * sibling_steps) - prober.least_steps, merits.probing
    if steps <= 0 or sibling_steps <= share * prober.hopeless_steps:
        return 0
    probing[1] += min(1.0, prober.least_rate + (probing[0] / USUAL_KILLS) ** 4)
    if probing[1] < 1:
        return 0
    probing[1] -= 1
    prober.at.begun = 1
    return steps


@helper
def finish(merits: Merits, prober: Prober, died: float) -> None:
    """The node has died (1), or is about to be split (0)."""
    if prober.at.begun:
        merits.probing[0] += KILLS_GAIN * (died - merits.probing[0])
        if died and prober.at.vertex != NONE:
            _rate(merits, prober, 1.0)
    prober.at.begun, prober.at.vertex = 0, NONE


@helper
def next_probe(merits: Merits, prober: Prober, node: Table) -> int:
    """The deadline to try for `prober.at`, or NONE if none is worth it. `judge` must follow."""
    at, freshness, rating, size = prober.at, prober.freshness, merits.rating, node.shape[1]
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
        _rate(merits, prober, gain)
        at.vertex = NONE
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
def _rate(merits: Merits, prober: Prober, gain: float) -> None:
    """Rate the vertex that was being probed by the part of all windows that it removed."""
    at, rating = prober.at, merits.rating
    error = min(1.0, gain / FULL_GAIN) - rating[at.side, at.vertex]
    rating[at.side, at.vertex] += RATING_GAIN * error
