"""Who hears of Ctrl-C, and how to leave a call that does not listen."""

import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

Value = TypeVar("Value")
POLL_SECONDS = 0.05

presses = 0
"""How often one of our handlers has heard Ctrl-C."""


class Abandoned(Exception):
    """The run must stop, and has left a long step unfinished."""


@contextmanager
def handled_by(handler: Callable[..., object]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def counting(*arguments: object) -> None:
        global presses
        presses += 1
        handler(*arguments)

    previous = signal.signal(signal.SIGINT, counting)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL if previous is None else previous)


def abandonable(function: Callable[[], Value], stopping: Callable[[], bool]) -> Value:
    """Call a function that changes nothing. If the run must stop, leave it to end in its thread."""
    thread = ThreadPoolExecutor(1)
    future = thread.submit(function)
    thread.shutdown(wait=False)
    while wait([future], POLL_SECONDS).not_done:
        if stopping():
            raise Abandoned
    return future.result()
