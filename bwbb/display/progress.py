"""Shows a run on standard error: one live line on a terminal, and few plain lines elsewhere."""

import sys
import threading
from typing import TYPE_CHECKING, Self

from bwbb.display import console, report
from bwbb.system import clock

if TYPE_CHECKING:
    from bwbb.results import Progress

TICK_SECONDS = 0.1
PLAIN_SECONDS = 1.0
"""The least time between plain lines. The gap grows to a quarter of the time so far."""
SILENT_SECONDS = 30.0
"""A plain line follows a silence of at least this, even if no bound has moved."""


class Display:
    """A thread keeps the time running while the run reads, compiles or factorises."""

    def __init__(
        self,
        started: float,
        quiet: bool,
        name: str | None = None,
        interval: bool = True,
        quantity: str = "bandwidth",
    ) -> None:
        """`name` tells this run from those on other files. A relaxation has no `interval`."""
        self._started, self._quiet, self._interval = started, quiet, interval
        self._quantity = quantity
        self._prefix = f"{console.clipped(name, 30, keep_end=True)}: " if name else ""
        self._live = not quiet and console.columns(sys.stderr) is not None
        self._latest: Progress | None = None
        self._unprinted: Progress | None = None
        self._next_plain = PLAIN_SECONDS if name or not interval else 0.0
        self._drawn = 0
        self._lock, self._done = threading.RLock(), threading.Event()
        self._ticker = threading.Thread(target=self._keep_ticking, daemon=True)

    def __enter__(self) -> Self:
        if not self._quiet:
            clock.on_compile(self._compiling)
            self._ticker.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._done.set()
        with self._lock:
            self._erase()

    def update(self, progress: "Progress") -> None:
        if self._quiet:
            return
        with self._lock:
            self._latest = progress
            if progress.resumed:  # A user must always learn that a run builds on an earlier one.
                self._say(self._line(progress.seconds, progress))
                self._unprinted = None
            elif (progress.news or not self._interval) and not self._live:
                self._unprinted = progress
                self._tick()
            elif not self._live and progress.seconds > 2 * self._next_plain + SILENT_SECONDS:
                self._unprinted = progress

    def warn(self, message: str) -> None:
        self._say(f"warning: {self._prefix}{message}")

    def _compiling(self) -> None:
        if not self._done.is_set():
            self._say("Compiling, on first use only: about 20 s, not counted against any limit.")

    def _keep_ticking(self) -> None:
        while not self._done.wait(TICK_SECONDS):
            with self._lock:
                if not self._done.is_set():
                    self._tick()

    def _tick(self) -> None:
        seconds = clock.now() - self._started
        if self._live:
            self._draw(self._line(seconds, self._latest))
        elif self._unprinted and seconds >= self._next_plain:
            self._say(self._line(self._unprinted.seconds, self._unprinted))
            self._unprinted, self._next_plain = None, seconds + max(PLAIN_SECONDS, seconds / 4)

    def _line(self, seconds: float, progress: "Progress | None") -> str:
        return self._prefix + report.progress_line(
            seconds, progress, self._interval, self._quantity
        )

    def _draw(self, line: str) -> None:
        room = (console.columns(sys.stderr) or 80) - 1
        line = console.clipped(line, room)
        console.draw(f"\r{line}{' ' * (min(self._drawn, room) - console.width(line))}")
        self._drawn = console.width(line)

    def _erase(self) -> None:
        if self._drawn:  # Two more, for the ^C that the terminal echoes.
            room = (console.columns(sys.stderr) or 80) - 1
            console.draw(f"\r{' ' * min(self._drawn + 2, room)}\r")
            self._drawn = 0

    def _say(self, line: str) -> None:
        with self._lock:
            self._erase()
            console.remark(line)
