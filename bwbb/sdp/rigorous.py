"""The solver's own rigorous bound from a dual. It takes another route than the checker's.

Each vertex's last block is eliminated: y = Bz, with z a 0/1 vector, and Ez = 0 for the blocks'
sizes. Entries are multiples of GRID and no sum of them reaches EXACT, so up to the Cholesky
factorisation all is exact.
"""

import math
from functools import reduce

import numpy as np
from scipy.linalg import blas, eigvalsh, lapack
from scipy.sparse import csr_array

from bwbb.model.dual_bytes import GRID, decode, triangle_matrix
from bwbb.model.relaxation import Matrix, Relaxation

MARGIN = 1e-4
"""Only a bound above this counts as positive, so that a check on another machine agrees."""
EXACT = 2.0**21
LARGE = 500


def is_feasible(relaxation: Relaxation) -> bool:
    """Whether the blocks can be filled, each with the waiting vertices that are due soonest."""
    waiting = np.empty(0, np.int32)
    for block, size in enumerate(relaxation.partition.sizes):
        waiting = np.sort(
            np.append(waiting, relaxation.last_block[relaxation.first_block == block])
        )
        if len(waiting) < size or waiting[0] < block:
            return False
        waiting = waiting[size:]
    return True


def proven_bound(relaxation: Relaxation, data: bytes, hoped: float | None = None) -> float:
    """At most y'Cy for every partition. Raises ValueError if `data` is not a dual.

    For a large order, the value that is `hoped` for is tried first, which spares finding the best.
    """
    slack, triangles = decode(data, relaxation.order)
    if not is_feasible(relaxation):
        return math.inf
    least, ones = _least_sum(relaxation, slack), relaxation.graph.vertices + 1
    rest = np.negative(slack, out=slack)
    np.add(rest[1:, 1:], 0.5, out=rest[1:, 1:], where=relaxation.far())
    if len(triangles):
        rest -= triangle_matrix(triangles, len(rest))
    if blas.dasum(rest.ravel()) > EXACT:
        return -math.inf
    basis = _basis(relaxation)
    blocks = np.arange(relaxation.partition.blocks)[:, None] == relaxation.block
    sizes = np.c_[np.negative(relaxation.partition.sizes), blocks] @ basis
    inner, gram = basis.T @ (basis.T @ rest).T, (basis.T @ basis).tocoo()
    del slack, rest
    lift = 1 + np.abs(inner.diagonal()[1:]).max(initial=0)

    def bound_at(eigenvalue: float) -> float:
        shift = math.floor(eigenvalue / GRID) * GRID
        shifted = inner.copy()
        shifted[gram.row, gram.col] -= shift * gram.data
        _lift(shifted, sizes, lift)
        # A factorisation that finishes is exact for a matrix this near (Demmel), twice over.
        error = 2.0**-52 * (len(shifted) + 1) * shifted.trace() + GRID
        if not (abs(shift) * ones < EXACT and math.isfinite(error)):
            return -math.inf
        if lapack.dpotrf(shifted.T, overwrite_a=True, clean=False)[1]:
            return -math.inf
        return (
            least + ones * (shift - error) - 2.0**-50 * (abs(least) + ones * (abs(shift) + error))
        )

    if hoped and len(inner) > LARGE and (bound := bound_at((hoped - least) / ones)) > MARGIN:
        return bound
    pencil = _lift(inner.copy(), sizes, lift), _lift(gram.toarray(), sizes, 1)
    return bound_at(eigvalsh(*pencil, subset_by_index=(0, 0))[0] - 1e-11 * lift - GRID)


def _least_sum(relaxation: Relaxation, slack: Matrix) -> float:
    """At most y'Sy: each vertex, and each two vertices, take the blocks that cost them least."""
    widths = relaxation.last_block - relaxation.first_block + 1
    offsets = np.minimum(np.arange(widths.max()), widths[:, None] - 1)
    rows = 1 + (np.cumsum(widths) - widths)[:, None] + offsets
    least = reduce(np.minimum, (slack[column] for column in rows.T))
    least = reduce(np.minimum, (least.take(column, 1) for column in rows.T))
    np.fill_diagonal(least, (slack.diagonal() + 2 * slack[0])[rows].min(axis=1))
    return math.fsum([slack[0, 0], *least[least != 0].tolist()])


def _basis(relaxation: Relaxation) -> csr_array:
    is_last = relaxation.block == relaxation.last_block[relaxation.vertex]
    lasts, kept = 1 + np.flatnonzero(is_last), 1 + np.flatnonzero(~is_last)
    free = 1 + np.arange(len(kept))
    rows = np.concatenate([[0], lasts, kept, lasts[relaxation.vertex[~is_last]]])
    columns = np.concatenate([[0], 0 * lasts, free, free])
    signs = np.repeat([1.0, -1.0], [len(rows) - len(free), len(free)])
    return csr_array((signs, (rows, columns)))


def _lift(matrix: Matrix, sizes: Matrix, lift: float) -> Matrix:
    """Add E'W + W'E. That changes nothing where Ez = 0, and makes the rest about `lift`."""
    inverse = np.linalg.pinv(sizes, rtol=1e-10).T
    product = inverse @ matrix
    weights = np.rint(((product @ sizes.T @ inverse + lift * inverse) / 2 - product) / GRID) * GRID
    if not np.abs(sizes).sum(axis=0).max() * np.abs(weights).max() < EXACT / 2:
        raise ValueError("the dual's entries are too large")
    ones, others = np.vstack([sizes, weights]), np.vstack([weights, sizes])
    blas.dgemm(1, ones, others, 1, matrix.T, trans_a=True, overwrite_c=True)
    return matrix
