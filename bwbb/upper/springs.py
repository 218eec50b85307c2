"""Moves all vertices at once along a line, and reads an order off their coordinates.

An edge is a spring that is slack up to a given length, and each vertex is also drawn towards its
rank, which keeps the vertices evenly spread. With no slack this tends to a spectral order. With
slack near the bandwidth only the longest edges pull.
"""

import numpy as np
from numpy import float32, uint32
from numpy.typing import NDArray

from bwbb.compiled import kernel
from bwbb.graph import Integers

Reals = NDArray[np.float32]

RANK_PULL = float32(0.3)
STEP = float32(0.7)
# An edge that stays stretched builds up tension, as a Lagrange multiplier would.
TENSION_GAIN, TENSION_KEPT = float32(0.01), float32(0.995)


@kernel(
    "i8(u4[::1], u4[::1], f4[::1], f4[::1], f4[::1], i4[::1], i4[::1], i4[::1], i8, f4, f4, i8, i8)"
)
def pull(
    starts: NDArray[uint32],
    neighbours: NDArray[uint32],
    tension: Reals,
    coordinate: Reals,
    velocity: Reals,
    order: Integers,
    position: Integers,
    best: Integers,
    width: int,
    slack: float,
    momentum: float,
    pinned: int,
    rounds: int,
) -> int:
    """Take `rounds` steps. An order narrower than `width` goes to `best`; returns the new width."""
    vertices, zero = len(order), float32(0)
    # Counting sort, to half a position, with room for coordinates beyond either end.
    buckets = 3 * vertices
    filled, bucket = np.empty(buckets + 1, np.int32), np.empty(vertices, np.uint32)
    for _ in range(rounds):
        for vertex in range(vertices):
            force, stiffness = RANK_PULL * (float32(position[vertex]) - coordinate[vertex]), 1
            for index in range(starts[vertex], starts[vertex + 1]):
                offset = coordinate[neighbours[index]] - coordinate[vertex]
                stretch = abs(offset) - slack
                tension[index] = max(zero, TENSION_KEPT * tension[index] + TENSION_GAIN * stretch)
                strength = max(zero, tension[index] + stretch)
                force += np.copysign(strength, offset)
                stiffness += strength > 0
            velocity[vertex] = momentum * velocity[vertex] + STEP * force / float32(stiffness)
        if pinned >= 0:
            velocity[pinned] = 0

        for index in range(buckets + 1):
            filled[index] = 0
        for vertex in range(vertices):
            coordinate[vertex] += velocity[vertex]
            bucket[vertex] = min(max(int(2 * coordinate[vertex]) + vertices // 2, 0), buckets - 1)
            filled[bucket[vertex] + uint32(1)] += 1
        for index in range(buckets):
            filled[index + 1] += filled[index]
        for index in range(vertices):
            member = uint32(order[index])
            position[member] = filled[bucket[member]]
            filled[bucket[member]] += 1

        longest = 0
        for vertex in range(vertices):
            order[uint32(position[vertex])] = vertex
            for index in range(starts[vertex], starts[vertex + 1]):
                longest = max(longest, position[neighbours[index]] - position[vertex])
        if longest < width:
            width = longest
            for index in range(vertices):
                best[index] = order[index]
    return width
