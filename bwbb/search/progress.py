"""Tells the caller what a search is doing. Only the command line prints it."""

import logging
from collections.abc import Callable

from bwbb.results import Progress
from bwbb.search.stopping import Limits

REPORT_SECONDS = 0.1

_log = logging.getLogger(__name__)


class Reporter:
    def __init__(
        self, limits: Limits, progress: Callable[[Progress], None], warn: Callable[[str], None]
    ) -> None:
        self.history: list[tuple[float, int, int]] = []
        self._limits, self._progress, self._warn = limits, progress, warn
        self._warned: set[str] = set()
        self._reported = 0.0

    def moved(self, lower: int, upper: int, reason: str) -> None:
        self.history.append((self._limits.seconds, lower, upper))
        _log.info("%d <= bandwidth <= %d: %s", lower, upper, reason)
        self._progress(Progress(self._limits.seconds, lower, upper, None, reason, news=True))

    def took_over(self, lower: int, upper: int) -> None:
        self.history.append((self._limits.seconds, lower, upper))
        self.resumed("taken over from the cache")

    def resumed(self, what: str) -> None:
        seconds, (_, lower, upper) = self._limits.seconds, self.history[-1]
        self._progress(Progress(seconds, lower, upper, None, what, news=True, resumed=True))

    def doing(self, activity: str) -> None:
        _, lower, upper = self.history[-1]
        self._progress(Progress(self._limits.seconds, lower, upper, None, activity))

    @property
    def is_due(self) -> bool:
        return self._limits.seconds > self._reported + REPORT_SECONDS

    def trying(self, candidate: int, activity: str, nodes: int, work_left: float | None) -> None:
        """`work_left` is the estimate for the next lower bound. It is timed at the run's pace."""
        seconds, (_, lower, upper) = self._limits.seconds, self.history[-1]
        self._reported = seconds
        left = None if work_left is None else work_left * seconds / max(1, self._limits.work)
        self._progress(
            Progress(seconds, lower, upper, candidate, activity, nodes=nodes, seconds_left=left)
        )

    def warn(self, warning: str) -> None:
        if warning not in self._warned:
            self._warned.add(warning)
            self._warn(warning)
