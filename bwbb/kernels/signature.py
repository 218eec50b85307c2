"""The types of a kernel's arguments, and how they are laid out as 64-bit words for a call."""

import ctypes
import struct
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Annotated, Any, NamedTuple, Self, TypeAlias, cast, get_args, get_origin

import numpy as np

READ_ONLY = "read-only"
"""Annotates an array that the kernel does not write to, and that may therefore be read-only."""


class Record:
    """Named 64-bit integers that kernels may change. A subclass declares them by annotation."""

    def __new__(cls, **values: int) -> Self:
        return cast(Self, _structure_of(cast(Any, cls))(**values))


@cache
def _structure_of(record: Any) -> type[ctypes.Structure]:
    fields = [(name, ctypes.c_int64) for name in record.__annotations__]
    return type(record.__name__, (ctypes.Structure,), {"_fields_": fields})


class ScalarType(NamedTuple):
    dtype: np.dtype


class ArrayType(NamedTuple):
    """An array is always contiguous. It takes a word for its address, and one for each length."""

    dtype: np.dtype
    dimensions: int
    read_only: bool


class RecordType(NamedTuple):
    structure: type[ctypes.Structure]
    names: tuple[str, ...]


class TupleType(NamedTuple):
    constructor: type
    fields: tuple["Type", ...]


Type: TypeAlias = ScalarType | ArrayType | RecordType | TupleType


def type_of(annotation: Any) -> Type:
    """An array has one dimension, unless it is `Annotated` with another number."""
    marks: Sequence[object] = ()
    if get_origin(annotation) is Annotated:
        annotation, *marks = get_args(annotation)
    if entry := _entry_of_array(annotation):
        dimensions = next((mark for mark in marks if isinstance(mark, int)), 1)
        return ArrayType(np.dtype(entry), dimensions, READ_ONLY in marks)
    if get_origin(annotation) is tuple:
        return TupleType(tuple, tuple(map(type_of, get_args(annotation))))
    if issubclass(annotation, tuple):
        return TupleType(annotation, tuple(map(type_of, annotation.__annotations__.values())))
    if issubclass(annotation, Record):
        return RecordType(_structure_of(annotation), tuple(annotation.__annotations__))
    return ScalarType(np.dtype(np.int64 if annotation is int else annotation))


def _entry_of_array(annotation: Any) -> Any:
    """The T of NDArray[T], or None. NumPy 2.5 made NDArray an alias that is not expanded."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is np.ndarray:
        return get_args(arguments[1])[0]
    return arguments[0] if getattr(origin, "__name__", None) == "NDArray" else None


def parameter_types(function: Callable[..., Any]) -> tuple[Type, ...]:
    names = function.__code__.co_varnames[: function.__code__.co_argcount]
    return tuple(type_of(function.__annotations__[name]) for name in names)


def result_types(function: Callable[..., Any]) -> tuple[ScalarType, ...]:
    """A kernel returns nothing, a scalar, or a tuple of at least two scalars."""
    if (annotation := function.__annotations__.get("return")) is None:
        return ()
    result = type_of(annotation)
    return cast(Any, result.fields if isinstance(result, TupleType) else (result,))


def describe(kind: Type) -> str:
    """All that machine code depends on, in words that are the same in every Python and NumPy."""
    match kind:
        case TupleType(constructor, fields):
            return f"{getattr(constructor, '_fields', '')}({', '.join(map(describe, fields))})"
        case RecordType(_, names):
            return f"record{names}"
        case ArrayType(dtype, dimensions, read_only):
            return f"{dtype.str}[{dimensions}, {read_only}]"
    return kind.dtype.str


ENTRY_POINT = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 5)
"""It reads the arguments' words as addresses, integers and reals, and writes the result's words
as integers and reals. ctypes releases the GIL for the call."""


def caller(function: Callable[..., Any], address: int) -> Callable[..., Any]:
    """A Python function that checks its arguments, and calls the machine code at `address`."""
    entry_point, parameters = ENTRY_POINT(address), parameter_types(function)
    arguments_layout = struct.Struct("".join(_word_codes(parameters)))
    results = result_types(function)
    results_layout = struct.Struct("".join(_word_codes(results)))
    conversions = [{"b": bool, "f": float}.get(kind.dtype.kind, int) for kind in results]

    def call(*arguments: Any) -> Any:
        words: list[Any] = []
        try:
            _append_words(parameters, arguments, words)
            given = arguments_layout.pack(*words)
        except (TypeError, ValueError, struct.error) as error:
            raise TypeError(f"{function.__name__}: {error}") from None
        returned = ctypes.create_string_buffer(results_layout.size)
        entry_point(given, given, given, returned, returned)
        pairs = zip(conversions, results_layout.unpack(returned), strict=True)
        values = tuple([convert(value) for convert, value in pairs])
        return values if len(values) > 1 else next(iter(values), None)

    return call


def _word_codes(kinds: Sequence[Type]) -> Iterator[str]:
    """The `struct` code of each word."""
    for kind in kinds:
        match kind:
            case TupleType():
                yield from _word_codes(kind.fields)
            case RecordType():
                yield "Q"
            case ArrayType():
                yield "Q" + "q" * kind.dimensions
            case ScalarType():
                yield {"f": "d", "u": "Q"}.get(kind.dtype.kind, "q")


def _append_words(kinds: Sequence[Any], values: Sequence[Any], words: list[Any]) -> None:
    for kind, value in zip(kinds, values, strict=True):
        if type(kind) is ArrayType:
            if not (
                isinstance(value, np.ndarray)
                and value.dtype == kind.dtype
                and value.ndim == kind.dimensions
                and (flags := value.flags).c_contiguous
                and flags.aligned
                and (flags.writeable or kind.read_only)
            ):
                raise TypeError(f"expected a contiguous {kind}, not {value!r}")
            words.append(value.ctypes.data)
            words += value.shape
        elif type(kind) is TupleType:
            _append_words(kind.fields, value, words)
        elif type(kind) is RecordType:
            if type(value) is not kind.structure:
                raise TypeError(f"expected a {kind.structure.__name__}, not {value!r}")
            words.append(ctypes.addressof(value))
        else:
            words.append(bool(value) if type(value) is np.bool else value)
