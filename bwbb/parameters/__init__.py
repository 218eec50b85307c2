"""Every tuned number, in one module for each method, and the means to override them.

A tuned number trades one cost against another, and never decides whether a bound is right. Code
reads it as an attribute of its module at the time of use, so that an override takes effect.
Numbers that only convert operations into units of work stay beside the code that counts them.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Annotated, Any, TypeAlias

from bwbb.errors import InputError

Share: TypeAlias = Annotated[float, "a number between 0 and 1"]
Negative: TypeAlias = Annotated[float, "a negative number"]
Overrides: TypeAlias = tuple[tuple[str, float], ...]
"""Pairs such as ("depth_first.max_splits", 7), in a form that can be compared and hashed."""

_LARGEST_WHOLE = 2**31 - 1
_RANGES: dict[Any, tuple[str, float, float]] = {
    int: (f"a whole number from 1 to {_LARGEST_WHOLE:,}", 0, _LARGEST_WHOLE + 1),
    float: ("a positive number", 0, math.inf),
    Share: ("a number between 0 and 1", 0, 1),
    Negative: ("a negative number", -math.inf, 0),
}
"""For each annotation that can be overridden: its description, and the open range of its values."""

in_force: Overrides = ()
"""The overrides of this process. All its threads share them."""
_defaults: dict[str, float] = {}


def names() -> list[str]:
    """What can be overridden."""
    from pkgutil import iter_modules  # Every run imports this module, and few need these.

    return [
        f"{entry.name}.{constant.lower()}"
        for entry in iter_modules(__path__)
        for constant, kind in _module(entry.name).__annotations__.items()
        if kind in _RANGES
    ]


def checked(wanted: Mapping[str, object]) -> Overrides:
    """Refuse an unknown name, or a value outside its parameter's range."""
    return tuple(sorted(_checked(str(name).lower(), value) for name, value in wanted.items()))


def enforce(overrides: Overrides) -> None:
    """Give these parameters these values, and every other its default."""
    global in_force
    if overrides == in_force:
        return
    for name, _ in overrides:
        _defaults.setdefault(name, getattr(*_home_of(name)))
    for name, value in (_defaults | dict(overrides)).items():
        setattr(*_home_of(name), value)
    in_force = overrides


@contextmanager
def overridden(overrides: Overrides) -> Iterator[None]:
    if not overrides:
        yield
        return
    before = in_force
    enforce(overrides)
    try:
        yield
    finally:
        enforce(before)


def _checked(name: str, value: Any) -> tuple[str, float]:
    if name not in (known := names()):
        from difflib import get_close_matches

        nearest = get_close_matches(name, known, n=1, cutoff=0)[0]
        raise InputError(f"there is no parameter {name!r}: the nearest name is {nearest}")
    module, constant = _home_of(name)
    kind = module.__annotations__[constant]
    description, above, below = _RANGES[kind]
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not above < number < below or (kind is int and not number.is_integer()):
        raise InputError(f"the parameter {name} must be {description}, not {value!r}")
    return name, int(number) if kind is int else number


def _home_of(name: str) -> tuple[ModuleType, str]:
    method, _, constant = name.partition(".")
    return _module(method), constant.upper()


def _module(method: str) -> ModuleType:
    return import_module(f"{__name__}.{method}")
