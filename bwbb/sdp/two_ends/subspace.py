"""Follows the leading eigenvectors of a matrix that changes a little from call to call."""

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from bwbb.parameters import two_ends as tuned

Single = NDArray[np.float32]

RIDGE = 1e-5
"""Added to a Gram matrix of unit vectors, so that dependent ones shrink and do not blow up."""


class Subspace:
    """Orthonormal vectors, all orthogonal to one null vector."""

    def __init__(self, null: Single, vectors: Single) -> None:
        self.null = (null / np.linalg.norm(null)).astype(float32)[:, None]
        self.vectors = self._orthonormal(vectors)
        self._random = np.random.default_rng(0)

    @property
    def dimension(self) -> int:
        return len(self.null) - 1

    def improve(self, matrix: Single) -> Single:
        """Take one block Krylov step towards the leading eigenvectors. Return the rising values.

        The subspace is extended by the largest residuals, and the best of that is kept.
        """
        vectors = self.vectors
        residuals = self._times(matrix, vectors)
        inner = vectors.T @ residuals
        residuals -= vectors @ inner
        count = len(inner)
        added = min(int(tuned.RESIDUAL_SHARE * count) + 1, self.dimension - count)
        by_length = np.argsort(-np.einsum("ij,ij->j", residuals, residuals))
        extension = self._orthonormal(residuals.take(by_length[:added], axis=1), vectors)
        coupling = extension.T @ residuals
        corner = extension.T @ (matrix @ extension)
        values, rotation = np.linalg.eigh(np.block([[inner, coupling.T], [coupling, corner]]))
        self.vectors = vectors @ rotation[:count] + extension @ rotation[count:]
        return values

    def keep(self, count: int) -> None:
        """Keep the leading `count` vectors."""
        self.vectors = self._orthonormal(self.vectors[:, -count:].copy())

    def greatest_within(self, matrix: Single) -> float:
        """The greatest eigenvalue within the subspace, which is at most the true one."""
        return float(np.linalg.eigvalsh(self.vectors.T @ (matrix @ self.vectors))[-1])

    def greatest(self, matrix: Single) -> float:
        """A closer estimate, by Lanczos's method from the best vector of the subspace."""
        _, rotation = np.linalg.eigh(self.vectors.T @ (matrix @ self.vectors))
        start = self.vectors @ rotation[:, -1:]
        start += self._random.standard_normal(start.shape, float32) / float32(
            10 * len(start) ** 0.5
        )
        basis = self._orthonormal(start)
        images: list[Single] = []
        for step in range(min(tuned.LANCZOS_STEPS, self.dimension)):
            if step:
                fresh = self._orthonormal(self._orthonormal(images[-1].copy(), basis), basis)
                basis = np.hstack([basis, fresh])
            images.append(self._times(matrix, basis[:, -1:].copy()))
        return float(np.linalg.eigvalsh(basis.T @ np.hstack(images))[-1])

    def _times(self, matrix: Single, vectors: Single) -> Single:
        product = matrix @ vectors
        product -= self.null * (self.null.T @ product)
        return product

    def _orthonormal(self, vectors: Single, others: Single | None = None) -> Single:
        """Overwrites `vectors`. The result is orthogonal to the null vector and to `others`."""
        vectors /= np.sqrt(np.einsum("ij,ij->j", vectors, vectors)) + float32(1e-20)
        vectors -= self.null * (self.null.T @ vectors)
        if others is not None:
            vectors -= others @ (others.T @ vectors)
        gram = (vectors.T @ vectors) + RIDGE * np.eye(vectors.shape[1])
        return vectors @ np.linalg.inv(np.linalg.cholesky(gram)).T.astype(float32)
