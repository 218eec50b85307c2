"""Moves all vertices at once along a line, and reads an order off their coordinates.

An edge is a spring that is slack up to a given length, and each vertex is also drawn towards its
rank, which keeps the vertices evenly spread. With no slack this tends to a spectral order. With
slack near the bandwidth only the longest edges pull.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32, uint32
from numpy.typing import NDArray

from bwbb.compiled import kernel
from bwbb.graph import Integers
from bwbb.upper.layout import Indices, Layout

Reals = NDArray[np.float32]

# A stronger pull spreads the vertices more evenly, and lets them travel less.
RANK_PULL = float32(0.3)
# The share of the way to its resting point that a vertex moves: more is faster, then unstable.
STEP = float32(0.7)
# An edge that stays stretched builds up tension, as a Lagrange multiplier would.
TENSION_GAIN, TENSION_KEPT = float32(0.01), float32(0.995)


class Springs(NamedTuple):
    tension: Reals
    coordinate: Reals
    velocity: Reals
    # A counting sort, to half a position, with room for coordinates beyond either end.
    bucket: Indices
    filled: Integers


def springs_at_rest(layout: Layout) -> Springs:
    coordinate = layout.position.astype(float32)
    tension = np.zeros(len(layout.neighbours), float32)
    bucket, filled = np.empty(len(coordinate), uint32), np.empty(3 * len(coordinate) + 1, np.int32)
    return Springs(tension, coordinate, np.zeros_like(coordinate), bucket, filled)


class Stage(NamedTuple):
    slack: float32
    momentum: float32
    pinned: int
    rounds: int


@kernel
def pull(layout: Layout, springs: Springs, stage: Stage, width: int) -> int:
    """Move for a stage. An order narrower than `width` becomes the best; returns the new width."""
    starts, neighbours, order, position, best = layout
    tension, coordinate, velocity, bucket, filled = springs
    slack, momentum, pinned, rounds = stage
    vertices, buckets, zero = len(order), len(filled) - 1, float32(0)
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
