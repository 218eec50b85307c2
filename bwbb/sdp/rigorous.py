"""The solver's own rigorous bound from a dual. It takes another route than the checker's.

Each vertex's last block is eliminated: y = Bz, with z a 0/1 vector, and Ez = 0 for the blocks'
sizes. Entries are multiples of GRID and no sum of them reaches EXACT, so up to the Cholesky
factorisation all is exact.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from bwbb.model.dual_bytes import GRID, decode, triangle_matrix
from bwbb.model.relaxation import Matrix, Relaxation

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MARGIN = 1e-4
"""Only a bound above this counts as positive, so that a check on another machine agrees."""
EXACT = 2.0**21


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


def proven_bound(relaxation: Relaxation, data: bytes) -> float:
    """At most y'Cy for every partition. Raises ValueError if `data` is not a dual."""
    from scipy.linalg import eigvalsh
    from scipy.linalg.lapack import dpotrf

    slack, triangles = decode(data, relaxation.order)
    if not is_feasible(relaxation):
        return math.inf
    least, ones = _least_sum(relaxation, slack), relaxation.graph.vertices + 1
    rest = np.subtract(relaxation.cost(), slack, out=slack)
    if len(triangles):
        rest -= triangle_matrix(triangles, len(rest))
    if np.abs(rest).sum() > EXACT:
        return -math.inf
    basis = _basis(relaxation)
    sizes = relaxation.equations()[ones - 1 :] @ basis
    inner, gram = basis.T @ (basis.T @ rest).T, (basis.T @ basis).toarray()
    lift = 1 + np.abs(inner.diagonal()).max()
    pencil = _lifted(inner, sizes, lift), _lifted(gram, sizes, 1)
    eigenvalue = eigvalsh(*pencil, subset_by_index=(0, 0))[0]
    shift = math.floor((eigenvalue - 1e-11 * lift) / GRID - 1) * GRID
    inner = _lifted(inner - shift * gram, sizes, lift)
    # A factorisation that finishes is exact for a matrix this near (Demmel), twice over.
    error = 2.0**-52 * (len(inner) + 1) * inner.trace() + GRID
    if (
        not abs(shift) * ones < EXACT
        or not math.isfinite(error)
        or dpotrf(inner.T, overwrite_a=True)[1]
    ):
        return -math.inf
    return least + ones * (shift - error) - 2.0**-50 * (abs(least) + ones * (abs(shift) + error))


def _least_sum(relaxation: Relaxation, slack: Matrix) -> float:
    """At most y'Sy: each vertex, and each two vertices, take the blocks that cost them least."""
    widths = relaxation.last_block - relaxation.first_block + 1
    offsets = np.minimum(np.arange(widths.max()), widths[:, None] - 1)
    rows = 1 + (np.cumsum(widths) - widths)[:, None] + offsets
    least = slack[rows].min(axis=1)[:, rows].min(axis=2)
    np.fill_diagonal(least, (slack.diagonal() + 2 * slack[0])[rows].min(axis=1))
    return math.fsum([slack[0, 0], *least[least != 0].tolist()])


def _basis(relaxation: Relaxation) -> "csr_array":
    from scipy.sparse import csr_array

    is_last = relaxation.block == relaxation.last_block[relaxation.vertex]
    lasts, kept = 1 + np.flatnonzero(is_last), 1 + np.flatnonzero(~is_last)
    free = 1 + np.arange(len(kept))
    rows = np.concatenate([[0], lasts, kept, lasts[relaxation.vertex[~is_last]]])
    columns = np.concatenate([[0], 0 * lasts, free, free])
    signs = np.repeat([1.0, -1.0], [len(rows) - len(free), len(free)])
    return csr_array((signs, (rows, columns)))


def _lifted(matrix: Matrix, sizes: Matrix, lift: float) -> Matrix:
    """The same where Ez = 0, as it adds E'W + W'E, and about `lift` in the other directions."""
    inverse = np.linalg.pinv(sizes, rtol=1e-10).T
    product = inverse @ matrix
    weights = np.rint(((product @ sizes.T @ inverse + lift * inverse) / 2 - product) / GRID) * GRID
    if not np.abs(sizes).sum(axis=0).max() * np.abs(weights).max() < EXACT / 2:
        raise ValueError("the dual's entries are too large")
    return matrix + np.vstack([sizes, weights]).T @ np.vstack([weights, sizes])
