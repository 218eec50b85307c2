"""Judges a dual. docs/sdp.md has the proof.

For any symmetric S and any nonnegative sum Q of triangle inequalities, y'Cy >= y'Sy + y'(C-S-Q)y,
and each term is bounded alone. Matrix entries are multiples of GRID and stay below 2**53 * GRID,
so their sums are exact.
"""

import math
from fractions import Fraction

import numpy as np

from bwbb.graphs.graph import Integers
from bwbb.model.dual_bytes import GRID, MAX_ENTRY, decode, triangle_matrix
from bwbb.model.relaxation import Matrix, Relaxation

ROUNDOFF = 2.0**-53


def proves(relaxation: Relaxation, data: bytes, value: float = 0) -> bool:
    """Whether y'Cy > `value` for every partition. Raises ValueError if `data` is not a dual."""
    slack, triangles = decode(data, relaxation.order)
    if not _windows_fit(relaxation):
        return True
    needed = (Fraction(value) - _least_sum(slack, relaxation.vertex)) / (
        relaxation.graph.vertices + 1
    )
    rest = np.subtract(relaxation.cost(), slack, out=slack)
    if len(triangles):
        rest -= triangle_matrix(triangles, len(rest))
    _lift(rest, relaxation.equations())
    return _eigenvalues_exceed(rest, needed)


def _windows_fit(relaxation: Relaxation) -> bool:
    """Hall's condition: no run of blocks is asked to hold more vertices than its size."""
    first, last, sizes = relaxation.first_block, relaxation.last_block, relaxation.partition.sizes
    for start in range(len(sizes)):
        held = np.searchsorted(np.sort(last[first >= start]), range(start - 1, len(sizes)), "right")
        if (held > np.cumsum([0, *sizes[start:]])).any():
            return False
    return bool((first <= last).all())


def _least_sum(slack: Matrix, vertex: Integers) -> Fraction:
    """At most y'Sy: each vertex, and each two vertices, take the blocks that cost them least."""
    starts = np.flatnonzero(np.diff(vertex, prepend=-1))
    least = np.minimum.reduceat(np.minimum.reduceat(slack[1:, 1:], starts), starts, axis=1)
    np.fill_diagonal(least, np.minimum.reduceat((slack.diagonal() + 2 * slack[0])[1:], starts))
    total = sum(sum(row.tolist()) for row in (least / GRID).astype(np.int64))
    return Fraction(slack[0, 0]) + total * Fraction(GRID)


def _lift(matrix: Matrix, rows: Matrix) -> None:
    """Add T'W + W'T, which changes no y'My with Ty = 0. So the choice of W needs no trust."""
    # This W leaves M alone on the null space of T, and lifts the rest clear of its eigenvalues.
    inverse = np.linalg.pinv(rows @ rows.T, rtol=1e-13, hermitian=True) @ rows
    product = inverse @ matrix
    lift = 1 + np.abs(matrix.diagonal()).max()
    weights = (product @ rows.T @ inverse + lift * inverse) / 2 - product
    weights = np.rint(weights / GRID) * GRID
    if not (np.abs(rows).sum(axis=0).max() * np.abs(weights).max() <= MAX_ENTRY):
        raise ValueError("the dual's entries are too large")
    change = rows.T @ weights
    matrix += change
    matrix += change.T


def _eigenvalues_exceed(matrix: Matrix, needed: Fraction) -> bool:
    """They do if M - shift*I is LL' and a remainder, for a shift that far above. Overwrites M."""
    order = len(matrix)
    allowance = 4 * order * ROUNDOFF * abs(matrix.trace() - order * float(needed)) + 2 * GRID
    shift = math.ceil((float(needed) + allowance) / GRID) * GRID
    if not abs(shift) <= MAX_ENTRY:
        raise ValueError("the dual's entries are too large")
    matrix[np.diag_indices(order)] -= shift
    try:
        factor = np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    matrix -= factor @ factor.T
    # The product errs by at most order * ROUNDOFF * |L|^2, to first order. Doubling covers the
    # higher orders and the rounding of these two norms, and GRID covers underflow.
    error = 2 * (np.linalg.norm(matrix) + order * ROUNDOFF * np.linalg.norm(factor) ** 2) + GRID
    return math.isfinite(error) and Fraction(shift) - Fraction(float(error)) > needed
