"""Runs a kernel as plain Python, for a debugger.

Machine code computes with 64-bit integers that wrap around, whatever the type of the array that
they came from. NumPy would compute in that type, so the kernel gets arrays that widen as they
are read.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from bwbb.kernels.signature import ArrayType, ScalarType, TupleType, Type, parameter_types


class _Widening(np.ndarray):
    def __getitem__(self, index: Any) -> Any:
        entry = super().__getitem__(index)
        is_narrow = isinstance(entry, np.integer) and entry.itemsize < 8
        return np.int64(entry) if is_narrow else entry

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))


def interpret(function: Callable[..., Any], *arguments: Any) -> Any:
    with np.errstate(over="ignore"):
        result = function(*map(_converted, parameter_types(function), arguments))
    values = [np.asarray(value).item() for value in np.array(result, dtype=object, ndmin=1)]
    return tuple(values) if isinstance(result, tuple) else values[0]


def _converted(kind: Type, value: Any) -> Any:
    match kind:
        case ArrayType():
            return value.view(_Widening)
        case ScalarType(dtype):
            return dtype.type(value)
        case TupleType(constructor, fields):
            items = map(_converted, fields, value)
            return tuple(items) if constructor is tuple else constructor(*items)
    return value
