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

    def trying(self, candidate: int, activity: str) -> None:
        if (seconds := self._limits.seconds) > self._reported + REPORT_SECONDS:
            self._reported, (_, lower, upper) = seconds, self.history[-1]
            self._progress(Progress(seconds, lower, upper, candidate, activity))

    def warn(self, warning: str) -> None:
        if warning not in self._warned:
            self._warned.add(warning)
            self._warn(warning)
