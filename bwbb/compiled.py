"""Compiles the hot loops with numba, once per installation.

Compiled code allocates nothing and counts no references, so it can pass named tuples of arrays
around for free.
"""

import inspect
import time
import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar, cast, get_args, get_origin

import numba
import numpy as np
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.extending import intrinsic, is_jitted

from bwbb import clock

Function = TypeVar("Function", bound=Callable[..., Any])
READ_ONLY = "read-only"
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


@contextmanager
def _loading_lightly() -> Iterator[None]:
    """Before it loads a kernel from disk, numba imports all that its compiler knows, SciPy's
    linear algebra included. That is a quarter of a small solve, and loading needs the runtime only.
    """
    context = cpu_target.target_context
    refresh = context.refresh
    with global_compiler_lock, event.install_listener("numba:compile", stopwatch := _Stopwatch()):
        context.refresh = lambda: refresh() if stopwatch.starts else rtsys.initialize(context)
        try:
            yield
        finally:
            del context.refresh


class _Stopwatch(event.Listener):
    """Hears of real compilation only, not of loading from disk. Compiling a helper nests."""

    def __init__(self) -> None:
        self.starts: list[float] = []

    def on_start(self, _: event.Event) -> None:
        clock.announce_compiling()
        self.starts.append(time.monotonic())

    def on_end(self, _: event.Event) -> None:
        start = self.starts.pop()
        if not self.starts:
            clock.discount(time.monotonic() - start)


def _files_behind(function: Callable[..., Any], found: set[str]) -> set[str]:
    """The source files of `function` and of the compiled functions and intrinsics it may call."""
    found.add(function.__code__.co_filename)
    for value in function.__globals__.values():
        if is_jitted(value) and value.py_func.__code__.co_filename not in found:
            _files_behind(value.py_func, found)
        elif isinstance(value, type(_population)):
            found.add(inspect.getfile(inspect.unwrap(value)))
    return found


class Record:
    """Named whole numbers that kernels may change. A subclass declares them by annotation."""

    def __new__(cls, **values: int) -> Self:
        record = np.zeros(1, _record_type(cast(Any, cls)))[0]
        for name, value in values.items():
            record[name] = value
        return cast(Self, record)


@cache
def _record_type(kind: Any) -> np.dtype:
    return np.dtype((np.record, [(name, np.int64) for name in kind.__annotations__]), align=True)


def _compiled_type(annotation: Any) -> Any:
    """An array is contiguous, and has one dimension unless it is `Annotated` with more."""
    marks: Sequence[object] = ()
    if get_origin(annotation) is Annotated:
        annotation, *marks = get_args(annotation)
    if get_origin(annotation) is np.ndarray:
        (entry,) = get_args(get_args(annotation)[1])
        dimensions = next((mark for mark in marks if isinstance(mark, int)), 1)
        return numba.types.Array(_compiled_type(entry), dimensions, "C", READ_ONLY in marks)
    if issubclass(annotation, tuple):
        fields = [_compiled_type(field) for field in annotation.__annotations__.values()]
        return numba.types.BaseTuple.from_types(fields, annotation)
    is_record = issubclass(annotation, Record)
    return numba.from_dtype(_record_type(annotation) if is_record else np.dtype(annotation))


def kernel(function: Function) -> Function:
    """Compile an entry point, or load it from disk, as its module is imported.

    The annotations fix its types, so nothing compiles later, in the middle of a timed run.
    """
    parameters = inspect.signature(function).parameters.values()
    types = tuple(_compiled_type(parameter.annotation) for parameter in parameters)
    # numba names the cached code after the function, and watches the function's file alone.
    if others := _files_behind(function, set()) - {function.__code__.co_filename}:
        sources = b"".join(Path(file).read_bytes() for file in sorted(others))
        function.__qualname__ += f"_{zlib.crc32(sources):08x}"
    with _loading_lightly():
        try:
            return cast(Function, numba.njit([types], cache=True, nogil=True, **_OPTIONS)(function))
        except (RuntimeError, OSError):
            _warn_of_no_cache()
            return cast(Function, numba.njit([types], nogil=True, **_OPTIONS)(function))


@cache
def _warn_of_no_cache() -> None:
    warnings.warn(
        "no folder takes numba's cache, so every run and every worker compiles again: "
        "set NUMBA_CACHE_DIR to a folder that can be written",
        stacklevel=1,
    )


def helper(function: Function, **options: Any) -> Function:
    """Compile a function that only kernels call. It needs no Python wrapper, which saves time."""
    options |= {"no_cpython_wrapper": True, **_OPTIONS}
    dispatcher = numba.njit(**options)(function)
    template = dispatcher.get_call_template
    # Or else a call with a constant compiles a copy of its own.
    dispatcher.get_call_template = lambda types, named: template(
        tuple(map(numba.types.unliteral, types)), named
    )
    return cast(Function, dispatcher)


def loose_helper(function: Function) -> Function:
    """A helper whose sums may be taken in any order, so that they can be vectorised."""
    return helper(function, fastmath=True)


@intrinsic
def _population(_context: Any, _word: Any) -> Any:
    return numba.int64(numba.uint64), lambda _, builder, __, words: builder.ctpop(words[0])


count_bits = cast(Callable[[Any], int], _population)
"""For kernels: the bits that are set in a uint64."""
