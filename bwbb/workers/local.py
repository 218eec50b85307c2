"""Where tasks run: named slots, each an executor of one task at a time.

A job's solver lives in the worker that started it, so the coordinator addresses slots by name.
"""

import contextlib
import os
import pickle
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any, Protocol

from bwbb.parameters import scheduler as tuned
from bwbb.system.processes import python_process
from bwbb.workers import jobs

THREAD_SLOT = "thread"


class WorkerLost(Exception):
    """A worker died in mid-task. Nothing is lost but that task."""


class WorkerPool(Protocol):
    lost: tuple[type[BaseException], ...]
    """What a future raises when its worker has died or run out of memory."""

    def slots(self, work: float) -> Mapping[str, Executor]:
        """The slots that take tasks, now that the run has done `work`."""

    def close(self) -> None: ...


class WorkerProcess(ThreadPoolExecutor):
    """A worker behind a pipe."""

    def __init__(self) -> None:
        super().__init__(1)
        self._process = python_process(jobs.__name__, os.environ)
        self.greeting = self.submit(os.getpid)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **_: Any) -> Future[Any]:
        return super().submit(self._call, function, arguments)

    def kill(self) -> None:
        self._process.kill()
        self.shutdown(cancel_futures=True)
        with contextlib.suppress(OSError), self._process:
            pass  # Leaving the block closes the pipes and reaps the process.

    def _call(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        calls, replies = self._process.stdin, self._process.stdout
        assert calls and replies
        try:
            pickle.dump((function, arguments), calls, pickle.HIGHEST_PROTOCOL)
            calls.flush()
            result, error = pickle.load(replies)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise WorkerLost(f"it ended with status {self._process.wait()}") from None
        if error:
            raise error
        return result


class LocalPool:
    """One slot for each core. Early in a run, the first slot is a thread of this process."""

    lost: tuple[type[BaseException], ...] = (WorkerLost, MemoryError)

    def __init__(self, threads: int, vertices: int, run: str, warn: Callable[[str], None]) -> None:
        self._threads, self._run, self._warn = threads, run, warn
        self._thread = ThreadPoolExecutor(1)
        self._workers: dict[str, WorkerProcess] = {}
        self._started, self._keeps_thread = 0, vertices >= tuned.IN_PROCESS_VERTICES
        self._can_start, self._used_thread = threads > 0, True

    def slots(self, work: float) -> Mapping[str, Executor]:
        self._drop_the_dead()
        ready = {
            name: process for name, process in self._workers.items() if process.greeting.done()
        }
        uses_thread = self._uses_thread(work, bool(ready))
        if self._used_thread and not uses_thread:
            self._thread.submit(jobs.leave, self._run)
        self._used_thread = uses_thread
        if work > tuned.WORKERS_AFTER_WORK or self._keeps_thread:
            self._start_workers(self._threads - 1 if uses_thread else self._threads)
        return {THREAD_SLOT: self._thread, **ready} if uses_thread else ready

    def close(self) -> None:
        for process in self._workers.values():
            process.kill()
        self._thread.submit(jobs.leave, self._run)
        self._thread.shutdown(wait=False)

    def _uses_thread(self, work: float, relieved: bool) -> bool:
        if not self._can_start:
            return True
        if self._started >= self._threads:  # The thread's own successor has been started.
            return False
        if self._keeps_thread:
            return True
        # With more cores, the first stays at work until another is working.
        return work < tuned.IN_PROCESS_WORK * self._threads or (self._threads > 1 and not relieved)

    def _start_workers(self, wanted: int) -> None:
        while self._can_start and len(self._workers) < wanted:
            self._started += 1
            try:
                self._workers[f"worker {self._started}"] = WorkerProcess()
            except OSError as error:
                self._give_up(str(error))

    def _drop_the_dead(self) -> None:
        for name, process in list(self._workers.items()):
            if not process.alive:
                self._workers.pop(name).kill()
                if process.greeting.cancelled() or process.greeting.exception():
                    self._give_up("one ended as it started")

    def _give_up(self, cause: str) -> None:
        if self._can_start:
            self._warn(f"cannot start worker processes ({cause}); going on without more")
        self._can_start = False
