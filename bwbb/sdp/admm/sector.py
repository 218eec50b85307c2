"""The eigenvectors of one sector of the face.

The projection has low rank. So a large sector keeps its leading vectors, and each iteration
improves them by one block Krylov step, in place of a whole eigendecomposition.
"""

import math

import numpy as np
from scipy.linalg import blas, eigvalsh, lapack
from scipy.sparse import csr_array

from bwbb.model.relaxation import Matrix
from bwbb.parameters import sdp as tuned
from bwbb.sdp import costs
from bwbb.sdp.admm.folding import Single, Square, symmetric

INDEPENDENT = 1e-3
"""A vector with less of its square outside the others' span would spoil float32, and is dropped."""


class Sector:
    def __init__(self, basis: csr_array, block_rows: Matrix) -> None:
        self.basis = csr_array(basis, dtype=np.float32)
        self.lift = self.basis.T.tocsr()
        directions, lengths, _ = np.linalg.svd(block_rows, full_matrices=False)
        self.barred = directions[:, lengths > 1e-8].astype(np.float32)
        self.dimension = len(self.barred) - self.barred.shape[1]
        self.vectors: Single | None = None
        self._random = np.random.default_rng(0)

    @property
    def work(self) -> float:
        if self.vectors is None:
            return costs.spectrum_work(self.dimension)
        return costs.krylov_work(len(self.lift.indptr), self.vectors.shape[1])

    def start_from(self, primal: Square, state: Square, count: int) -> None:
        """Begin with vectors in the range of `primal`, if following them would pay."""
        if costs.is_worth_following(self.dimension, count):
            self.vectors = self._orthonormal(self._times(primal, self._noise(count)))
            for _ in range(tuned.EIGENVECTOR_WARM_UPS):
                self.follow(self.leading(state, 0)[1], count, count)

    def leading(self, matrix: Square, trace: float) -> tuple[Single, Single]:
        """Rising eigenvalues and their vectors: all that a projection with this trace needs."""
        if not self.dimension:
            return np.empty(0, np.float32), np.empty((len(self.barred), 0), np.float32)
        if (vectors := self.vectors) is None:
            return _spectrum(self._restrict(matrix, trace))
        residual = self._times(matrix, vectors)
        inner = vectors.T @ residual
        residual -= vectors @ inner
        rest = self._orthonormal(residual.copy(), vectors)
        coupling = rest.T @ residual
        small = np.block([[inner, coupling.T], [coupling, rest.T @ self._times(matrix, rest)]])
        values, turn = _spectrum(small)
        wanted = int(tuned.EIGENVECTOR_RATIO * len(inner))
        return values[-wanted:], np.hstack([vectors, rest]) @ turn[:, -wanted:]

    def follow(self, vectors: Single, rank: int, most: int) -> None:
        """Keep the leading `vectors` for the next iteration, unless there are too many to pay."""
        count = min(most, int(tuned.EIGENVECTOR_RATIO * rank) + tuned.SPARE_EIGENVECTORS)
        if not costs.is_worth_following(self.dimension, count):
            self.vectors = None
            return
        noise = self._noise(max(0, count - vectors.shape[1]))
        self.vectors = self._orthonormal(np.hstack([vectors[:, -count:], noise]))

    def greatest(self, matrix: Square, trace: float, exact: bool) -> float:
        if not self.dimension:
            return -math.inf
        if exact or self.vectors is None:
            inner = self._restrict(matrix, trace)
        else:
            inner = self.vectors.T @ self._times(matrix, self.vectors)
        last = (len(inner) - 1,) * 2
        return float(eigvalsh(inner, subset_by_index=last, overwrite_a=True, check_finite=False)[0])

    def is_below(self, matrix: Square, trace: float, ceiling: float) -> bool:
        if not self.dimension:
            return True
        inner = self._restrict(matrix, trace)
        inner *= -1
        inner[np.diag_indices(len(inner))] += ceiling
        return not lapack.spotrf(inner, overwrite_a=True, clean=False)[1]

    def _noise(self, count: int) -> Single:
        return self._random.standard_normal((len(self.barred), count), np.float32)

    def _times(self, matrix: Square, vectors: Single) -> Single:
        product = self.basis @ blas.ssymm(1, matrix.T, (self.lift @ vectors).T, side=1).T
        product -= self.barred @ (self.barred.T @ product)
        return product

    def _orthonormal(self, vectors: Single, others: Single | None = None) -> Single:
        """Overwrites `vectors`. The result is orthogonal to the barred directions and `others`."""
        vectors /= np.sqrt(np.einsum("ij,ij->j", vectors, vectors)) + np.float32(1e-20)
        for known in [self.barred] if others is None else [self.barred, others]:
            vectors -= known @ (known.T @ vectors)
        factor, pivots, rank, _ = lapack.spstrf(vectors.T @ vectors, tol=INDEPENDENT)
        chosen = vectors.take(pivots[:rank] - 1, axis=1)
        if not rank:
            return chosen
        return chosen @ lapack.strtri(np.triu(factor[:rank, :rank]))[0]

    def _restrict(self, matrix: Square, trace: float) -> Single:
        """PMP + s(I - P), where M is the matrix in this sector and P removes the barred directions.

        The projection drops every eigenvalue below mean - trace / dimension. So s lies a little
        below that, and the barred directions are dropped too. A much lower s would cost precision.
        """
        inner = self.basis @ (self.basis @ symmetric(matrix)).T
        barred = self.barred
        product = inner @ barred
        corner = barred.T @ product
        mean = float(inner.trace() - corner.trace()) / self.dimension
        product -= (barred @ corner + (mean - trace / self.dimension - 1 - abs(mean)) * barred) / 2
        inner -= np.hstack([barred, product]) @ np.hstack([product, barred]).T
        return inner.T  # Fortran order spares LAPACK a copy.


def _spectrum(matrix: Single) -> tuple[Single, Single]:
    """As `eigh`, whose wrapping is a seventh of a small iteration. Overwrites `matrix`."""
    values, vectors, fault = lapack.ssyevd(matrix, lower=True, overwrite_a=True)
    if fault:
        raise np.linalg.LinAlgError("an eigendecomposition did not converge")
    return values, vectors
