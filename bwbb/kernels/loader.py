"""Loads a kernel's machine code into this process, after having it compiled if there is none."""

import threading
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any

import llvmlite.binding as llvm

from bwbb.errors import InputError
from bwbb.kernels import store
from bwbb.kernels.fingerprint import fingerprint
from bwbb.kernels.signature import caller
from bwbb.kernels.targets import Target, host_target

_lock = threading.Lock()
_unsaved: dict[str, bytes] = {}
"""Code that no folder would take."""


def load(function: Callable[..., Any]) -> Callable[..., Any]:
    with _lock:
        return caller(function, _address_of(fingerprint(function), function.__module__))


def file_name(symbol: str, target: Target) -> str:
    return f"{symbol}-{target.label}.kernel"


def compile_missing(*modules: str) -> None:
    """Compile each kernel of bwbb, and of `modules`, that has no code for this machine."""
    from bwbb.kernels.building import build

    for name, code in build([host_target()], modules, only_missing=True).items():
        if not store.write(name, code):
            _unsaved[name] = code
    if _unsaved:
        warnings.warn(
            "no folder takes the compiled kernels, so every run and every worker compiles again: "
            "set NUMBA_CACHE_DIR to a folder that can be written",
            stacklevel=1,
        )


@cache
def _address_of(symbol: str, module: str) -> int:
    name = file_name(symbol, host_target())
    if not (code := _unsaved.get(name) or store.read(name)):
        compile_missing(module)
    if not (code := code or _unsaved.get(name) or store.read(name)):
        raise InputError(f"{module} has changed since this process imported it: start again")
    _engine().add_object_file(llvm.ObjectFileRef.from_data(code))
    _engine().finalize_object()
    return int(_engine().get_function_address(symbol))


@cache
def _engine() -> llvm.ExecutionEngine:
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), host_target().machine())
