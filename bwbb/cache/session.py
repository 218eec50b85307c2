"""One process's use of a cache file: it waits little, retries later and turns faults to warnings.

SQLite's own busy timeout is off. It cannot be interrupted, would be paid again on every call,
and does not cover a change of journal mode.
"""

import os
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from bwbb.cache import opening, pruning

if TYPE_CHECKING:
    from sqlite_utils import Database

Result = TypeVar("Result")
Write: TypeAlias = Callable[["Database"], object]

# Seconds that one call may wait for locks. A write can be postponed, so it is the least patient.
_WRITE_WAIT, _READ_WAIT, _CLOSE_WAIT = 0.1, 0.7, 1.5
_STALL = 0.7  # Waiting ends once the lock's holder has written nothing for this long.
_BULK_STALL = 2.0  # Bulky writes wait longer, as they meet other processes' slow disk flushes.
_CLOSE_BULK = 0.5  # Seconds of closing after which bulky writes give way to the rows behind them.
_LONG_STALL = 5.0  # A lock this old gets a warning even though no write is lost yet.
_TIDY_SECONDS = 0.1
_BACKLOG_WRITES, _BACKLOG_BYTES = 5000, 256 << 20


@dataclass(frozen=True)
class _Queued:
    change: Write
    size: int
    bulky: bool = False


class Waiter:
    """Retries on a locked file, but only while the lock's holder shows signs of life."""

    def __init__(self, path: Path) -> None:
        self._files = (path, opening.log_of(path))
        self._seen: object = None
        self._since = 0.0
        self.stalled = 0.0

    def retry(self, action: Callable[[], Result], seconds: float, stall: float) -> Result:
        deadline = time.monotonic() + seconds
        while True:
            try:
                return action()
            except opening.FAULTS as error:
                if opening.cause_of(error) != opening.LOCKED:
                    raise
                self._observe()
                if self.stalled >= stall or time.monotonic() >= deadline:
                    raise
            time.sleep(0.001)

    def _observe(self) -> None:
        seen = []
        for path in self._files:
            with suppress(OSError):
                status = path.stat()
                seen.append((status.st_mtime_ns, status.st_size))
        if seen != self._seen:
            self._seen, self._since = seen, time.monotonic()
        self.stalled = time.monotonic() - self._since


