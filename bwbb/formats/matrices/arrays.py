"""MATLAB's .mat and NumPy's .npz and .npy, through their libraries. Pickles are never loaded."""

import io
import struct
import warnings
import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from bwbb.errors import InputError
from bwbb.formats import limits
from bwbb.formats.content import Matrix
from bwbb.formats.matrices import hdf5
from bwbb.formats.objects import from_dense, from_sparse
from bwbb.formats.source import Source, choose_member, library_errors

_MATLAB_HEADER = 128
_MATLAB_COMPRESSED = 15


def read_numpy(source: Source) -> Matrix:
    if not source.data.startswith((b"PK", b"\x93NUMPY")):
        raise InputError("is not a NumPy or SciPy file")
    with library_errors("a NumPy file"):
        loaded = np.load(io.BytesIO(source.data), allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return from_dense(loaded)
        if {"format", "shape", "data"} <= set(loaded):
            from scipy.sparse import load_npz

            limits.check_shape(tuple(loaded["shape"].tolist()))
            return from_sparse(load_npz(io.BytesIO(source.data)))
        return _convert(_choose(source, dict(loaded)))


def read_matlab(source: Source) -> Matrix:
    with library_errors("a MATLAB file"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of variables that are not the matrix.
        is_hdf5 = source.data[512:516] == b"\x89HDF" or source.data.startswith(b"MATLAB 7.3")
        variables = hdf5.variables(source.data) if is_hdf5 else _matlab_variables(source.data)
        if "Problem.A" not in variables or source.member not in (None, "Problem.A"):
            return _convert(_choose(source, variables))
        matrix = _convert(variables["Problem.A"])
        if "Problem.Zeros" not in variables:
            return matrix
        # MATLAB cannot store a zero, so the SuiteSparse collection lists their places apart.
        zeros = _convert(variables["Problem.Zeros"])
        if zeros.size != matrix.size or matrix.values is None:
            raise InputError("Problem.Zeros is not of the size of Problem.A")
        return replace(
            matrix,
            rows=np.append(matrix.rows, zeros.rows),
            columns=np.append(matrix.columns, zeros.columns),
            values=np.pad(matrix.values, (0, len(zeros.rows))),
        )


def _matlab_variables(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    _check_inflated_size(data)
    variables: dict[str, Any] = {}
    for name, value in loadmat(io.BytesIO(data), spmatrix=False).items():
        if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1:
            variables |= {f"{name}.{part}": value[part].item() for part in value.dtype.names}
        elif not name.startswith("__"):
            variables[name] = value
    return variables


def _choose(source: Source, variables: dict[str, Any]) -> Any:
    shapes = {
        name: value.shape
        for name, value in variables.items()
        if len(getattr(value, "shape", ())) == 2
        and (isinstance(value, hdf5.StoredMatrix) or value.dtype.kind in "biufc")
    }
    square = [name for name, (rows, columns) in shapes.items() if rows == columns > 1]
    return variables[choose_member(source, list(variables), square or list(shapes), "variable")]


def _convert(value: Any) -> Matrix:
    value = value.load() if isinstance(value, hdf5.StoredMatrix) else value
    return from_dense(value) if isinstance(value, np.ndarray) else from_sparse(value)


def _check_inflated_size(data: bytes) -> None:
    """SciPy inflates without limit. A pass ahead of it also catches damage, by the checksums."""
    byte_order = {b"IM": "<", b"MI": ">"}.get(data[_MATLAB_HEADER - 2 : _MATLAB_HEADER])
    start, total = _MATLAB_HEADER, 0
    while byte_order and start + 8 <= len(data):
        kind, length = struct.unpack_from(f"{byte_order}II", data, start)
        start, end = start + 8, start + 8 + length
        if end > len(data):
            raise InputError("ends inside a variable; the file may be truncated")
        if kind == _MATLAB_COMPRESSED:
            inflater = zlib.decompressobj()
            for offset in range(start, end, 2**14):
                total += len(inflater.decompress(data[offset : min(offset + 2**14, end)]))
                limits.check_count(total, limits.MAX_BYTES, "bytes")
        start = end
