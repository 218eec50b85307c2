"""Projection on the positive semidefinite matrices whose null space holds the rows of T.

Distances are those of DYD, for a diagonal D that evens out the blocks' sizes. A sparse basis
removes the n equations of the vertices, and a low-rank update the few of the blocks, so the
eigendecomposition is the only step of cubic cost besides one symmetric product.
"""

import math
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bwbb.model.relaxation import Matrix, Relaxation
from bwbb.sdp.costs import iteration_work

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Single: TypeAlias = NDArray[np.float32]


class Face:
    def __init__(self, relaxation: Relaxation, scale: Matrix, mirrored: bool) -> None:
        """With `mirrored`, take the mean of the sizes and their reverse, and keep to matrices that
        reversal leaves alone. They split into an even and an odd sector of half the order.
        """
        sizes = np.array(relaxation.partition.sizes, dtype=np.float64)
        if mirrored:
            sizes = (sizes + sizes[::-1]) / 2
        block_rows = np.c_[-sizes, np.arange(len(sizes))[:, None] == relaxation.block] / scale
        basis, odd = _vertex_basis(relaxation, scale)
        groups = [~odd, odd] if mirrored and odd.any() else [np.ones_like(odd)]
        sectors = [_Sector(basis[group], block_rows, scale) for group in groups]
        self.sectors = [sector for sector in sectors if sector.dimension]
        block_scale = np.zeros(len(sizes))
        block_scale[relaxation.block] = scale[1:]
        self.trace = float(scale[0] ** 2 + sizes @ block_scale**2)
        self.work = iteration_work(relaxation.order, [int(group.sum()) for group in groups])

    def project(self, matrix: Single) -> Single:
        """The nearest matrix of the face that has the trace of a partition."""
        spectra = [
            _spectrum(sector.restrict(matrix, sector.scaled, -self.trace))
            for sector in self.sectors
        ]
        falling = np.sort(np.concatenate([values for values, _ in spectra]))[::-1]
        excess = np.cumsum(falling, dtype=np.float64) - self.trace
        level = np.float32((excess / np.arange(1, len(falling) + 1)).max())
        roots = []
        for sector, (values, vectors) in zip(self.sectors, spectra, strict=True):
            kept = values > level
            roots.append(sector.lift @ (vectors[:, kept] * np.sqrt(values[kept] - level)))
        root = np.hstack(roots)
        return root @ root.T

    def least_eigenvalue(self, matrix: Single) -> float:
        """The least of y'My / y'DDy on the face."""
        from scipy.linalg import eigvalsh

        inner = (sector.restrict(matrix, sector.unscaled, self.trace) for sector in self.sectors)
        options = {"subset_by_index": (0, 0), "overwrite_a": True, "check_finite": False}
        return min(float(eigvalsh(part, **options)[0]) for part in inner)


def _spectrum(matrix: Single) -> tuple[Single, Single]:
    """As `eigh`, whose wrapping is a seventh of a small iteration. Overwrites `matrix`."""
    from scipy.linalg.lapack import ssyevd

    values, vectors, fault = ssyevd(matrix, lower=True, overwrite_a=True)
    if fault:
        raise np.linalg.LinAlgError("an eigendecomposition did not converge")
    return values, vectors


class _Sector:
    def __init__(self, basis: "csr_array", block_rows: Matrix, scale: Matrix) -> None:
        self.scaled = (basis * scale).tocsr().astype(np.float32)
        self.unscaled = (basis / scale).tocsr().astype(np.float32)
        self.lift = self.unscaled.T.tocsr()
        directions, lengths, _ = np.linalg.svd(basis @ block_rows.T, full_matrices=False)
        self.barred = directions[:, lengths > 1e-8].astype(np.float32)
        self.dimension = len(self.barred) - self.barred.shape[1]

    def restrict(self, matrix: Single, basis: "csr_array", trace: float) -> Single:
        """The matrix in this sector, where an eigenvalue of our choice hides the barred directions.

        The projection keeps none below mean - trace/dimension, and the least is not above the mean.
        So the sign of `trace` picks the side. Going much further out would cost precision.
        """
        inner = basis @ (basis @ matrix).T
        barred = self.barred
        product = inner @ barred
        corner = barred.T @ product
        mean = float(inner.trace() - corner.trace()) / self.dimension
        beyond = mean + trace / self.dimension + math.copysign(1 + abs(mean), trace)
        product -= (barred @ corner + beyond * barred) / 2
        inner -= np.hstack([barred, product]) @ np.hstack([product, barred]).T
        return inner.T  # Fortran order spares LAPACK a copy.


def _vertex_basis(relaxation: Relaxation, scale: Matrix) -> tuple["csr_array", NDArray[np.bool_]]:
    """Orthonormal rows that span the Dy with each vertex in one block, and which rows are odd."""
    from scipy.sparse import block_diag, csr_array, vstack

    windows = list(
        zip(relaxation.first_block.tolist(), relaxation.last_block.tolist(), strict=True)
    )
    starts = 1 + np.flatnonzero(np.diff(relaxation.vertex, prepend=-1))
    shapes = {}
    for (first, last), start in dict(zip(windows, starts, strict=True)).items():
        shapes[first, last] = _window_basis(scale[start : start + last - first + 1])
    parts = [shapes[window] for window in windows]
    spread = block_diag([np.zeros((0, 1)), *(rows for rows, _ in parts)], format="csr")
    totals = np.bincount(relaxation.vertex, scale[1:] ** -2)
    mean = np.append(scale[0], 1 / (scale[1:] * totals[relaxation.vertex]))
    basis = csr_array(vstack([csr_array(mean[None] / np.linalg.norm(mean)), spread]))
    basis.eliminate_zeros()
    return basis, np.concatenate([[False], *(odd for _, odd in parts)])


def _window_basis(scale: Matrix) -> tuple[Matrix, NDArray[np.bool_]]:
    """Orthonormal rows orthogonal to 1/scale. If `scale` is a palindrome, each is even or odd."""
    width = len(scale)
    pairs = width // 2
    unit = np.eye(width)
    even = (unit + unit[::-1])[: width - pairs]
    even /= even.sum(axis=1, keepdims=True)
    spanning = np.vstack([(unit - unit[::-1])[:pairs], even[1:] - even[:-1]]) * scale
    rows = np.linalg.qr(spanning.T)[0].T
    rows[np.abs(rows) < 1e-12] = 0
    return rows, np.arange(width - 1) < pairs