class Session:
    def __init__(self, path: str | os.PathLike[str], warn: Callable[[str], None], limit: int):
        self.limit = limit
        self._shown = os.fspath(path)
        self._path = Path(os.path.realpath(path))
        self._log = opening.log_of(self._path)
        self._warn = warn
        self._warned: set[str] = set()
        self._waiter = Waiter(self._path)
        self._database: Database | None = None
        self._readable = self._writable = True
        self._urgent: deque[_Queued] = deque()
        self._backlog: deque[_Queued] = deque()
        self._queued_bytes = 0
        self._closing_since: float | None = None

    def warn(self, cause: str, effect: str) -> None:
        if cause not in self._warned:
            self._warned.add(cause)
            self._warn(f"cache {self._shown}: {cause}; {effect}")

    def read(self, query: Callable[["Database"], Result]) -> Result | None:
        """The query's result, or None after a fault."""
        self._flush(_WRITE_WAIT)
        if not self._readable:
            return None
        try:
            return self._waiter.retry(lambda: query(self._open()), _READ_WAIT, _STALL)
        except opening.FAULTS as error:
            self._report(error)
            return None

    def write(self, change: Write, size: int = 0, urgent: bool = False) -> None:
        """Commit a change, now or once the lock is free. It must be harmless to repeat.

        `size` is the memory that it holds meanwhile. Urgent changes overtake the rest, and are
        never given up to save memory.
        """
        self._enqueue(_Queued(change, size), urgent)
        self._flush(_WRITE_WAIT)

    def write_bulk(self, change: Write, size: int, stopping: Callable[[], bool]) -> None:
        """Commit a part of some evidence, waiting its turn: closing has no time for a pile."""
        self._enqueue(_Queued(change, size, bulky=True), urgent=False)
        self._flush(_WRITE_WAIT, _BULK_STALL)
        while self._backlog and self._waiter.stalled < _BULK_STALL and not stopping():
            self._flush(_WRITE_WAIT, _BULK_STALL)

    def close(self) -> None:
        self._closing_since = time.monotonic()
        try:
            self._flush(_CLOSE_WAIT)
            if self._urgent or self._backlog:
                self.warn(opening.LOCKED, "the latest work is not saved")
        finally:
            self._stop_writing()
            self._readable = False
            if self._database is not None:
                self._database.close()

    def _open(self) -> "Database":
        if self._database is None:
            try:
                self._database = opening.open_to_write(self._path)
            except opening.FAULTS as error:
                if opening.cause_of(error) == opening.LOCKED:
                    raise
                self._stop_writing()
                with suppress(*opening.FAULTS):
                    self._database = opening.open_to_read(self._path)
                if self._database is None:
                    self._readable = False
                    self.warn(opening.cause_of(error), "going on without it")
                    raise
                self._report(error)
        return self._database

    def _enqueue(self, queued: _Queued, urgent: bool) -> None:
        self._flush(0)
        if not self._writable:
            return
        crowded = len(self._backlog) >= _BACKLOG_WRITES or self._queued_bytes > _BACKLOG_BYTES
        if crowded and not urgent:
            self.warn(opening.LOCKED, "some work is not saved")
            return
        (self._urgent if urgent else self._backlog).append(queued)
        self._queued_bytes += queued.size

    def _flush(self, seconds: float, stall: float = _STALL) -> None:
        while queue := self._urgent or self._backlog:
            queued = queue[0]
            started = time.monotonic()
            try:
                attempt = partial(self._commit, queued, queue is self._urgent)
                seconds -= self._waiter.retry(attempt, seconds, stall) - started
            except opening.FAULTS as error:
                if opening.cause_of(error) == opening.LOCKED:
                    if self._waiter.stalled > _LONG_STALL:
                        self._report(error)
                    return
                self._report(error)
            if queue:  # Only now, so that closing repeats a change cut short by Ctrl-C.
                queue.popleft()
                self._queued_bytes -= queued.size

    def _commit(self, queued: _Queued, urgent: bool) -> float:
        """Return the time at which the waiting ended."""
        started = time.monotonic()
        database = self._open()
        closing = self._closing_since
        if queued.bulky and closing is not None and started - closing > _CLOSE_BULK:
            self.warn(opening.LOCKED, "some work is not saved")
        elif self._writable:
            # Busy writers, or one idle reader, keep SQLite from ever rewinding the log itself.
            overgrown = closing is None and opening.size_of(self._log) > opening.LOG_LIMIT
            if overgrown and not opening.empty_log(database) and not urgent:
                raise opening.Fault(opening.LOCKED)
            with opening.transaction(database):
                queued.change(database)
            self._tidy(database)
        return started

    def _tidy(self, database: "Database") -> None:
        """Work briefly towards the size limit. The next write, by any process, carries on."""
        used, free = pruning.space(database)
        if used + free <= self.limit and free <= used:
            return
        try:
            with opening.transaction(database):
                if used > self.limit:  # Go a tenth lower, or every later write would end up here.
                    pruning.trim(database, self.limit * 9 // 10, _TIDY_SECONDS)
                pruning.release(database, _TIDY_SECONDS)
        except opening.FAULTS as error:
            if opening.cause_of(error) != opening.LOCKED:
                raise

    def _report(self, error: BaseException) -> None:
        cause = opening.cause_of(error)
        if cause == opening.LOCKED:
            self.warn(cause, "saving is put off until it is free")
        elif cause in opening.PASSING and self._writable:  # A small result may fit all the same.
            self.warn(cause, "some work is not saved")
        else:
            self._stop_writing()
            self.warn(cause, "nothing more is saved")

    def _stop_writing(self) -> None:
        self._writable = False
        self._urgent.clear()
        self._backlog.clear()
