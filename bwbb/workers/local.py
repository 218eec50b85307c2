"""Where tasks run: named slots, each an executor of one task at a time.

A job's solver lives in the worker that started it, so the coordinator addresses slots by name.
"""

import contextlib
import os
import pickle
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any, Protocol

from bwbb.processes import python_process
from bwbb.workers import jobs

PRELUDE = 5000
"""Work for each core, during which one slot is a thread of the coordinator's process. Moving it to
a worker costs half a second of imports. Staying lets CaDiCaL hold up the coordinator."""
LASTING_VERTICES = 5000
"""From here on the prelude never ends: a job would lose seconds in moving, and none is so long
in one step that it would have to be killed."""
HEAD_START = 15
"""Work after which the other cores' workers are started."""


class WorkerLost(Exception):
    """A worker died in mid-task. Nothing is lost but that task."""


class Pool(Protocol):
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
    """One slot a core. The first is a thread of this process until the prelude is over."""

    lost: tuple[type[BaseException], ...] = (WorkerLost, MemoryError)

    def __init__(self, threads: int, vertices: int, run: str, warn: Callable[[str], None]) -> None:
        self._threads, self._run, self._warn = threads, run, warn
        self._prelude = ThreadPoolExecutor(1)
        self._workers: dict[str, WorkerProcess] = {}
        self._started, self._lasting = 0, vertices >= LASTING_VERTICES
        self._can_start, self._was_in_prelude = threads > 0, True

    def slots(self, work: float) -> Mapping[str, Executor]:
        self._drop_the_dead()
        ready = {
            name: process for name, process in self._workers.items() if process.greeting.done()
        }
        in_prelude = self._is_in_prelude(work, bool(ready))
        if self._was_in_prelude and not in_prelude:
            self._prelude.submit(jobs.leave, self._run)
        self._was_in_prelude = in_prelude
        if work > HEAD_START or self._lasting:
            self._start_workers(self._threads - in_prelude)
        return {"prelude": self._prelude, **ready} if in_prelude else ready

    def close(self) -> None:
        for process in self._workers.values():
            process.kill()
        self._prelude.submit(jobs.leave, self._run)
        self._prelude.shutdown(wait=False)

    def _is_in_prelude(self, work: float, relieved: bool) -> bool:
        if not self._can_start:
            return True
        if self._started >= self._threads:  # Its own successor has been started.
            return False
        if self._lasting:
            return True
        # With more cores, the first stays at work until another is working.
        return work < PRELUDE * self._threads or (self._threads > 1 and not relieved)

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
