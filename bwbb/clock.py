"""Wall time that leaves out compiling, which only the first run after an install does."""

import time
from collections.abc import Callable

_seconds_compiling = 0.0
_listeners: list[Callable[[], None]] = []


def now() -> float:
    return time.monotonic() - _seconds_compiling


def has_compiled() -> bool:
    return _seconds_compiling > 0


def on_compile(listener: Callable[[], None]) -> None:
    """Call `listener` once, when this process starts to compile."""
    _listeners.append(listener)


def announce_compiling() -> None:
    while _listeners:
        _listeners.pop()()


def discount(seconds: float) -> None:
    global _seconds_compiling
    _seconds_compiling += seconds
