"""Probing: confine a vertex to one end of its window, and shave. If that fails, the window shrinks.

A probe that fails is an ordinary split whose first child is a leaf, so it needs no rule of its own
in a certificate. It sees what shaving at one end does to the other, which strong branching cannot.
Where an order is nearly possible, a few hundred probes close what a million splits do not.
Elsewhere they are a threefold loss, so a tree probes only where it is getting nowhere, and only
while that closes nodes.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.graph import Table
from bwbb.kernels import Record, helper
from bwbb.methods.depth_first.statistics import Statistics
from bwbb.parameters import depth_first as tuned
from bwbb.tree.shaving import volume

NO_VERTEX = -1


class Probe(Record):
    """How far the probing of one node has come."""

    active: int
    """1 while the node has a budget for probing, and else 0."""
    vertex: int
    """The vertex that is being probed, or NO_VERTEX."""
    side: int
    deadline: int
    """The probe confines the vertex to this position or before, counted from `side`."""
    stride: int
    """How far into the window the next probe reaches."""
    exhausted: int
    """1 once the vertex is worth no further probe, and else 0."""
    failures: int
    """How many of the vertex's probes have failed, and so have shrunk its window."""
    volume_before: int
    """The node's volume before the vertex's first probe."""


class Prober(NamedTuple):
    """The workspace of probing.

    Its last three fields are tuned numbers. They are passed in, and not compiled in, because tests
    change them to make small graphs probe.
    """

    probe: Probe
    freshness: Annotated[NDArray[np.float64], 2]
    """For each side and vertex: 0 when it has just been probed at this node, growing back to 1."""
    tree_steps: float
    deduction: int
    least_rate: float

    @classmethod
    def of(cls, size: int) -> "Prober":
        return cls(
            Probe(vertex=NO_VERTEX),
            np.empty((2, size)),
            tuned.PROBING_TREE_STEPS,
            tuned.PROBING_DEDUCTION,
            tuned.MIN_PROBING_RATE,
        )


@helper
def begin_probing(statistics: Statistics, prober: Prober, sibling_steps: int, share: float) -> int:
    """The steps that probing may take at a second child. `end_probing` must follow."""
    budget = int(tuned.PROBING_ALLOWANCE * sibling_steps) - prober.deduction
    if budget <= 0 or sibling_steps <= share * prober.tree_steps:
        return 0
    success, credit = statistics.probing_success[0], statistics.probing_credit
    credit[0] += min(1.0, prober.least_rate + (success / tuned.PROBING_SUCCESS_TARGET) ** 4)
    if credit[0] < 1:
        return 0
    credit[0] -= 1
    prober.probe.active = 1
    return budget


@helper
def end_probing(statistics: Statistics, prober: Prober, closed: bool) -> None:
    """Note that the node has been `closed`, or else is about to be split."""
    probe, success = prober.probe, statistics.probing_success
    if probe.active:
        success[0] += tuned.PROBING_SUCCESS_RATE * ((1.0 if closed else 0.0) - success[0])
        if closed and probe.vertex != NO_VERTEX:
            _rate_vertex(statistics, probe, 1.0)
    probe.active, probe.vertex = 0, NO_VERTEX


@helper
def choose_probe(statistics: Statistics, prober: Prober, node: Table) -> bool:
    """Set up the next probe, and say whether any is worth trying. `note_probe` must follow."""
    probe, freshness, ratings = prober.probe, prober.freshness, statistics.probe_ratings
    size, remaining = node.shape[1], volume(node)
    if probe.vertex == NO_VERTEX:  # This is the node's first probe.
        for side in range(2):
            for vertex in range(size):
                freshness[side, vertex] = 1.0
                ratings[side, vertex] += tuned.PROBE_RATING_RECOVERY
    elif probe.exhausted or node[0, probe.vertex] + node[1, probe.vertex] < size:
        gain = 1 - remaining / probe.volume_before
        for side in range(2):
            for vertex in range(size):
                refreshed = freshness[side, vertex] + tuned.PROBE_RETRY_RATE * gain
                freshness[side, vertex] = min(1.0, refreshed)
        freshness[probe.side, probe.vertex] = 0.0
        _rate_vertex(statistics, probe, gain)
        probe.vertex = NO_VERTEX
    if probe.vertex == NO_VERTEX:
        best_promise = tuned.MIN_PROBE_RATING
        for side in range(2):
            for vertex in range(size):
                promise = ratings[side, vertex] * freshness[side, vertex]
                if promise > best_promise and node[0, vertex] + node[1, vertex] >= size:
                    best_promise, probe.side, probe.vertex = promise, side, vertex
        if probe.vertex == NO_VERTEX:
            return False
        width = node[0, probe.vertex] + node[1, probe.vertex] - size + 1
        probe.volume_before, probe.stride = remaining, int(tuned.FIRST_PROBE_SHARE * width)
        probe.failures = probe.exhausted = 0
    first = size - 1 - node[1 - probe.side, probe.vertex]
    probe.deadline = min(first + probe.stride, node[probe.side, probe.vertex] - 1)
    return True


@helper
def note_probe(probe: Probe, failed: bool) -> None:
    """Reach further after a probe that failed. After one that survived, reach less or move on."""
    if failed:
        probe.stride, probe.failures = 2 * probe.stride + 1, probe.failures + 1
    elif probe.stride > 2 and probe.failures:
        probe.stride //= 4
    else:
        probe.exhausted = 1


@helper
def _rate_vertex(statistics: Statistics, probe: Probe, gain: float) -> None:
    """Rate the vertex that was being probed by `gain`, the part of the volume that it removed."""
    ratings = statistics.probe_ratings
    error = min(1.0, gain / tuned.FULL_PROBE_GAIN) - ratings[probe.side, probe.vertex]
    ratings[probe.side, probe.vertex] += tuned.PROBE_RATING_RATE * error
