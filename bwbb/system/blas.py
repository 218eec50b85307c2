"""The number of BLAS threads. It belongs to the whole process, so it is only ever borrowed."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_wanted: list[int] = []
_callers_own: dict[str, int] = {}


@contextmanager
def limited(threads: int) -> Iterator[None]:
    """Where uses overlap the least holds, and the last to leave puts back what the first found."""
    try:
        with _lock:
            _wanted.append(threads)
            _apply()
        yield
    finally:
        with _lock:
            _wanted.remove(threads)
            _apply()


def _apply() -> None:
    for library in _libraries(len(sys.modules)):
        own = _callers_own.setdefault(library.filepath, library.num_threads)
        library.set_num_threads(min(_wanted, default=own))
    if not _wanted:
        _callers_own.clear()


@lru_cache(maxsize=1)
def _libraries(imported_modules: int) -> list[Any]:
    """An import may have loaded another BLAS, as SciPy's does."""
    return ThreadpoolController().select(user_api="blas").lib_controllers
