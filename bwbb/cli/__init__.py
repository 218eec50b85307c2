"""The `bwbb` process: its environment, signals and exit.

Every module of a command is imported even for `--help`, so each imports NumPy and all that
depends on it inside its functions.
"""

import gc
import io
import os
import signal
import sys
import warnings
from contextlib import suppress
from types import FrameType
from typing import NoReturn

from bwbb.system import clock
from bwbb.system.machine import address_space_limit
from bwbb.system.processes import ONE_THREAD

INVALID, BAD_INPUT, INTERRUPTED, CLOSED_PIPE = 1, 2, 130, 141


def main() -> NoReturn:
    started = clock.now()
    interrupts = _Interrupts()
    try:
        interrupts.install()
        # Starting a BLAS thread for each core takes time, and the search would not use them.
        os.environ.update(ONE_THREAD)
        # sqlite-utils imports pandas wherever it is installed, which would double a small solve.
        sys.modules.setdefault("pandas", None)  # type: ignore[arg-type]
        gc.set_threshold(500_000)  # Importing makes many objects and little garbage.
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        from bwbb.cli.app import run
        from bwbb.display import console

        warnings.showwarning = lambda message, *_, **__: console.remark(f"warning: {message}")
        status = run(sys.argv[1:], started)
        interrupts.uninstall()
    except BaseException as error:
        interrupts.uninstall()
        if interrupts.seen:  # A compiled module that is interrupted as it loads raises ImportError.
            status = INTERRUPTED
        elif complaint := _lack_of_memory(error):
            print(f"error: {complaint}", file=sys.stderr)
            status = BAD_INPUT
        else:
            raise
    _exit_at_once(status)


def _lack_of_memory(error: BaseException) -> str | None:
    """Under `ulimit -v`, libraries fail to load and threads to start, each with its own error."""
    kinds = ImportError, OSError, RuntimeError, SystemError, MemoryError, KeyboardInterrupt
    if isinstance(error, kinds) and (limit := address_space_limit()):
        while error.__context__:
            error = error.__context__
        cause = str(error).strip().rpartition("\n")[2] or "out of memory"
        return f"{cause}; the likely cause is `ulimit -v`, which allows {limit / 1e6:,.0f} MB"
    return "out of memory" if isinstance(error, MemoryError) else None


def _exit_at_once(status: int) -> NoReturn:
    """Every file is closed by now. A normal exit would wait for a task that is still running in a
    thread, and then take as long as a small solve to free the libraries' objects.
    """
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError):
            stream.flush()
    if sys.gettrace() or sys.getprofile():  # A profiler or coverage tool reports on the way out.
        sys.exit(status)
    os._exit(status)


class _Interrupts:
    """Makes SIGTERM act as Ctrl-C does, also while a search has taken Ctrl-C over."""

    def __init__(self) -> None:
        self.seen = False

    def install(self) -> None:
        signal.signal(signal.SIGINT, self._interrupt)
        signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))
        sys.unraisablehook = self._unraisable

    def uninstall(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: os._exit(INTERRUPTED))

    def _interrupt(self, _number: int, _frame: FrameType | None) -> None:
        self.seen = True
        raise KeyboardInterrupt

    def _unraisable(self, unraisable: "sys.UnraisableHookArgs") -> None:
        """Python would print, then ignore, an interrupt that lands in a callback from LLVM."""
        if unraisable.exc_type is KeyboardInterrupt:
            os._exit(INTERRUPTED)
        if not self.seen:
            sys.__unraisablehook__(unraisable)
