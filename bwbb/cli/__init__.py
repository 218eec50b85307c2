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
from types import FrameType
from typing import NoReturn

from bwbb import clock
from bwbb.options import ONE_THREAD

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
        gc.set_threshold(50_000)  # Importing makes many objects and little garbage.
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        from bwbb.cli import console
        from bwbb.cli.app import run

        warnings.showwarning = lambda message, *_, **__: console.remark(f"warning: {message}")
        status = run(sys.argv[1:], started)
        interrupts.uninstall()
    except BaseException:  # A compiled module that is interrupted as it loads raises ImportError.
        interrupts.uninstall()
        if not interrupts.seen:
            raise
        status = INTERRUPTED
    _discard_unwritable_output()
    gc.freeze()  # Collecting numba's objects on the way out takes as long as a small solve.
    sys.exit(status)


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


def _discard_unwritable_output() -> None:
    """Python complains on exit of what is left in the buffer of a closed pipe."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
