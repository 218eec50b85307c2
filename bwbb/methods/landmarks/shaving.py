"""Shaving and strong branching on a clustering. docs/certificates.md states the rules.

A landmark within q positions of one end has each cluster within q + K * reach of that end: its
cone. Deadlines are kept as in `bwbb.tree.propagation`, but for clusters.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.graph import Integers, Table
from bwbb.kernels import Record, helper, kernel
from bwbb.methods.landmarks.clustering import LandmarkTable
from bwbb.model.certificate import ASSUME, BOTH_ENDS, EMPTY, OVERFULL
from bwbb.parameters import landmarks as tuned
from bwbb.tree.status import ALIVE, DEAD, LOG_FULL, PAUSED

DIGIT_BITS = 11
"""The width of a digit of the radix sort."""

unsigned = np.uint32


class Counters(Record):
    written: int
    steps: int


class Workspace(NamedTuple):
    """The table of distances and a candidate, with scratch space."""

    table: LandmarkTable
    candidate: int
    size: int
    least_gain: int
    by_deadline: Integers
    scratch: Integers
    counts: Integers
    busy: Annotated[NDArray[np.bool_], 2]
    """Which landmarks were cut when last tried. The others wait until these gain no more."""
    tokens: Integers
    counters: Counters

    @classmethod
    def of(
        cls, table: LandmarkTable, candidate: int, tokens: Integers, counters: Counters
    ) -> "Workspace":
        (landmarks, clusters), size = table.reaches.shape, int(table.weights.sum())
        by_deadline, scratch = np.empty((2, clusters), np.int32)
        counts, busy = (
            np.empty(max(2**DIGIT_BITS, tuned.SCORING_BINS) + 1, np.int32),
            np.empty((2, landmarks), np.bool_),
        )
        gain = max(1, int(tuned.MIN_SHAVING_GAIN * candidate))
        return cls(
            table, candidate, size, gain, by_deadline, scratch, counts, busy, tokens, counters
        )


class ClusterWindows(NamedTuple):
    clusters: Table
    landmarks: Table
    symmetric: bool
    """Whether all that is known of one end is known of the other."""


@helper
def _write(workspace: Workspace, token: int, value: int) -> None:
    (
        workspace.tokens[workspace.counters.written],
        workspace.tokens[workspace.counters.written + 1],
    ) = token, value
    workspace.counters.written += 2


@helper
def _impose_deadline(
    workspace: Workspace, windows: ClusterWindows, side: int, landmark: int, deadline: int
) -> None:
    reach, own, candidate = (
        workspace.table.reaches[landmark],
        windows.clusters[side],
        workspace.candidate,
    )
    for cluster in range(len(own)):
        own[cluster] = min(own[cluster], deadline + candidate * reach[cluster])
    windows.landmarks[side, landmark] = min(windows.landmarks[side, landmark], deadline)
    workspace.counters.steps += len(own) // 2


@helper
def _sort(workspace: Workspace, deadlines: Integers) -> None:
    """Radix sort into `by_deadline`."""
    order, scratch, counts, shift = workspace.by_deadline, workspace.scratch, workspace.counts, 0
    for index in range(len(order)):
        order[index] = index
    while workspace.size >> shift:
        for digit in range(len(counts)):
            counts[digit] = 0
        for index in range(len(order)):
            scratch[index] = order[index]
            counts[unsigned((deadlines[index] >> shift) % 2**DIGIT_BITS + 1)] += 1
        for digit in range(1, len(counts)):
            counts[digit] += counts[digit - 1]
        for cluster in scratch:
            digit = (deadlines[unsigned(cluster)] >> shift) % 2**DIGIT_BITS
            order[unsigned(counts[digit])] = cluster
            counts[digit] += 1
        shift += DIGIT_BITS
        workspace.counters.steps += 3 * len(order) + len(counts)


@helper
def _fails(workspace: Workspace, windows: ClusterWindows, side: int) -> bool:
    """Write the leaf, if it does. If not, leave the clusters sorted by their deadline."""
    own, opposite, due = windows.clusters[side], windows.clusters[1 - side], 0
    for cluster in range(len(own)):
        if own[cluster] + opposite[cluster] < workspace.size - 1:
            _write(workspace, EMPTY, cluster)
            return True
    _sort(workspace, own)
    for cluster in workspace.by_deadline:
        due += workspace.table.weights[cluster]
        if due > own[cluster] + 1:
            _write(workspace, OVERFULL + side, own[cluster])
            return True
    return False


@helper
def _weight_if_beyond(weight: int, value: int, limit: int) -> int:
    """The weight if value > limit, and else 0. An `if` is mispredicted, which costs a third."""
    return min(weight, max(0, value - limit) * weight)


@helper
def _latest_overflow(
    workspace: Workspace, own: Integers, landmark: int, first: int
) -> tuple[int, int]:
    """The largest deadline from `first` on whose cone overfills a prefix, or -1, and its end.

    The prefix and the ball only ever shrink, so each cluster leaves each of them once.
    """
    weights, reach, by_reach = (
        workspace.table.weights,
        workspace.table.reaches[landmark],
        workspace.table.by_reach[landmark],
    )
    by_deadline, candidate = workspace.by_deadline, workspace.candidate
    due = near = len(own) - 1
    inside, end, best, best_end = workspace.size, workspace.size - 2, -1, 0
    radius = workspace.size
    while end >= first:
        while due >= 0 and own[unsigned(by_deadline[unsigned(due)])] > end:
            leaving = unsigned(by_deadline[unsigned(due)])
            inside -= _weight_if_beyond(weights[leaving], reach[leaving], radius)
            due -= 1
        radius = (end - first) // candidate
        while near >= 0 and reach[unsigned(by_reach[unsigned(near)])] > radius:
            leaving = unsigned(by_reach[unsigned(near)])
            inside -= _weight_if_beyond(weights[leaving], own[leaving], end)
            near -= 1
        if near < 0:
            break
        if inside > end + 1:
            best, best_end = end - reach[by_reach[near]] * candidate, end
            first = best + 1
        else:
            end = inside - 2
    workspace.counters.steps += 2 * (2 * len(own) - due - near)
    return best, best_end


@helper
def _exclude(
    workspace: Workspace, windows: ClusterWindows, side: int, landmark: int, deadline: int
) -> None:
    """Go to the second child of a split."""
    for end in range(2):
        if end != side or windows.symmetric:
            _impose_deadline(workspace, windows, end, landmark, workspace.size - 2 - deadline)


@helper
def _write_split(
    workspace: Workspace, windows: ClusterWindows, side: int, landmark: int, deadline: int
) -> None:
    _write(workspace, BOTH_ENDS if windows.symmetric else ASSUME + side, landmark)
    workspace.tokens[workspace.counters.written] = deadline
    workspace.counters.written += 1


@kernel
def split(
    workspace: Workspace,
    first: ClusterWindows,
    second: ClusterWindows,
    side: int,
    landmark: int,
    deadline: int,
) -> None:
    """Turn two copies of a node into its children."""
    _write_split(workspace, second, side, landmark, deadline)
    _impose_deadline(workspace, first, side, landmark, deadline)
    _exclude(workspace, second, side, landmark, deadline)


@kernel
def shave(workspace: Workspace, windows: ClusterWindows, budget: int) -> int:
    """Shave every landmark from both ends, until none gains. Each cut is a split in the proof."""
    clusters, landmarks, symmetric = windows
    size, busy, written = workspace.size, workspace.busy, workspace.counters.written
    for landmark in range(landmarks.shape[1]):
        busy[0, landmark] = busy[1, landmark] = True
    # A round takes each end once, or only one if they are alike. It tries the busy landmarks, and
    # a second round that follows an idle one tries them all.
    side, idle_passes, passes_per_round = 0, 0, 1 if symmetric else 2
    while idle_passes < 2 * passes_per_round:
        if len(workspace.tokens) - workspace.counters.written < 5 * landmarks.shape[1] + 5:
            return LOG_FULL
        if workspace.counters.steps > budget and workspace.counters.written > written:
            return PAUSED
        if _fails(workspace, windows, side):
            return DEAD
        own, everyone, idle_passes = (
            workspace.scratch,
            idle_passes >= passes_per_round,
            idle_passes + 1,
        )
        for cluster in range(len(own)):  # A symmetric node changes on this side too.
            own[cluster] = clusters[side, cluster]
        for landmark, home in enumerate(workspace.table.homes):
            for end in range(2):
                landmarks[end, landmark] = min(landmarks[end, landmark], clusters[end, home])
            first, last = size - 1 - landmarks[1 - side, landmark], landmarks[side, landmark]
            if first > last:
                _write(workspace, EMPTY, len(own) + landmark)
                return DEAD
            if first + workspace.least_gain > last or not (everyone or busy[side, landmark]):
                continue
            deadline, end = _latest_overflow(
                workspace, own, landmark, first + workspace.least_gain if first else 0
            )
            busy[side, landmark] = deadline >= 0
            if deadline >= 0:
                _write_split(workspace, windows, side, landmark, deadline)
                _write(workspace, OVERFULL + side, end)
                _exclude(workspace, windows, side, landmark, deadline)
                idle_passes = 0
        side = side if symmetric else 1 - side
    return ALIVE


@helper
def _slack_value(workspace: Workspace, own: Integers, landmark: int, deadline: int) -> float:
    """How freely the prefixes at one end are filled under a cone. The fullest count the most."""
    counts, weights, reach = (
        workspace.counts,
        workspace.table.weights,
        workspace.table.reaches[landmark],
    )
    scale, value, due = np.float32(tuned.SCORING_BINS / workspace.size), 0.0, 0
    for index in range(tuned.SCORING_BINS + 1):
        counts[index] = 0
    for cluster in range(len(own)):
        due_by = min(own[cluster], deadline + workspace.candidate * reach[cluster])
        counts[unsigned(np.float32(due_by) * scale)] += weights[cluster]
    for index in range(tuned.SCORING_BINS - 1):
        due += counts[index]
        value -= 1 / np.sqrt(max(0.0, (index + 1) / scale - due) + workspace.candidate)
    workspace.counters.steps += 2 * len(own) + 4 * tuned.SCORING_BINS
    return value


@kernel
def score_splits(workspace: Workspace, windows: ClusterWindows, gains: NDArray[np.float64]) -> None:
    """For each landmark, the product of the slack that the two halves of its window take away."""
    (left, right), landmarks, size = (
        (windows.clusters[0], windows.clusters[1]),
        windows.landmarks,
        workspace.size,
    )
    anyone = len(gains) - 1  # With no deadline, its cone changes nothing.
    before = (
        _slack_value(workspace, left, anyone, size),
        _slack_value(workspace, right, anyone, size),
    )
    for landmark in range(len(gains)):
        first, last = size - 1 - landmarks[1, landmark], landmarks[0, landmark]
        middle, gains[landmark] = (first + last) // 2, 0
        if last - first >= workspace.least_gain:
            gains[landmark] = (
                before[0] - _slack_value(workspace, left, landmark, middle) + 1e-9
            ) * (before[1] - _slack_value(workspace, right, landmark, size - 2 - middle) + 1e-9)
