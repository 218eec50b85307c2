"""Checks the types of a caller's arguments, so that a mistake is named before any work starts."""

import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

from bwbb import parameters
from bwbb.cache import parse_size
from bwbb.errors import InputError
from bwbb.options import Options


def require(name: str, value: object, kind: Any, words: str) -> None:
    if not isinstance(value, kind):
        raise _mistyped(name, value, words)


def whole(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise _mistyped(name, value, "a whole number")
    return int(value)


def real(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise _mistyped(name, value, "a number")
    return float(value)


def require_paths(**paths: object) -> None:
    for name, path in paths.items():
        require(name, path, str | os.PathLike | None, "a path")
        if path == "":
            raise InputError(f"the path of the {name} is empty")


def options(
    time_limit: float | None = None,
    work_limit: int | None = None,
    threads: int = 1,
    seed: int = 0,
    sdp_solver: str = Options.sdp_solver,
    prune: str | Iterable[str] = Options.prune,
    scheduler: str | None = None,
    *,
    memory_limit: int | str | None = None,
    check: bool = True,
    gap: float | None = None,
    verbose: bool = False,
    parameter: Mapping[str, object] | None = None,
) -> Options:
    require("scheduler", scheduler, str | None, "an address such as 'tcp://host:8786'")
    require("sdp_solver", sdp_solver, str, "a string")
    require("check", check, bool, "True or False")
    require("verbose", verbose, bool, "True or False")
    require("parameter", parameter, Mapping | None, "a dictionary of names and values")
    return Options(
        time_limit=None if time_limit is None else real("time_limit", time_limit),
        work_limit=None if work_limit is None else whole("work_limit", work_limit),
        threads=whole("threads", threads),
        seed=whole("seed", seed),
        sdp_solver=sdp_solver,
        prune=_pruners(prune),
        scheduler=scheduler,
        memory_limit=size_in_bytes(memory_limit),
        check=check,
        gap=None if gap is None else real("gap", gap),
        verbose=verbose,
        parameters=parameters.checked(parameter or {}),
    )


def size_in_bytes(memory_limit: int | str | None) -> int | None:
    if isinstance(memory_limit, str):
        return parse_size(memory_limit, "--memory-limit")
    return None if memory_limit is None else whole("memory_limit", memory_limit)


def _pruners(prune: str | Iterable[str]) -> tuple[str, ...]:
    require("prune", prune, Iterable, "a string or a sequence of strings")
    names = prune.split(",") if isinstance(prune, str) else prune
    cleaned = tuple(dict.fromkeys(str(name).strip().lower() for name in names))
    if cleaned == ("both",):
        return Options.prune
    return () if cleaned == ("none",) else cleaned


def _mistyped(name: str, value: object, words: str) -> InputError:
    return InputError(f"{name} must be {words}, not {type(value).__name__}")
