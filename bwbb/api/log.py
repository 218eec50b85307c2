"""Shows bwbb's log for one run. A caller who sets up `logging` needs none of this."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from bwbb.system import clock


class _RunTimeFormatter(logging.Formatter):
    def __init__(self, started: float) -> None:
        super().__init__()
        self._started = started

    def format(self, record: logging.LogRecord) -> str:
        return f"{clock.now() - self._started:8.3f} s  {record.getMessage()}"


@contextmanager
def logging_to_stderr(started: float) -> Iterator[None]:
    """Print each record with the seconds since `started`, unless the caller has a handler."""
    logger, handler = logging.getLogger("bwbb"), logging.StreamHandler()
    handler.setFormatter(_RunTimeFormatter(started))
    level = logger.level
    if not logger.hasHandlers():
        logger.addHandler(handler)
    logger.setLevel(min(logging.INFO, logger.getEffectiveLevel()))
    try:
        yield
    finally:
        logger.setLevel(level)
        logger.removeHandler(handler)
