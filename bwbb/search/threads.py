"""Runs a heuristic on several threads. Its kernels release the GIL, so it needs no workers."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

import numpy as np

from bwbb.search.progress import REPORT_SECONDS
from bwbb.search.stopping import Limits


def run_on_threads(
    steps: Callable[[np.random.Generator], Iterator[float]],
    threads: int,
    seed: int,
    limits: Limits,
    is_finished: Callable[[], bool],
    report: Callable[[], None],
) -> None:
    """Each thread takes its own `steps`, which yield their work, until a limit is reached.

    `is_finished` is called after every step, by one thread at a time. `report` is called in the
    caller's thread.
    """
    lock, abandoned = threading.Lock(), threading.Event()

    def work(index: int) -> None:
        for step in steps(np.random.default_rng([seed, index])):
            with lock:
                limits.work += step
                if is_finished() or limits.reached() or abandoned.is_set():
                    return

    if is_finished() or limits.reached():
        return
    with ThreadPoolExecutor(threads) as pool:
        running = [pool.submit(work, index) for index in range(threads)]
        try:
            while running:
                done, waiting = wait(running, REPORT_SECONDS, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                running = list(waiting)
                report()
        finally:
            abandoned.set()
