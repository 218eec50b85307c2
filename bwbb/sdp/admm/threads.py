"""Gives ADMM more BLAS threads only where they are faster."""

import time
from collections.abc import Callable

from bwbb.parameters import sdp as tuned
from bwbb.system import blas


class Threads:
    """The first step is timed on one thread. The rest use all, until one is slower than that.

    That happens when other programs want the cores, as BLAS threads wait by spinning.
    """

    def __init__(self, most: int, order: int) -> None:
        import scipy.linalg  # noqa: F401  Its own BLAS must be loaded to be limited.

        self._most = most if order >= tuned.MIN_THREADED_ORDER else 1
        self._pace_alone: float | None = None

    def run(self, step: Callable[[], float]) -> float:
        """`step` returns its work."""
        with blas.limited(self._most if self._pace_alone else 1):
            start = time.perf_counter()
            work = step()
            pace = (time.perf_counter() - start) / max(work, 1)
        if self._pace_alone is None:
            self._pace_alone = pace
        elif pace > self._pace_alone:
            self._most = 1
        return work
