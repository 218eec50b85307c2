"""Rounds ADMM's dual to whole multipliers, and proves that they refute the biclique.

docs/certificates.md states the two matrices that must be negative definite. The checker builds them
by its own code, from the bytes alone.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bwbb.model.two_ends_bytes import MAX_PAIR, PAIR_SCALE, Multipliers, encode
from bwbb.sdp.two_ends.biclique import BicliqueProblem
from bwbb.sdp.two_ends.sweep import Moments

ROUNDING_SHARE = 1 / 4
"""The grid is this part of the margin, over the root of the order. Rounding errors act like a
random matrix, so they then take under half of the margin."""


def prove(
    problem: BicliqueProblem,
    dual: Moments,
    scale: float,
    greatest_of_sums: float,
    greatest_of_differences: float,
    each: Callable[..., list[Any]],
) -> bytes | None:
    """The bytes of a leaf, or None if the dual falls short. The eigenvalues need not be right."""
    order, end = problem.order, problem.end_size
    constant = scale**2 * (float(dual.sums[-1, -1]) - greatest_of_sums)
    margin = constant / (2 * end) - greatest_of_sums - greatest_of_differences
    grid = ROUNDING_SHARE * margin / math.sqrt(order)
    sums, below = dual.sums[:order, :order], np.tri(order, k=-1, dtype=bool)
    pairs = np.where(below, sums + dual.differences, sums - dual.differences)
    pairs *= np.float32(0.5 / grid)
    np.fill_diagonal(pairs, 0)
    if not np.abs(pairs).max() < MAX_PAIR:
        return None
    whole = np.rint(pairs).astype(np.int32)
    np.maximum(whole, 0, out=whole, where=below | ~problem.near)

    # The constant 1 equals the sum of L + R over 2a, which folds the last row into `total`.
    unit = grid / PAIR_SCALE
    total = scale * dual.sums[-1, :order].astype(np.float64) / (2 * end) + constant / (8 * end**2)
    # The diagonal shares the margin evenly between the two matrices.
    diagonal = greatest_of_differences + margin / 2 - dual.differences.diagonal().astype(np.float64)
    # `balance` makes the constant vector an eigenvector, with a safely negative eigenvalue.
    row_sums = dual.differences.sum(axis=1, dtype=np.float64) - greatest_of_differences - margin / 2
    balance = ((row_sums.mean() - 2 * margin) / 2 - row_sums) / order
    vectors = np.rint(np.array([diagonal, total, balance]) / unit)
    if not np.abs(vectors).max() < 2**62:
        return None
    multipliers = Multipliers(whole, *vectors.astype(np.int64))
    if not multipliers.is_in_range():
        return None
    verdicts = each(lambda sign: _is_definite(_negated(multipliers, end, sign)), (1, -1))
    return encode(multipliers) if all(verdicts) else None


def _negated(multipliers: Multipliers, end: int, sign: int) -> NDArray[np.float64]:
    """The negated matrix of L + sign * R. Only its lower triangle is right, and exactly so."""
    pairs, diagonal, total, balance = multipliers
    vector = total if sign > 0 else balance
    matrix = np.multiply(pairs.T, -sign, dtype=np.float64, order="C")
    matrix -= pairs
    matrix *= PAIR_SCALE
    matrix -= vector
    matrix -= vector[:, None]
    own = diagonal + (2 - 4 * end) * total if sign > 0 else 2 * balance - diagonal
    np.fill_diagonal(matrix, -own)
    return matrix


def _is_definite(matrix: NDArray[np.float64]) -> bool:
    """A factorisation that finishes is exact for a matrix within (order + 1) * 2**-53 * trace.

    The shift is four times the checker's, so that its rounding cannot reject what passes here.
    """
    shift = 4 * math.ceil(1 + (len(matrix) + 2) * 2.0**-52 * np.abs(matrix.diagonal()).sum())
    matrix[np.diag_indices(len(matrix))] -= shift
    try:
        return bool(np.isfinite(np.linalg.cholesky(matrix).diagonal()).all())
    except np.linalg.LinAlgError:
        return False
