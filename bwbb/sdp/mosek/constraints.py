"""The paper's three models, as explicit constraints for MOSEK and for export.

Every constraint is written once, on the full matrix Y. A model is a sparse basis B with Y = BRB',
and the choice of the equations that this basis does not already imply.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bwbb.model.dual_bytes import TRIANGLE_FORMS
from bwbb.model.relaxation import Matrix, Relaxation, bordered
from bwbb.sdp.engine import EngineError

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MAX_NONZEROS = 12_000_000


@dataclass(frozen=True)
class Constraints:
    """<A_i, Y> against `right[i]`. Row i of `rows` is the symmetric A_i, flattened."""

    rows: "csr_array"
    right: Matrix


class ExplicitModel:
    def __init__(self, relaxation: Relaxation, name: str) -> None:
        from scipy.sparse import csr_array, kron

        self.relaxation = relaxation
        last = np.append(False, relaxation.block == relaxation.last_block[relaxation.vertex])
        self.basis = csr_array(_basis(relaxation, name))
        self.order = self.basis.shape[1]
        if self.basis.nnz**2 > MAX_NONZEROS:
            raise EngineError("the model is too large to write out constraint by constraint")
        self.lower_rows, self.lower_columns = np.tril_indices(self.order)
        self._change = csr_array(kron(self.basis, self.basis, format="csr"))[
            :, self.lower_rows * self.order + self.lower_columns
        ]

        order = relaxation.order
        kept = ~last if name == "reduced" else np.ones(order, dtype=bool)
        corner = self._constraints(0, 0, 0, 1, np.ones(1))
        parts = [corner, self.entries(bordered(relaxation.exclusive()) & kept & kept[:, None])]
        if name != "facial":
            own = np.flatnonzero(kept)[1:, None]  # Y[i, i] = Y[i, 0]
            index = np.arange(len(own))[:, None]
            parts.append(self._constraints(index, own, own * [1, 0], [1, -1], np.zeros(len(own))))
        self.entrywise = stack(parts)
        # The counts hold on the whole face, so a dual needs only their right-hand sides.
        counted = {"full": 0, "reduced": 1, "facial": relaxation.partition.blocks}[name]
        self.counts = self._counts(relaxation.partition.blocks - counted)
        self.equations = stack([self.entrywise, self.counts])

    def entries(self, chosen: NDArray[np.bool_]) -> Constraints:
        """Each chosen entry of Y's lower triangle, against zero."""
        rows, columns = np.nonzero(np.tril(chosen))
        return self._constraints(np.arange(len(rows)), rows, columns, 1, np.zeros(len(rows)))

    def triangles(self, places: NDArray) -> Constraints:
        """One inequality for each row (kind, i, j, k)."""
        members = np.c_[np.zeros(len(places)), places[:, 1:4]].astype(np.int64)
        index = np.arange(len(places))[:, None, None]
        forms = TRIANGLE_FORMS[places[:, 0].astype(np.int64)]
        right = np.zeros(len(places))
        return self._constraints(index, members[:, :, None], members[:, None, :], forms, right)

    def objective(self) -> Constraints:
        rows, columns = np.nonzero(np.tril(self.relaxation.cost()))
        return self._constraints(0, rows, columns, 1, np.zeros(1))

    def coefficients(self, constraints: Constraints) -> tuple[NDArray, NDArray, NDArray, Matrix]:
        """The lower triangles of the matrices B'A_iB, as (i, row, column, value)."""
        changed = constraints.rows @ self._change
        changed.eliminate_zeros()
        changed.sort_indices()
        found = changed.tocoo()
        return found.row, self.lower_rows[found.col], self.lower_columns[found.col], found.data

    def lift(self, inner: Matrix) -> Matrix:
        """Y, from R."""
        return self.basis @ (self.basis @ inner).T

    def _counts(self, blocks: int) -> Constraints:
        """The size of each of the first `blocks` blocks, and the products of two sizes."""
        from scipy.sparse import csr_array, kron

        relaxation = self.relaxation
        members = np.zeros((blocks + 1, relaxation.order))
        members[0, 0] = 1
        members[1:, 1:] = np.arange(blocks)[:, None] == relaxation.block
        sizes = np.array([1, *relaxation.partition.sizes[:blocks]], dtype=np.float64)
        first, second = (index[1:] for index in np.tril_indices(blocks + 1))
        products = csr_array(kron(csr_array(members), csr_array(members), format="csr"))
        rows = products[first * (blocks + 1) + second] + products[second * (blocks + 1) + first]
        return Constraints(rows / 2, sizes[first] * sizes[second])

    def _constraints(
        self,
        index: ArrayLike,
        rows: ArrayLike,
        columns: ArrayLike,
        values: ArrayLike,
        right: Matrix,
    ) -> Constraints:
        from scipy.sparse import csr_array

        order = self.relaxation.order
        parts = np.broadcast_arrays(index, rows, columns, values)
        index, rows, columns, values = (part.ravel() for part in parts)
        places = np.append(rows * order + columns, columns * order + rows)
        data = (np.tile(values / 2, 2), (np.tile(index, 2), places))
        return Constraints(csr_array(data, shape=(len(right), order**2)), right)


def stack(parts: list[Constraints]) -> Constraints:
    from scipy.sparse import csr_array, vstack

    rows = csr_array(vstack([part.rows for part in parts], format="csr"))
    return Constraints(rows, np.concatenate([part.right for part in parts]))


def _basis(relaxation: Relaxation, name: str) -> Matrix:
    """Each equation of T that the model builds in removes the last entry of y that it holds.

    T is totally unimodular apart from its first column, so B has small whole entries.
    """
    rows = relaxation.equations()
    built_in = {"full": 0, "reduced": relaxation.graph.vertices, "facial": len(rows)}[name]
    basis = np.eye(relaxation.order)
    free = np.ones(relaxation.order, dtype=bool)
    for row in rows[:built_in]:
        held = np.flatnonzero(row)
        equation = row[held] @ basis[held]
        if equation[1:].any():
            pivot = np.flatnonzero(equation)[-1]
            users = np.flatnonzero(basis[:, pivot])
            basis[users] -= np.outer(basis[users, pivot], equation / equation[pivot])
            free[pivot] = False
    return basis[:, free]
