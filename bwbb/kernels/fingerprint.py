"""Names a kernel's machine code after everything that went into it, so stale code is never found.

That is the source of the kernel and of its helpers, their types, the value of every constant that
they read, and the source of this package. It is not Python's or numba's version: code that an
earlier compiler made is still right.
"""

import hashlib
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from bwbb.kernels import Kernel
from bwbb.kernels.signature import describe, parameter_types

_COMPILER_FILES = ("compiler.py", "intrinsics.py", "signature.py", "targets.py", "vectors.py")


def fingerprint(function: Callable[..., Any]) -> str:
    facts = [_digest_of_file(str(Path(__file__).with_name(name))) for name in _COMPILER_FILES]
    for part in reachable_functions(function):
        facts += [part.__name__, _digest_of_file(part.__code__.co_filename)]
        if part is function or is_helper(part):
            facts += map(describe, parameter_types(part))
        facts += (f"{name}={_describe_value(value)}" for name, value in globals_read_by(part))
    digest = hashlib.sha256("\n".join(facts).encode()).hexdigest()
    return f"{function.__name__.strip('_')}-{digest[:32]}"


def is_helper(value: object) -> bool:
    return isinstance(value, FunctionType) and hasattr(value, "numba_options")


def reachable_functions(function: Callable[..., Any]) -> list[Callable[..., Any]]:
    """The kernel, and every Python function that it calls, however indirectly."""
    found = [function]
    for caller in found:
        for _, value in globals_read_by(caller):
            callee = value.function if isinstance(value, Kernel) else value
            if isinstance(callee, FunctionType) and callee not in found:
                found.append(callee)
    return found


def globals_read_by(function: Callable[..., Any]) -> Iterator[tuple[str, Any]]:
    """Each global that the function names, and each attribute of a module that it may read."""
    names = sorted(_names_in(function.__code__))
    for name in names:
        if name not in function.__globals__:
            continue
        yield name, (value := function.__globals__[name])
        if isinstance(value, ModuleType) and value is not np:
            yield from (
                (f"{name}.{attribute}", vars(value)[attribute])
                for attribute in names
                if attribute in vars(value)
            )


def _names_in(code: CodeType) -> set[str]:
    nested = (_names_in(inner) for inner in code.co_consts if isinstance(inner, CodeType))
    return set(code.co_names).union(*nested)


def _describe_value(value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):
        return f"{value.dtype.str}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, tuple):
        return f"{getattr(value, '_fields', '')}({', '.join(map(_describe_value, value))})"
    if hasattr(value, "__name__"):  # A function, a module or a class.
        return f"{value.__name__}{getattr(value, '_fields', '')}"
    return repr(value)


@cache
def _digest_of_file(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()
