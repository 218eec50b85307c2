"""Compiles the hot loops with numba, once per installation.

numba notices a change only in the file of the kernel that it loads, so a kernel may call
helpers of its own file alone.
"""

import importlib
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from bwbb import clock

Function = TypeVar("Function", bound=Callable[..., Any])


def _spare_numba_blas() -> None:
    """On loading any kernel, numba imports scipy.linalg just to see if it could speed up
    `np.correlate`. That is an eighth of a small solve, so it is told that it cannot.
    """
    if (blas := "scipy.linalg.cython_blas") not in sys.modules:
        sys.modules[blas] = None  # type: ignore[assignment]
        try:
            with suppress(ImportError):
                importlib.import_module("numba.np.arraymath")
        finally:
            del sys.modules[blas]


_spare_numba_blas()


class _Stopwatch(event.Listener):
    """Hears of real compilation only, not of loading from disk. Compiling a helper nests."""

    def __init__(self) -> None:
        self._starts: list[float] = []

    def on_start(self, _: event.Event) -> None:
        clock.announce_compiling()
        self._starts.append(time.monotonic())

    def on_end(self, _: event.Event) -> None:
        start = self._starts.pop()
        if not self._starts:
            clock.discount(time.monotonic() - start)


def kernel(signature: str) -> Callable[[Function], Function]:
    """Compile an entry point, or load it from disk, as its module is imported.

    The fixed signature means that nothing compiles later, in the middle of a timed run.
    """

    def decorate(function: Function) -> Function:
        options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        with event.install_listener("numba:compile", _Stopwatch()):
            try:
                return cast(Function, numba.njit(signature, cache=True, **options)(function))
            except (RuntimeError, OSError):  # No folder takes numba's cache.
                return cast(Function, numba.njit(signature, **options)(function))

    return decorate


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. It needs no Python wrapper, which saves time."""
    options: dict[str, Any] = {
        "no_cpython_wrapper": True,
        "no_cfunc_wrapper": True,
        "error_model": "numpy",
    }
    return cast(Function, numba.njit(**options)(function))
