"""Shaving and probing on a survey. docs/certificates.md states the rules.

A landmark within q positions of one end has each cluster within q + K * reach of that end: its
cone. Deadlines are kept as in `bwbb.tree.propagation`, but for clusters.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.graph import Integers, Table
from bwbb.kernels import Record, helper, kernel
from bwbb.methods.landmarks.survey import Chart
from bwbb.model.certificate import ASSUME, BOTH_ENDS, EMPTY, OVERFULL

ALIVE, DEAD, PAUSED, NO_ROOM = range(4)
DIGIT_BITS = 11
LEAST_GAIN = 0.25
"""Of the candidate. A smaller cut would lengthen the proof, and hardly shorten the search."""
BINS = 256
"""Stretches that a probe looks at. More see a narrow overflow, and take longer."""

unsigned = np.uint32


class Tally(Record):
    written: int
    steps: int


class Desk(NamedTuple):
    """A question, and working space for it."""

    chart: Chart
    candidate: int
    size: int
    least_gain: int
    by_deadline: Integers
    spare: Integers
    counts: Integers
    busy: Annotated[NDArray[np.bool_], 2]
    """Which landmarks were cut when last tried. The others wait until these are calm."""
    tokens: Integers
    tally: Tally

    @classmethod
    def of(cls, chart: Chart, candidate: int, tokens: Integers, tally: Tally) -> "Desk":
        (landmarks, clusters), size = chart.reaches.shape, int(chart.weights.sum())
        by_deadline, spare = np.empty((2, clusters), np.int32)
        counts, busy = np.empty(2**DIGIT_BITS + 1, np.int32), np.empty((2, landmarks), np.bool_)
        gain = max(1, int(LEAST_GAIN * candidate))
        return cls(chart, candidate, size, gain, by_deadline, spare, counts, busy, tokens, tally)


class Windows(NamedTuple):
    clusters: Table
    landmarks: Table
    symmetric: bool
    """Whether all that is known of one end is known of the other."""


@helper
def _write(desk: Desk, token: int, value: int) -> None:
    desk.tokens[desk.tally.written], desk.tokens[desk.tally.written + 1] = token, value
    desk.tally.written += 2


@helper
def _cast(desk: Desk, windows: Windows, side: int, landmark: int, deadline: int) -> None:
    reach, own, candidate = desk.chart.reaches[landmark], windows.clusters[side], desk.candidate
    for cluster in range(len(own)):
        own[cluster] = min(own[cluster], deadline + candidate * reach[cluster])
    windows.landmarks[side, landmark] = min(windows.landmarks[side, landmark], deadline)
    desk.tally.steps += len(own) // 2


@helper
def _sort(desk: Desk, deadlines: Integers) -> None:
    """Radix sort into `by_deadline`."""
    order, spare, counts, shift = desk.by_deadline, desk.spare, desk.counts, 0
    for index in range(len(order)):
        order[index] = index
    while desk.size >> shift:
        for digit in range(len(counts)):
            counts[digit] = 0
        for index in range(len(order)):
            spare[index] = order[index]
            counts[unsigned((deadlines[index] >> shift) % 2**DIGIT_BITS + 1)] += 1
        for digit in range(1, len(counts)):
            counts[digit] += counts[digit - 1]
        for cluster in spare:
            digit = (deadlines[unsigned(cluster)] >> shift) % 2**DIGIT_BITS
            order[unsigned(counts[digit])] = cluster
            counts[digit] += 1
        shift += DIGIT_BITS
        desk.tally.steps += 3 * len(order) + len(counts)


@helper
def _fails(desk: Desk, windows: Windows, side: int) -> bool:
    """Write the leaf, if it does. If not, leave the clusters sorted by their deadline."""
    own, opposite, due = windows.clusters[side], windows.clusters[1 - side], 0
    for cluster in range(len(own)):
        if own[cluster] + opposite[cluster] < desk.size - 1:
            _write(desk, EMPTY, cluster)
            return True
    _sort(desk, own)
    for cluster in desk.by_deadline:
        due += desk.chart.weights[cluster]
        if due > own[cluster] + 1:
            _write(desk, OVERFULL + side, own[cluster])
            return True
    return False


@helper
def _latest_overflow(desk: Desk, own: Integers, landmark: int, first: int) -> tuple[int, int]:
    """The largest deadline from `first` on whose cone overfills a stretch, or -1, and its end.

    The stretch and the ball only ever shrink, so each cluster leaves each of them once.
    """
    weights, reach, by_reach = (
        desk.chart.weights,
        desk.chart.reaches[landmark],
        desk.chart.by_reach[landmark],
    )
    by_deadline, candidate = desk.by_deadline, desk.candidate
    due = near = len(own) - 1
    inside, end, best, best_end = desk.size, desk.size - 2, -1, 0
    radius = desk.size
    while end >= first:
        while due >= 0 and own[unsigned(by_deadline[unsigned(due)])] > end:
            leaving = unsigned(by_deadline[unsigned(due)])
            inside, due = inside - weights[leaving] * (reach[leaving] > radius), due - 1
        radius = (end - first) // candidate
        while near >= 0 and reach[unsigned(by_reach[unsigned(near)])] > radius:
            leaving = unsigned(by_reach[unsigned(near)])
            inside, near = inside - weights[leaving] * (own[leaving] > end), near - 1
        if near < 0:
            break
        if inside > end + 1:
            best, best_end = end - reach[by_reach[near]] * candidate, end
            first = best + 1
        else:
            end = inside - 2
    desk.tally.steps += 2 * (2 * len(own) - due - near)
    return best, best_end


@helper
def _exclude(desk: Desk, windows: Windows, side: int, landmark: int, deadline: int) -> None:
    """Go to the second child of a split."""
    for end in range(2):
        if end != side or windows.symmetric:
            _cast(desk, windows, end, landmark, desk.size - 2 - deadline)


@helper
def _write_split(desk: Desk, windows: Windows, side: int, landmark: int, deadline: int) -> None:
    _write(desk, BOTH_ENDS if windows.symmetric else ASSUME + side, landmark)
    desk.tokens[desk.tally.written] = deadline
    desk.tally.written += 1


@kernel
def split(
    desk: Desk, first: Windows, second: Windows, side: int, landmark: int, deadline: int
) -> None:
    """Turn two copies of a node into its children."""
    _write_split(desk, second, side, landmark, deadline)
    _cast(desk, first, side, landmark, deadline)
    _exclude(desk, second, side, landmark, deadline)


@kernel
def shave(desk: Desk, windows: Windows, budget: int) -> int:
    """Shave every landmark from both ends, until none gains. Each cut is a split in the proof."""
    clusters, landmarks, symmetric = windows
    size, busy, written = desk.size, desk.busy, desk.tally.written
    for landmark in range(landmarks.shape[1]):
        busy[0, landmark] = busy[1, landmark] = True
    side = calm = len(clusters) % 2  # A literal 0 would compile each helper twice.
    while calm < 4 - 2 * symmetric:
        if len(desk.tokens) - desk.tally.written < 5 * landmarks.shape[1] + 5:
            return NO_ROOM
        if desk.tally.steps > budget and desk.tally.written > written:
            return PAUSED
        if _fails(desk, windows, side):
            return DEAD
        own, everyone, calm = desk.spare, calm >= 2 - symmetric, calm + 1
        for cluster in range(len(own)):  # A symmetric node changes on this side too.
            own[cluster] = clusters[side, cluster]
        for landmark, home in enumerate(desk.chart.homes):
            for end in range(2):
                landmarks[end, landmark] = min(landmarks[end, landmark], clusters[end, home])
            first, last = size - 1 - landmarks[1 - side, landmark], landmarks[side, landmark]
            if first > last:
                _write(desk, EMPTY, len(own) + landmark)
                return DEAD
            if first + desk.least_gain > last or not (everyone or busy[side, landmark]):
                continue
            deadline, end = _latest_overflow(
                desk, own, landmark, first + desk.least_gain * (first > 0)
            )
            busy[side, landmark] = deadline >= 0
            if deadline >= 0:
                _write_split(desk, windows, side, landmark, deadline)
                _write(desk, OVERFULL + side, end)
                _exclude(desk, windows, side, landmark, deadline)
                calm = 0
        side = side if symmetric else 1 - side
    return ALIVE


@helper
def _room(desk: Desk, own: Integers, landmark: int, deadline: int) -> float:
    """How freely the stretches at one end are filled under a cone. The fullest count the most."""
    counts, weights, reach = desk.counts, desk.chart.weights, desk.chart.reaches[landmark]
    scale, room, due = np.float32(BINS / desk.size), 0.0, 0
    for index in range(BINS + 1):
        counts[index] = 0
    for cluster in range(len(own)):
        due_by = min(own[cluster], deadline + desk.candidate * reach[cluster])
        counts[unsigned(np.float32(due_by) * scale)] += weights[cluster]
    for index in range(BINS - 1):
        due += counts[index]
        room -= 1 / np.sqrt(max(0.0, (index + 1) / scale - due) + desk.candidate)
    desk.tally.steps += 2 * len(own) + 4 * BINS
    return room


@kernel
def probe(desk: Desk, windows: Windows, gains: NDArray[np.float64]) -> None:
    """For each landmark, the product of the room that the two halves of its window take away."""
    (left, right), landmarks, size = (
        (windows.clusters[0], windows.clusters[1]),
        windows.landmarks,
        desk.size,
    )
    anyone = len(gains) - 1  # With no deadline, its cone changes nothing.
    before = _room(desk, left, anyone, size), _room(desk, right, anyone, size)
    for landmark in range(len(gains)):
        first, last = size - 1 - landmarks[1, landmark], landmarks[0, landmark]
        middle, gains[landmark] = (first + last) // 2, 0
        if last - first >= desk.least_gain:
            gains[landmark] = (before[0] - _room(desk, left, landmark, middle) + 1e-9) * (
                before[1] - _room(desk, right, landmark, size - 2 - middle) + 1e-9
            )
