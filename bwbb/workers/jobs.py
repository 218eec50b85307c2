"""Runs tasks, and keeps the jobs that later tasks carry on. As a program, it serves one pipe."""

import ctypes
import os
import pickle
import signal
import sys
import time

from bwbb import parameters
from bwbb.methods import METHODS
from bwbb.methods.interface import Job, Outcome, Task
from bwbb.system import blas
from bwbb.tree.balls import forget_balls

ABANDONED_SECONDS = 600
"""A cluster's workers outlive a coordinator that is killed, and must drop its jobs themselves."""
SET_PARENT_DEATH_SIGNAL = 1


_jobs: dict[tuple[str, str], tuple[Job, float]] = {}


def perform_remotely(task: Task) -> Outcome:
    """Perform a task in a worker process, which must first take on the run's parameters."""
    parameters.enforce(task.options.parameters)
    return perform(task)


def perform(task: Task) -> Outcome:
    _forget(task.run, task.live_jobs)
    kept = _jobs.pop((task.run, task.job), None)
    job = kept[0] if kept else task.strategy.method.start(task)
    with blas.limited(1):
        outcome = job.advance(task)
    if outcome.step is None and not (outcome.futile or outcome.failed):
        _jobs[task.run, task.job] = job, time.monotonic()
    return outcome


def leave(run: str) -> None:
    """Free what was kept for a run, in a process that outlives its part in it."""
    _forget(run, frozenset())
    forget_balls()
    for method in METHODS:
        method.forget()


def _forget(run: str, live_jobs: frozenset[str]) -> None:
    for key, (_, used) in list(_jobs.items()):
        owner, job = key
        is_abandoned = time.monotonic() - used > ABANDONED_SECONDS
        if job not in live_jobs if owner == run else is_abandoned:
            _jobs.pop(key, None)


def serve() -> None:
    """Answer pickled calls until the parent closes the pipe, as its death does too."""
    if sys.platform == "linux":  # Do not even finish the current call.
        ctypes.CDLL(None).prctl(SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not land among the replies.
    try:
        while True:
            function, arguments = pickle.load(sys.stdin.buffer)
            reply: tuple[object, Exception | None]
            try:
                reply = function(*arguments), None
            except Exception as error:
                reply = None, error
            pickle.dump(reply, replies, pickle.HIGHEST_PROTOCOL)
            replies.flush()
    except (EOFError, OSError, pickle.UnpicklingError):
        os._exit(0)
