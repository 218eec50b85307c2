"""SciPy's, NumPy's, NetworkX's and meshio's objects. Nothing here changes or keeps their arrays."""

import sys
from collections.abc import Hashable, Iterator, Set
from copy import deepcopy
from dataclasses import replace
from io import IOBase
from itertools import chain
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bwbb.errors import InputError
from bwbb.formats.content import Content, Edges, Matrix, edges_by_name, weight_array
from bwbb.formats.limits import check_shape, check_size
from bwbb.formats.meshes.mesh import Mesh
from bwbb.formats.meshes.model import MeshModel
from bwbb.formats.source import library_errors


def convert(source: Any, weighted: bool) -> tuple[str, Content]:
    if isinstance(source, np.ndarray):
        return "numpy", from_dense(source)
    # Whoever holds an object of these libraries has imported them already.
    if (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(source):
        return "scipy", from_sparse(source)
    if (networkx := sys.modules.get("networkx")) and isinstance(source, networkx.Graph):
        return "networkx", from_networkx(source, weighted)
    for name in ("meshio", "meshlane"):
        if (library := sys.modules.get(name)) and isinstance(source, library.Mesh):
            return "mesh", MeshModel(deepcopy(Mesh.of(source)))
    is_edge_view = networkx and isinstance(source, networkx.reportviews.OutEdgeView)
    is_listing = isinstance(source, list | tuple | Set | Iterator) and not isinstance(
        source, IOBase
    )
    if is_edge_view or is_listing:
        return "edges", from_pairs(list(source))
    raise InputError(
        "expected a path, a SciPy sparse array, a NumPy array, a NetworkX graph, a mesh or a list "
        "of edges"
    )


def from_pairs(pairs: list[Any]) -> Edges:
    """As in an edge list file, whole numbers are sorted, and other names come as they appear."""
    for index, pair in enumerate(pairs):
        is_pair = isinstance(pair, tuple | list | np.ndarray) and len(pair) == 2
        if not (is_pair and all(isinstance(end, Hashable) for end in pair)):
            raise InputError(
                f"item {index} is not a pair of vertices; a matrix must be a NumPy or SciPy array"
            )
    if len(pairs) == 2 and not any(isinstance(pair, tuple) for pair in pairs):
        raise InputError("could be two edges or a 2 x 2 matrix; use tuples, or a NumPy array")
    ends = list(chain.from_iterable(pairs))
    names = list(dict.fromkeys(ends))
    if all(isinstance(name, Integral) for name in names):
        names = sorted(map(int, names))
    return edges_by_name(names, ends)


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
    found = Matrix(matrix.shape[0], entries.row, entries.col, _numeric(entries.data))
    # Blocks and diagonals are stored whole, so their zeros are padding.
    return found.without_zeros() if matrix.format in ("bsr", "dia") else found


def from_networkx(network: Any, weighted: bool = False) -> Edges:
    check_size(len(network))
    ends = chain.from_iterable(network.edges())
    edges = edges_by_name(list(network), ends, network.is_directed())
    if not weighted:
        return edges
    return replace(edges, weights=weight_array(edge[2] for edge in network.edges(data="weight")))


def _numeric(values: NDArray) -> NDArray:
    if values.dtype.kind == "b":
        return values.astype(np.int8)
    if values.dtype.kind in "iufc" or all(type(value) is int for value in values.flat):
        return values
    raise InputError(f"expected a matrix of numbers, found entries of type {values.dtype}")
