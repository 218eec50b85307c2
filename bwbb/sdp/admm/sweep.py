"""ADMM's one pass over the entries: it reflects, projects on their constraints, and moves on."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from bwbb.kernels import kernel, reassociating_helper
from bwbb.model.relaxation import Relaxation, Rows
from bwbb.sdp.admm.folding import Folded, Folding, Single, Square

SIGNED, ZERO, FAR = 1, 2, 4


class Rules(NamedTuple):
    """For each entry of the even sector, which of SIGNED, ZERO and FAR apply to it."""

    same: Annotated[NDArray[np.uint8], 2]
    across: Annotated[NDArray[np.uint8], 2]
    """For a paired row and the mirror image of a paired column."""
    prices: Single
    """A far entry (i, j) costs prices[i] * prices[j], which is C in scaled coordinates."""

    @classmethod
    def of(cls, relaxation: Relaxation, folding: Folding) -> "Rules":
        def bits(rows: Rows, columns: Rows) -> NDArray[np.uint8]:
            masks = relaxation.signed, relaxation.exclusive, relaxation.far
            signed, zero, far = (mask(rows, columns).view(np.uint8) for mask in masks)
            return np.ascontiguousarray(SIGNED * signed | ZERO * zero | FAR * far)

        rows, paired = folding.rows[1:] - 1, folding.paired
        prices = (np.sqrt(0.5) / folding.scale[folding.rows]).astype(float32)
        return cls(
            np.pad(bits(rows, rows), (1, 0)), bits(paired - 1, folding.flip[paired] - 1), prices
        )


class Matrices(NamedTuple):
    state: Folded
    primal: Folded
    """The projection on the face goes in, and that on the entries' constraints comes out."""
    dual: Folded
    """(S - C) / penalty."""


class Move(NamedTuple):
    step: float32
    growth: float32
    """By how much the dual's part of the state grows, as the penalty falls."""
    penalty: float32
    first_column: Single
    diagonal: Single
    """With `first_column`, the new entries that Y[i, i] = Y[0, i] ties together."""
    corrections: Square
    """What triangles add before the clipping: a row for each, or one row of zeros for all."""


@reassociating_helper
def _clip(target: float32, rule: np.uint8) -> float32:
    floor = float32(0) if rule & SIGNED else target
    return float32(0) if rule & ZERO else max(target, floor)


@reassociating_helper
def _sweep_row(matrices: Matrices, rules: Rules, move: Move, row: int) -> tuple[float, float]:
    """Return the squares of the moves, and the cost of the far entries, in this row."""
    state, primal, dual = (
        matrices.state.even[row],
        matrices.primal.even[row],
        matrices.dual.even[row],
    )
    same, prices, corrections = (
        rules.same[row],
        rules.prices,
        move.corrections[min(row, len(move.corrections) - 1)],
    )
    alone, step, growth = len(prices) - len(rules.across), move.step, move.growth
    price, squares, cost = prices[row] / move.penalty, float32(0), float32(0)
    single = price * float32(2**0.5) if row >= alone else price
    for column in range(np.uint32(1), np.uint32(min(row, alone))):
        far_cost = single * prices[column] if same[column] & FAR else float32(0)
        before = primal[column]
        reflected = before + before - state[column]
        after = _clip(reflected - far_cost + corrections[column], same[column])
        primal[column], dual[column] = after, after - reflected
        state[column] += step * (after - before) + growth * (after - reflected)
        squares, cost = squares + (after - before) * (after - before), cost + far_cost * after
    if row < alone:
        return float(squares), float(cost)

    odd_row, half = row - alone, float32(0.5)
    state, primal, dual, same, prices = (
        state[alone:],
        primal[alone:],
        dual[alone:],
        same[alone:],
        prices[alone:],
    )
    odd_state, odd_primal = matrices.state.odd[odd_row], matrices.primal.odd[odd_row]
    odd_dual, across = matrices.dual.odd[odd_row], rules.across[odd_row]
    for column in range(np.uint32(odd_row)):
        far_cost = price * prices[column] if same[column] & FAR else float32(0)
        mirrored_cost = price * prices[column] if across[column] & FAR else float32(0)
        even, odd = primal[column], odd_primal[column]
        even_target, odd_target = even + even - state[column], odd + odd - odd_state[column]
        one = _clip(half * (even_target + odd_target) - far_cost, same[column])
        other = _clip(half * (even_target - odd_target) - mirrored_cost, across[column])
        primal[column], odd_primal[column] = one + other, one - other
        dual[column], odd_dual[column] = one + other - even_target, one - other - odd_target
        even, odd = one + other - even, one - other - odd
        state[column] += step * even + growth * (one + other - even_target)
        odd_state[column] += step * odd + growth * (one - other - odd_target)
        squares += even * even + odd * odd
        cost += float32(2) * (far_cost * one + mirrored_cost * other)
    return float(squares), float(cost)


@reassociating_helper
def _set(
    state: Square, primal: Square, dual: Square, move: Move, at: tuple[int, int], after: float32
) -> float:
    before = primal[at]
    primal[at], dual[at] = after, after - (before + before - state[at])
    state[at] += move.step * (after - before) + move.growth * dual[at]
    return float(after - before) ** 2


@kernel
def sweep(matrices: Matrices, rules: Rules, move: Move) -> tuple[float, float]:
    """Return the distance between the two projections, and the value of the second."""
    (state, odd_state), (primal, odd_primal), (dual, odd_dual) = matrices
    alone, squares, cost = len(state) - len(odd_state), 0.0, 0.0
    for row in range(len(state)):
        row_squares, row_cost = _sweep_row(matrices, rules, move, row)
        squares += 2 * row_squares + _set(state, primal, dual, move, (row, row), move.diagonal[row])
        cost += 2 * row_cost
        if row:
            squares += 2 * _set(state, primal, dual, move, (row, 0), move.first_column[row])
        if row >= alone:
            at = row - alone, row - alone
            squares += _set(odd_state, odd_primal, odd_dual, move, at, move.diagonal[row])
    return squares**0.5, cost * float(move.penalty)
