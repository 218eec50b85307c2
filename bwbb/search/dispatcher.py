"""Keeps every slot busy with the portfolio's tasks, and hands back what they find."""

import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, replace
from itertools import count, product
from time import sleep

from bwbb.methods.interface import Outcome, Task
from bwbb.parameters import scheduler as tuned
from bwbb.search.portfolio import Assignment, Portfolio
from bwbb.search.stopping import Limits
from bwbb.search.tree import Context, OpenNode
from bwbb.system.clock import Timeout
from bwbb.workers import jobs
from bwbb.workers.local import THREAD_SLOT, LocalPool, WorkerPool

POLL_SECONDS = 0.05
MAX_LOSSES = 3
"""After this many lost workers, a model that loses one is taken not to fit in memory."""

Describe = Callable[[Portfolio, Assignment], Task]
Finding = tuple[Portfolio, Assignment, Outcome]


@dataclass(frozen=True, eq=False)
class _Running:
    portfolio: Portfolio
    assignment: Assignment
    slot: str
    work: float
    cores: int


class Dispatcher:
    """Tasks are short, so that a better bound soon reaches every worker and ends pointless work."""

    def __init__(self, context: Context, limits: Limits, warn: Callable[[str], None]) -> None:
        self._limits, self._warn = limits, warn
        self._timeout = Timeout(limits.seconds_left)
        self._run = uuid.uuid4().hex
        self._is_local = not context.options.scheduler
        self._pool: WorkerPool
        if scheduler := context.options.scheduler:
            from bwbb.workers.cluster import ClusterPool

            self._pool = ClusterPool(scheduler, self._run, warn)
        else:
            self._pool = LocalPool(
                context.allowance.workers, context.graph.vertices, self._run, warn
            )
        self._running: dict[Future[Outcome], _Running] = {}
        self._serial = count()
        self._losses = 0

    def work(self, portfolio: Portfolio, describe: Describe) -> Iterator[Finding]:
        """Hand out tasks, wait a moment, and yield those that have finished."""
        if closed := self._dispatch(portfolio, describe):
            yield portfolio, closed, Outcome(0)
        else:
            yield from self._collect()

    def _dispatch(self, portfolio: Portfolio, describe: Describe) -> Assignment | None:
        """Give each idle slot a task. Return an assignment whose tree turns out to be closed."""
        slots = self._pool.slots(self._limits.work)
        started = [entry for tree in portfolio.trees for entry in tree.open if entry.slot]
        for entry in started:
            if entry.slot not in slots and not entry.busy:
                entry.slot = None
        treeless_jobs = {
            (arm, slot): f"{arm.strategy} {arm.component.graph.digest} on {slot}"
            for arm, slot in product(portfolio.treeless_arms, slots)
        }
        busy = {running.slot for running in self._running.values()}
        for slot, executor in slots.items():
            if sum(running.cores for running in self._running.values()) >= len(slots):
                break
            if slot in busy or not (assignment := portfolio.assign(slot, slots.keys())):
                continue
            if assignment.tree and not assignment.tree.open:
                return assignment
            task = describe(portfolio, assignment)
            task = replace(
                task,
                job=_job_name(assignment.entry)
                if assignment.entry
                else treeless_jobs[assignment.arm, slot],
                work=self._task_work(task, len(slots)),
                seed=hash((task.seed, next(self._serial))) % 2**63,
                cores=min(
                    task.strategy.method.useful_cores(task), len(slots) if self._is_local else 1
                ),
                timeout=self._timeout,
                run=self._run,
                live_jobs=frozenset([*treeless_jobs.values(), *map(_job_name, started)]),
            )
            if taken := assignment.entry:
                taken.busy, taken.slot = True, slot
                started.append(taken)
            # The arm pays in advance, so that the next idle slot sees it as served.
            portfolio.charge(assignment.arm, task.work)
            perform = jobs.perform if slot == THREAD_SLOT else jobs.perform_remotely
            future = executor.submit(perform, task)
            self._running[future] = _Running(portfolio, assignment, slot, task.work, task.cores)
        return None

    def _task_work(self, task: Task, slots: int) -> float:
        """Tasks grow with the run, so that handing them out stays a small part of it."""
        edges = task.component.graph.edges
        shortest = max(tuned.MIN_TASK_WORK, edges / tuned.EDGES_PER_MIN_WORK)
        wanted = max(shortest, self._limits.work / tuned.TASKS_PER_RUN / slots)
        return max(1, min(wanted, tuned.MAX_TASK_WORK, self._limits.work_left))

    def _collect(self) -> Iterator[Finding]:
        if not self._running:
            sleep(POLL_SECONDS / 10)
        for future in wait(self._running, POLL_SECONDS, FIRST_COMPLETED).done:
            running = self._running.pop(future)
            assignment = running.assignment
            if assignment.entry:
                assignment.entry.busy = False
            try:
                outcome = future.result()
            except self._pool.lost as error:
                self._losses += 1
                self._warn(f"a worker was lost ({str(error) or 'no memory'}); its task is repeated")
                keeps_solver = assignment.arm.strategy.method.keeps_solver
                outcome = Outcome(running.work, failed=keeps_solver and self._losses >= MAX_LOSSES)
            for warning in outcome.warnings:
                self._warn(warning)
            self._limits.work += outcome.work
            running.portfolio.charge(assignment.arm, outcome.work - running.work)
            yield running.portfolio, assignment, outcome

    def close(self) -> None:
        self._timeout.expire()  # A task in this process cannot be killed.
        self._pool.close()


def _job_name(entry: OpenNode) -> str:
    return f"node {entry.serial}"
