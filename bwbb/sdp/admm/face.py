"""Projection on the face: the positive semidefinite Y with TY = 0 and the trace of a partition.

T holds the equations that each vertex has one block, and each block its size (docs/sdp.md). A
sparse basis satisfies the first kind. The few of the second kind are the "barred" directions, which
are projected out of every vector.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import blas
from scipy.sparse import block_diag, csr_array, vstack

from bwbb.model.relaxation import Matrix, Relaxation
from bwbb.sdp.admm.folding import Folded, Folding, Single
from bwbb.sdp.admm.sector import Sector


class Face:
    def __init__(self, relaxation: Relaxation, folding: Folding) -> None:
        """A mirrored folding takes the mean of the sizes and their reverse."""
        sizes, scale = np.array(relaxation.partition.sizes, dtype=np.float64), folding.scale
        if len(folding.paired):
            sizes = (sizes + sizes[::-1]) / 2
        block_rows = np.c_[-sizes, np.arange(len(sizes))[:, None] == relaxation.block] / scale
        block_scale = np.zeros(len(sizes))
        block_scale[relaxation.block] = scale[1:]
        self.trace = float(scale[0] ** 2 + sizes @ block_scale**2)
        basis, odd = _vertex_basis(relaxation, scale)
        odd &= len(folding.paired) > 0
        weights = folding.weights(0)
        self.sectors = [
            Sector(
                basis[chosen][:, rows] * weights[len(weights) - len(rows) :],
                basis[chosen] @ block_rows.T,
            )
            for chosen, rows in ((~odd, folding.rows), (odd, folding.paired))
        ]

    @property
    def work(self) -> float:
        return sum(sector.work for sector in self.sectors)

    @property
    def is_exact(self) -> bool:
        return all(sector.vectors is None for sector in self.sectors)

    def project(self, matrix: Folded, into: Folded, most_vectors: int) -> list[Single]:
        """The nearest matrix of the face that has the trace of a partition.

        It is RR' in each sector, and the R are returned. A sector that follows its leading vectors
        keeps at most so many.
        """
        pairs = zip(self.sectors, matrix, strict=True)
        spectra = [sector.leading(part, self.trace) for sector, part in pairs]
        # The eigenvalues are projected on a simplex: all fall by one level, and none below zero.
        falling = np.sort(np.concatenate([values for values, _ in spectra]))[::-1]
        excess = np.cumsum(falling, dtype=np.float64) - self.trace
        level = np.float32((excess / np.arange(1, len(falling) + 1)).max())
        roots = []
        for sector, (values, vectors), part in zip(self.sectors, spectra, into, strict=True):
            kept = values > level
            sector.follow(vectors, int(kept.sum()), most_vectors)
            roots.append(root := sector.lift @ (vectors[:, kept] * np.sqrt(values[kept] - level)))
            if root.size:
                blas.ssyrk(1, root.T, trans=True, c=part.T, overwrite_c=True)
            else:
                part.fill(0)
        return roots

    def greatest_eigenvalue(self, matrix: Folded, exact: bool) -> float:
        """Unless `exact`, only the leading vectors are looked at, so it may be too small."""
        pairs = zip(self.sectors, matrix, strict=True)
        return max(sector.greatest(part, self.trace, exact) for sector, part in pairs)

    def is_below(self, matrix: Folded, ceiling: float) -> bool:
        """Whether every eigenvalue is. This costs a tenth of finding the greatest."""
        pairs = zip(self.sectors, matrix, strict=True)
        return all(sector.is_below(part, self.trace, ceiling) for sector, part in pairs)


def _vertex_basis(relaxation: Relaxation, scale: Matrix) -> tuple[csr_array, NDArray[np.bool_]]:
    """An orthonormal basis of the scaled y that give each vertex one block, and its odd rows."""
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
