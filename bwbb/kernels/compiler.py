"""Turns kernels into object files: numba writes LLVM's IR, and LLVM optimises it for each target.

Only the processes that `building.py` starts import this module.
"""

import gc
import os
import pickle
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from importlib import import_module
from itertools import count
from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np

from bwbb import parameters
from bwbb.kernels import Kernel, intrinsics, signature, store, vectors
from bwbb.kernels.fingerprint import fingerprint, globals_read_by, is_helper, reachable_functions
from bwbb.kernels.loader import file_name
from bwbb.kernels.signature import ArrayType, RecordType, TupleType, Type
from bwbb.kernels.targets import Target

# Without numba's runtime a kernel counts no references, so it passes tuples of arrays for free.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
_OPTIONS |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}  # Only the entry point calls it.
_C_LIBRARY = {"exp", "log", "pow", "sqrt"}
"""All that a kernel may call. numba's own support code is not there when a kernel runs."""


def serve() -> None:
    """Compile this process's share of a request on standard input, to standard output."""
    modules, targets, only_missing, index, processes, overrides = pickle.load(sys.stdin.buffer)
    parameters.enforce(overrides)
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not land in the answer.
    gc.disable()  # numba makes many objects and little garbage.
    compiled = {}
    for function in _shares(_kernels_in(modules), processes)[index]:
        symbol = fingerprint(function)
        names = {file_name(symbol, target): target for target in targets}
        if only_missing and all(map(store.read, names)):
            continue
        assembly, entry_point = _intermediate_code(function)
        for name, target in names.items():
            compiled[name] = _object_file(assembly, entry_point, symbol, target)
    with answer:
        pickle.dump(compiled, answer)
    os._exit(0)  # Freeing numba's objects takes a second.


def _kernels_in(modules: Sequence[str]) -> list[Callable[..., Any]]:
    values = (value for module in modules for value in vars(import_module(module)).values())
    return list(dict.fromkeys(value.function for value in values if isinstance(value, Kernel)))


def _shares(kernels: list[Callable[..., Any]], processes: int) -> list[list[Callable[..., Any]]]:
    """Deal out the kernels, largest first, so that each process has about as much to compile."""

    def size(group: list[Callable[..., Any]]) -> int:
        functions = {part for function in group for part in reachable_functions(function)}
        return sum(len(function.__code__.co_code) for function in functions)

    shares: list[list[Callable[..., Any]]] = [[] for _ in range(processes)]
    for function in sorted(kernels, key=lambda function: -size([function])):
        min(shares, key=lambda share: size([*share, function])).append(function)
    return shares


@cache
def _compiled(function: Any) -> Any:
    """A copy of the function for numba, which calls such copies of its helpers."""
    namespace = dict(function.__globals__)
    for name, value in globals_read_by(function):
        callee = value.function if isinstance(value, Kernel) else value
        if callee is function:
            continue
        if isinstance(value, Kernel) or is_helper(value):
            namespace[name] = _compiled(callee)
        elif isinstance(value, FunctionType) and value.__module__ == vectors.__name__:
            namespace[name] = getattr(intrinsics, value.__name__)
    types = tuple(map(_numba_type, signature.parameter_types(function)))
    decorator = numba.njit([types], **_OPTIONS, **getattr(function, "numba_options", {}))
    return decorator(FunctionType(function.__code__, namespace))


def _numba_type(kind: Type) -> Any:
    match kind:
        case TupleType(constructor, fields):
            return numba.types.BaseTuple.from_types(list(map(_numba_type, fields)), constructor)
        case RecordType():
            return numba.from_dtype(_dtype_of(kind))
        case ArrayType(dtype, dimensions, read_only):
            return numba.types.Array(numba.from_dtype(dtype), dimensions, "C", read_only)
    return numba.from_dtype(kind.dtype)


def _dtype_of(record: RecordType) -> np.dtype:
    return np.dtype([(name, np.int64) for name in record.names], align=True)


def _intermediate_code(function: Callable[..., Any]) -> tuple[str, str]:
    """The IR of a `signature.ENTRY_POINT` that calls the kernel, and that function's name."""
    namespace = {"kernel": _compiled(function), "carray": numba.carray}
    words = count()
    arguments = [_unpacking(kind, words, namespace) for kind in signature.parameter_types(function)]
    results = [
        f"{'real' if kind.dtype.kind == 'f' else 'integer'}_results[{index}]"
        for index, kind in enumerate(signature.result_types(function))
    ]
    source = (
        "def entry_point(addresses, integers, reals, integer_results, real_results):\n"
        f"    {', '.join(results) or '_'} = kernel({', '.join(arguments)})"
    )
    exec(source, namespace)
    entries = numba.types.voidptr, numba.int64, numba.float64, numba.int64, numba.float64
    types = numba.void(*map(numba.types.CPointer, entries))
    compiled = numba.cfunc(types, error_model="numpy")(namespace["entry_point"])
    return compiled.inspect_llvm(), compiled.native_name


def _unpacking(kind: Type, words: Iterator[int], namespace: dict[str, Any]) -> str:
    """A Python expression that rebuilds an argument from its words."""

    def named(value: object) -> str:
        namespace[name := f"type_{len(namespace)}"] = value
        return name

    match kind:
        case TupleType(constructor, fields):
            items = "".join(f"{_unpacking(field, words, namespace)}, " for field in fields)
            return f"{'' if constructor is tuple else named(constructor)}({items})"
        case RecordType():
            return f"carray(addresses[{next(words)}], 1, {named(_dtype_of(kind))})[0]"
        case ArrayType(dtype, dimensions, _):
            address = next(words)
            shape = "".join(f"integers[{next(words)}], " for _ in range(dimensions))
            return f"carray(addresses[{address}], ({shape}), {named(dtype)})"
    source = "reals" if kind.dtype.kind == "f" else "integers"
    return f"{named(kind.dtype.type)}({source}[{next(words)}])"


def _object_file(assembly: str, entry_point: str, symbol: str, target: Target) -> bytes:
    module, machine = llvm.parse_assembly(assembly), target.machine()
    for value in (*module.functions, *module.global_variables):
        if value.name == entry_point:
            value.name = symbol
        elif not value.is_declaration and not value.name.startswith("llvm."):
            value.linkage = "internal"
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization, tuning.slp_vectorization = True, False
    builder = llvm.create_pass_builder(machine, tuning)
    passes = builder.getModulePassManager()
    # Only now is it plain that no helper raises, so that the code which reports errors can go.
    passes.add_ipsccp_pass()
    passes.add_simplify_cfg_pass()
    passes.add_refprune_pass()  # The entry point counts references to arrays that have no owner.
    passes.add_global_dead_code_eliminate_pass()
    passes.run(module, builder)
    values = (*module.functions, *module.global_variables)
    for name in {value.name for value in values if value.is_declaration} - _C_LIBRARY:
        if not name.startswith("llvm."):
            raise TypeError(f"{symbol} may raise or allocate, as it needs {name}")
    return bytes(machine.emit_object(module))
