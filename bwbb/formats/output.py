"""Writes orders, reordered matrices and graphs."""

import bz2
import gzip
import json
import lzma
import os
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bwbb.errors import InputError
from bwbb.formats.content import Input, Matrix
from bwbb.formats.matrices.matrix_market import array_cells
from bwbb.graphs.graph import Graph, invert
from bwbb.system.atomic import PathLike, replacing

_COMPRESSORS: dict[str, Any] = {".gz": gzip, ".bz2": bz2, ".xz": lzma}
_LINES_AT_ONCE = 100_000


def write_order(
    path: PathLike, input: Input, order: ArrayLike, column_order: ArrayLike | None = None
) -> None:
    """One position a line, below a comment that says how the vertices are named.

    With a `column_order`, each line has a row and a column.
    """
    orders = [_checked(input, each) for each in (order, column_order) if each is not None]
    what = "vertex" if column_order is None else "row and the column"
    naming = "by label" if input.labels else "counted from 0"
    with _writing(path) as file:
        file.write(f"# The {what} at each position, {naming}\n".encode())
        if labels := input.labels:
            lines = zip(*(each.tolist() for each in orders), strict=True)
            texts = ("\t".join(_label_text(labels[vertex]) for vertex in line) for line in lines)
            file.write("".join(f"{text}\n" for text in texts).encode())
        else:
            _write_columns(file, orders)


def write_matrix(
    path: PathLike, input: Input, order: ArrayLike, column_order: ArrayLike | None = None
) -> None:
    """Write A[order][:, order] as Matrix Market, with the field and symmetry of the input.

    With a `column_order` no symmetry is left, so the storage is general.
    """
    matrix = input.matrix or _pattern(input.graph)
    rows = columns = invert(_checked(input, order))
    if column_order is not None:
        matrix, columns = matrix.in_general_storage(), invert(_checked(input, column_order))
    _write(path, replace(matrix, rows=rows[matrix.rows], columns=columns[matrix.columns]))


def write_graph(path: PathLike, graph: Graph, comment: str = "") -> None:
    """Write a graph as a symmetric Matrix Market pattern."""
    _write(path, _pattern(graph), comment)


def write_rows_and_columns(path: PathLike, bipartite: Graph) -> None:
    """Write the pattern whose rows and columns the bipartite graph joins."""
    size, (rows, columns) = bipartite.vertices // 2, bipartite.edge_ends()
    _write(path, Matrix(size, rows, columns - size))


def _checked(input: Input, order: ArrayLike) -> NDArray[np.int32]:
    if not input.graph.is_order(order):
        raise InputError(f"{input.name}: the order does not list each vertex once")
    return np.asarray(order, dtype=np.int32)


def _label_text(label: Hashable) -> str:
    """A label that would not survive as a line of its own is written as a JSON string."""
    text = str(label)
    plain = text.isprintable() and text == text.strip() and text[:1] not in '#"'
    return text if plain else json.dumps(text)


def _pattern(graph: Graph) -> Matrix:
    tails, heads = graph.edge_ends()
    return Matrix(graph.vertices, heads, tails, symmetry="symmetric")


@contextmanager
def _writing(path: PathLike) -> Iterator[IO[bytes]]:
    compressor = _COMPRESSORS.get(os.path.splitext(path)[1].lower())
    with replacing(path) as file:
        if compressor is None:
            yield file
        else:
            with compressor.open(file, "wb") as compressed:
                yield compressed


def _write(path: PathLike, matrix: Matrix, comment: str = "") -> None:
    matrix = matrix.in_lower_triangle()
    size, values = matrix.size, matrix.values
    if matrix.dense and values is not None:
        full = np.zeros((size, size), dtype=values.dtype)
        full[matrix.rows, matrix.columns] = values
        storage, sizes, columns = "array", f"{size} {size}", []
        values = full[array_cells(size, matrix.symmetry)]
    else:
        ranks = np.argsort(matrix.columns.astype(np.int64) << 32 | matrix.rows, kind="stable")
        storage, sizes = "coordinate", f"{size} {size} {len(ranks)}"
        columns = [matrix.rows[ranks] + 1, matrix.columns[ranks] + 1]
        values = None if values is None else values[ranks]
    field = "pattern"
    if values is not None:
        field = {"f": "real", "c": "complex"}.get(values.dtype.kind, "integer")
        columns += [values.real, values.imag] if field == "complex" else [values]
    with _writing(path) as file:
        file.write(f"%%MatrixMarket matrix {storage} {field} {matrix.symmetry}\n".encode())
        file.writelines(f"% {line}\n".encode() for line in comment.splitlines())
        file.write(f"{sizes}\n".encode())
        _write_columns(file, columns)


def _write_columns(file: IO[bytes], columns: list[NDArray]) -> None:
    # Python prints the shortest digits that read back as the same float.
    line = " ".join(["%s"] * len(columns)) + "\n"
    for start in range(0, len(columns[0]), _LINES_AT_ONCE):
        parts = [column[start : start + _LINES_AT_ONCE].tolist() for column in columns]
        file.write("".join([line % row for row in zip(*parts, strict=True)]).encode())
