"""Metropolis swaps that lower the weighted excess of edge lengths over a candidate."""

from typing import NamedTuple

import numpy as np
from numpy import int64, uint32, uint64
from numpy.typing import NDArray

from bwbb.graphs.graph import Integers
from bwbb.kernels import helper, kernel
from bwbb.kernels.random import bits, next_state
from bwbb.parameters import annealing as tuned
from bwbb.upper.layout import Arrangement, Indices

# The weight of an edge at rest. Weights are whole, so this is their resolution.
BASE_WEIGHT = 16
# These are the costs of the parts of the kernel, in steps. Visiting one neighbour is one step.
VERTEX_STEPS = 12
PROPOSAL_STEPS = 10
EVALUATION_STEPS = 40

# Quantiles of the exponential distribution. They are rounded because they are compiled in, and the
# last bits of a logarithm differ between machines.
EXPONENTIAL = (-BASE_WEIGHT * np.log((np.arange(1024) + 0.5) / 1024)).astype(np.float32)


class Violations(NamedTuple):
    """The edges' weights, and what the last scan found.

    That goes stale as vertices move, so it serves only to discard hopeless swaps unseen.
    """

    weights: Integers
    # Each vertex's window, and the weighted excess of its edges.
    first: Integers
    last: Integers
    load: NDArray[int64]
    # The vertices with an edge that is too long.
    violated: Integers


def no_violations(layout: Arrangement) -> Violations:
    first, last, violated = np.empty((3, len(layout.order)), np.int32)
    weights = np.full(len(layout.neighbours), BASE_WEIGHT, np.int32)
    return Violations(weights, first, last, np.empty(len(first), int64), violated)


class SwapSettings(NamedTuple):
    ceiling: int
    temperature: float
    reweight: bool
    pinned: int
    budget: int


@helper
def _degree(starts: Indices, vertex: uint32) -> int:
    return int(int64(starts[vertex + uint32(1)] - starts[vertex]))


@helper
def _change(
    layout: Arrangement, weights: Integers, vertex: uint32, new: int, candidate: int
) -> int:
    starts, neighbours, _, position, _ = layout
    old, change = position[vertex], 0
    for index in range(starts[vertex], starts[vertex + uint32(1)]):
        at = position[neighbours[index]]
        change += weights[index] * (max(abs(at - new), candidate) - max(abs(at - old), candidate))
    return change


@kernel
def swap(
    layout: Arrangement, violations: Violations, settings: SwapSettings, width: int, state: uint64
) -> tuple[int, int]:
    """Swap for about `budget` steps, aiming below both `width` and `ceiling`.

    An order narrower than `width` is copied to `best`. With `reweight`, edges gain weight while
    they are too long. The vertex `pinned` stays put. Returns the new width and the steps taken.
    """
    starts, neighbours, order, position, best = layout
    weights, first, last, load, violated = violations
    ceiling, temperature, reweight, pinned, budget = settings
    vertices = len(order)
    gain, focus = (tuned.EDGE_WEIGHT_GAIN, tuned.FOCUSED_SWAPS) if reweight else (0, 0)
    scan_steps = VERTEX_STEPS * vertices + len(neighbours)
    state = next_state(state)
    steps, turn = 0, bits(state, 33, 31) % vertices
    while True:
        candidate = min(width, ceiling) - 1
        state = next_state(state)
        if reweight and bits(state, 33, 31) % tuned.PASSES_PER_DECAY == 0:
            for index in range(len(weights)):
                weights[index] -= (weights[index] - 1) // BASE_WEIGHT

        count = longest = total = 0
        for vertex in range(vertices):
            here, lowest, highest = position[vertex], vertices, 0
            for index in range(starts[vertex], starts[vertex + 1]):
                at = position[neighbours[index]]
                lowest, highest = min(lowest, at), max(highest, at)
            first[vertex], last[vertex] = highest - candidate, lowest + candidate
            length = max(highest - here, here - lowest)
            longest = max(longest, length)
            weighted = 0
            if length > candidate:
                violated[count] = vertex
                count += 1
                for index in range(starts[vertex], starts[vertex + 1]):
                    excess = max(abs(position[neighbours[index]] - here) - candidate, 0)
                    weights[index] += gain if excess > 0 else 0
                    weighted += weights[index] * excess
                steps += VERTEX_STEPS + _degree(starts, uint32(vertex))
            load[vertex] = weighted
            total += weighted
        steps += scan_steps
        if longest < width:
            width = longest
            for index in range(vertices):
                best[index] = order[index]
        if steps >= budget or width <= 1:
            return width, steps

        end = steps + tuned.SWAP_STEPS_PER_PASS * scan_steps
        while steps < end and total > 0:
            steps += PROPOSAL_STEPS
            state = next_state(state)
            if bits(state, 23, 10) < focus:
                mover = uint32(violated[uint32(bits(state, 33, 31) * count >> 31)])
            else:
                # Taking the vertices in turn, not at random, keeps a large graph in the cache.
                turn = turn + 1 if turn + 1 < vertices else 0
                mover = uint32(turn)
            here = position[mover]
            state = next_state(state)
            # Squaring favours short swaps. None exceeds the candidate, so an edge between the
            # two vertices has no excess before or after and needs no special case.
            fraction = bits(state, 48, 16)
            distance = 1 + (candidate * fraction * fraction >> 32)
            there = here + distance * (2 * bits(state, 47, 1) - 1)
            if there < 0 or there >= vertices:
                continue
            other = uint32(order[uint32(there)])
            allowed = int64(temperature * EXPONENTIAL[uint32(bits(state, 37, 10))])
            outside = max(first[mover] - there, there - last[mover], 0)
            outside += max(first[other] - here, here - last[other], 0)
            if BASE_WEIGHT * outside - load[mover] - load[other] > allowed:
                continue
            if mover == pinned or other == pinned:
                continue
            change = _change(layout, weights, mover, there, candidate)
            change += _change(layout, weights, other, int(here), candidate)
            steps += EVALUATION_STEPS + _degree(starts, mover) + _degree(starts, other)
            if change <= allowed:
                order[uint32(here)], order[uint32(there)] = other, mover
                position[mover], position[other] = there, here
                total += 2 * change
