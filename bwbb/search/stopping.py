"""When a run must stop: its time, its work, or Ctrl-C."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager

from bwbb.options import Options
from bwbb.parameters import annealing as tuned
from bwbb.results import Status
from bwbb.system import clock, interrupts

CAUTIOUS_WORK_PER_SECOND = 600
"""A slow core does this much, so a task that is cut to this pace ends within the time limit."""


class Limits:
    def __init__(self, options: Options, started: float) -> None:
        self.work = 0.0
        self._started = started
        self._seconds = math.inf if options.time_limit is None else options.time_limit
        self._options = options
        self._interrupted = False
        self.note_narrower_order()

    def note_narrower_order(self) -> None:
        limit, patience = self._options.work_limit, self._options.patience
        self._most_work = math.inf if limit is None else limit
        if patience is not None:
            self._most_work = min(
                self._most_work, patience + tuned.REORDER_STALL_FACTOR * self.work
            )

    @property
    def seconds(self) -> float:
        return clock.now() - self._started

    @property
    def work_left(self) -> float:
        """What one more task may take, if its result is to come back in time."""
        return min(self._most_work - self.work, CAUTIOUS_WORK_PER_SECOND * self.seconds_left)

    @property
    def seconds_left(self) -> float:
        return self._seconds - self.seconds

    def reached(self) -> Status | None:
        if self._interrupted:
            return "interrupted"
        if self.seconds >= self._seconds:
            return "time_limit"
        return "work_limit" if self.work >= self._most_work else None

    def elapsed_from_now(self) -> Callable[[], float]:
        """A function that tells which part of the time or the work that is now left has passed."""
        seconds, work = self.seconds, self.work
        return lambda: max(
            (self.seconds - seconds) / max(1e-9, self._seconds - seconds),
            (self.work - work) / max(1e-9, self._most_work - work),
        )

    def must_hurry(self) -> bool:
        return self.reached() in ("interrupted", "time_limit")

    def catching_interrupts(self) -> AbstractContextManager[None]:
        """Turn Ctrl-C into a request to stop, so that it never lands in half-done bookkeeping."""
        return interrupts.handled_by(lambda *_: setattr(self, "_interrupted", True))
