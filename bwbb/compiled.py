"""Compiles the hot loops with numba, once per installation.

numba notices a change only in the file of the kernel that it loads, so a kernel may call
helpers of its own file alone.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(signature: str) -> Callable[[Function], Function]:
    """Compile an entry point, or load it from disk, as its module is imported.

    The fixed signature means that nothing compiles later, in the middle of a timed run.
    """

    def decorate(function: Function) -> Function:
        try:
            compiled = numba.njit(signature, cache=True, nogil=True, error_model="numpy")
            return cast(Function, compiled(function))
        except (RuntimeError, OSError):  # No folder takes numba's cache.
            return cast(Function, numba.njit(signature, nogil=True, error_model="numpy")(function))

    return decorate


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. It needs no Python wrapper, which saves time."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(Function, numba.njit(**options)(function))
