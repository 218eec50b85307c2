"""The hot loops, written in Python and run as machine code.

numba compiles a kernel ahead of time, in a process of its own, and llvmlite loads the result. A
wheel brings the machine code along, so a run normally imports no compiler. A kernel takes its
types from its annotations, and allocates nothing.

With NUMBA_DISABLE_JIT=1 every kernel runs as plain Python, for a debugger.
"""

import os
from collections.abc import Callable
from functools import partial, update_wrapper
from typing import Any, TypeVar, cast

from bwbb import parameters
from bwbb.kernels.signature import READ_ONLY, Record

__all__ = ["READ_ONLY", "Kernel", "Record", "helper", "kernel", "reassociating_helper"]

Function = TypeVar("Function", bound=Callable[..., Any])


class Kernel:
    """A function whose first call loads its machine code. It takes positional arguments only."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.function = function
        self._versions: dict[parameters.Overrides, Callable[..., Any]] = {}

    def __call__(self, *arguments: Any) -> Any:
        # Tuned numbers are compiled in, so overriding them may call for other machine code.
        if (run := self._versions.get(overrides := parameters.in_force)) is None:
            run = self._versions[overrides] = self._prepare()
        return run(*arguments)

    def _prepare(self) -> Callable[..., Any]:
        if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
            from bwbb.kernels.interpreter import interpret

            return partial(interpret, self.function)
        from bwbb.kernels.loader import load  # llvmlite is slow to import.

        return load(self.function)


def kernel(function: Function) -> Function:
    """Mark a function that Python calls, and that runs as machine code."""
    return cast(Function, Kernel(function))


def helper(function: Function) -> Function:
    """Mark a function that only kernels call. Its arguments are cast to their annotations."""
    vars(function)["numba_options"] = {}
    return function


def reassociating_helper(function: Function) -> Function:
    """Mark a helper whose sums may be taken in any order, so that they can be vectorised."""
    vars(function)["numba_options"] = {"fastmath": True}
    return function
