"""Wall time that stands still while kernels are compiled, as on the first run from a clone."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_seconds_compiling = 0.0
_stopped_at: float | None = None
_listeners: list[Callable[[], None]] = []


def now() -> float:
    stopped_at = _stopped_at
    return time.monotonic() - _seconds_compiling if stopped_at is None else stopped_at


class Timeout:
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
        return Timeout, (self.left,)


NEVER = Timeout()


def on_compile(listener: Callable[[], None]) -> None:
    """Call `listener` once, when this process starts to compile."""
    _listeners.append(listener)


@contextmanager
def compiling() -> Iterator[None]:
    global _seconds_compiling, _stopped_at
    while _listeners:
        _listeners.pop()()
    _stopped_at = stopped_at = now()
    try:
        yield
    finally:
        _seconds_compiling = time.monotonic() - stopped_at
        _stopped_at = None
