"""Checks the types of a caller's arguments, so that a mistake is named before any work starts."""

import math
import numbers
import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

from bwbb import parameters
from bwbb.cache import parse_size
from bwbb.errors import InputError
from bwbb.options import Options

_UNIT_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400}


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
    time_limit: float | str | None = None,
    work_limit: float | None = None,
    threads: int = 1,
    seed: int | None = 0,
    sdp_solver: str = Options.sdp_solver,
    prune: str | Iterable[str] = Options.prune,
    scheduler: str | None = None,
    *,
    memory_limit: int | str | None = None,
    check: bool = True,
    gap: float | None = None,
    verbose: bool = False,
    interrupt: str = "return",
    parameter: Mapping[str, object] | None = None,
) -> Options:
    require("scheduler", scheduler, str | None, "an address such as 'tcp://host:8786'")
    require("sdp_solver", sdp_solver, str, "a string")
    require("check", check, bool, "True or False")
    require("verbose", verbose, bool, "True or False")
    require("parameter", parameter, Mapping | None, "a dictionary of names and values")
    return Options(
        time_limit=_seconds(time_limit),
        work_limit=_work(work_limit),
        threads=whole("threads", threads),
        seed=int.from_bytes(os.urandom(4)) if seed is None else whole("seed", seed),
        sdp_solver=sdp_solver,
        prune=_pruners(prune),
        scheduler=scheduler,
        memory_limit=size_in_bytes(memory_limit),
        check=check,
        gap=None if gap is None else real("gap", gap),
        verbose=verbose,
        interrupt=interrupt,
        parameters=parameters.checked(parameter or {}),
    )


def size_in_bytes(memory_limit: int | str | None) -> int | None:
    if isinstance(memory_limit, str):
        return parse_size(memory_limit, "--memory-limit")
    return None if memory_limit is None else whole("memory_limit", memory_limit)


def _seconds(time_limit: float | str | None) -> float | None:
    if isinstance(time_limit, str):
        number, unit = time_limit.strip().lower(), 1
        if match := re.fullmatch(r"(.*[\d.]) *(s|m|min|h|d)", number):
            number, unit = match[1], _UNIT_SECONDS[match[2][0]]
        try:
            time_limit = unit * float(number)
        except ValueError:
            raise InputError(
                f"--time-limit must be a time such as 90, 5m or 2h, not {time_limit!r}"
            ) from None
    return None if time_limit in (None, math.inf) else real("time_limit", time_limit)


def _work(work_limit: float | None) -> int | None:
    if isinstance(work_limit, float) and work_limit.is_integer():
        return int(work_limit)
    return None if work_limit in (None, math.inf) else whole("work_limit", work_limit)


def _pruners(prune: str | Iterable[str]) -> tuple[str, ...]:
    require("prune", prune, Iterable, "a string or a sequence of strings")
    names = prune.split(",") if isinstance(prune, str) else prune
    cleaned = tuple(dict.fromkeys(str(name).strip().lower() for name in names))
    if cleaned == ("both",):
        return Options.prune
    return () if cleaned == ("none",) else cleaned


def _mistyped(name: str, value: object, words: str) -> InputError:
    return InputError(f"{name} must be {words}, not {type(value).__name__}")
