"""The one pass over the entries in an iteration of the SDP of the two ends."""

from typing import Annotated, NamedTuple, TypeAlias

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from bwbb.kernels import kernel, reassociating_helper

Square: TypeAlias = Annotated[NDArray[np.float32], 2]
Row: TypeAlias = NDArray[np.float32]


class Moments(NamedTuple):
    """With L and R the indicator vectors of the two ends, a matrix for L + R and one for L - R."""

    sums: Square
    """It has one more row and column, the last, for the constant."""
    differences: Square


class Rates(NamedTuple):
    step: float32
    growth: float32
    """By how much the dual's part of the state grows, which acts as momentum."""
    scale: float32
    """The value that stands for the constant 1."""


@reassociating_helper
def _move(state: Row, entries: Row, rates: Rates, at: int, projected: float32) -> None:
    """Replace the primal entry by the dual one, and move the state."""
    primal = entries[at]
    entries[at] = projected - (primal + primal - state[at])
    state[at] += rates.step * (projected - primal) + rates.growth * entries[at]


@kernel
def sweep(
    state: Moments,
    entries: Moments,
    near: Annotated[NDArray[np.bool_], 2],
    rates: Rates,
    begin: int,
    end: int,
) -> None:
    """For rows begin..end - 1: reflect, project on the entries' constraints, and move the state.

    `entries` comes in as the projection on the semidefinite cone, and goes out as the dual.
    """
    size, half, zero, scale = len(near), float32(0.5), float32(0), rates.scale
    for row in range(begin, end):
        sum_state, sums, is_near = state.sums[row], entries.sums[row], near[row]
        difference_state, differences = state.differences[row], entries.differences[row]
        # A vertex's two diagonal entries and its entry beside the constant must all be equal.
        tied = 2 * (sums[row] + differences[row]) - sum_state[row] - difference_state[row]
        tied += 2 * scale * (2 * sums[size] - sum_state[size])
        marginal = float32(max(0.0, tied / (2 + 2 * scale * scale)))
        _move(sum_state, sums, rates, row, marginal)
        _move(difference_state, differences, rates, row, marginal)
        _move(sum_state, sums, rates, size, scale * marginal)
        state.sums[size, row], entries.sums[size, row] = sum_state[size], sums[size]
        diagonal = sum_state[row], sums[row], difference_state[row], differences[row]
        for column in range(size):
            total = sums[column] + sums[column] - sum_state[column]
            difference = differences[column] + differences[column] - difference_state[column]
            same = max(half * (total + difference), zero)
            opposite = zero if is_near[column] else max(half * (total - difference), zero)
            _move(sum_state, sums, rates, column, same + opposite)
            _move(difference_state, differences, rates, column, same - opposite)
        # The loop has no test for the diagonal, so that it vectorises, and has overwritten it.
        sum_state[row], sums[row], difference_state[row], differences[row] = diagonal
    if end == size:
        _move(state.sums[size], entries.sums[size], rates, size, scale * scale)
