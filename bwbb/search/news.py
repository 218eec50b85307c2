"""Tells the caller what a search is doing. Only the command line prints it."""

from collections.abc import Callable

from bwbb.results import Progress
from bwbb.search.stopping import Limits

REPORT_SECONDS = 0.1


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
        self.tell(reason)

    def tell(self, news: str) -> None:
        _, lower, upper = self.history[-1]
        self._progress(Progress(self._limits.seconds, lower, upper, None, news, news=True))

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
