"""Wall time that leaves out compiling, which only the first run after an install does."""

import math
import time
from collections.abc import Callable

_seconds_compiling = 0.0
_listeners: list[Callable[[], None]] = []


def now() -> float:
    return time.monotonic() - _seconds_compiling


class Deadline:
    """A time to stop at. It keeps its meaning in another process, on another machine."""

    def __init__(self, seconds: float | None = None) -> None:
        self._at = math.inf if seconds is None else now() + seconds

    @property
    def left(self) -> float:
        return self._at - now()

    @property
    def passed(self) -> bool:
        return self.left <= 0

    def expire(self) -> None:
        self._at = -math.inf

    def __reduce__(self) -> tuple[type, tuple[float]]:
        return Deadline, (self.left,)


NEVER = Deadline()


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
