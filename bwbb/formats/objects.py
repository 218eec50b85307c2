"""SciPy's, NumPy's and NetworkX's objects. Nothing here changes or keeps their arrays."""

import sys
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bwbb.errors import InputError
from bwbb.formats.content import Edges, Matrix, edges_by_name
from bwbb.formats.limits import check_shape, check_size
from bwbb.formats.source import library_errors


def convert(source: Any) -> tuple[str, Matrix | Edges]:
    if isinstance(source, np.ndarray):
        return "numpy", from_dense(source)
    # Whoever holds an object of these libraries has imported them already.
    if (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(source):
        return "scipy", from_sparse(source)
    if (networkx := sys.modules.get("networkx")) and isinstance(source, networkx.Graph):
        return "networkx", from_networkx(source)
    raise InputError("expected a path, a SciPy sparse array, a NumPy array or a NetworkX graph")


def from_dense(array: NDArray) -> Matrix:
    check_shape(array.shape)
    array = _numeric(np.asarray(array.filled(0) if hasattr(array, "filled") else array))
    check_size(len(array), int(np.count_nonzero(array)))
    rows, columns = np.nonzero(array)
    return Matrix(len(array), rows, columns, array[rows, columns], dense=True)


def from_sparse(matrix: Any) -> Matrix:
    check_shape(matrix.shape, matrix.nnz)
    with library_errors("a sparse matrix"):
        matrix = matrix.copy()
        if hasattr(matrix, "check_format"):  # SciPy's compiled code trusts the indices.
            matrix.check_format(full_check=True)
        entries = matrix.tocoo(copy=False)
    return Matrix(matrix.shape[0], entries.row, entries.col, _numeric(entries.data))


def from_networkx(network: Any) -> Edges:
    check_size(len(network))
    ends = chain.from_iterable(network.edges())
    return edges_by_name(list(network), ends, network.is_directed())


def _numeric(values: NDArray) -> NDArray:
    if values.dtype.kind == "b":
        return values.astype(np.int8)
    if values.dtype.kind in "iufc" or all(type(value) is int for value in values.flat):
        return values
    raise InputError(f"expected a matrix of numbers, found entries of type {values.dtype}")
