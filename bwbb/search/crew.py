"""Keeps every slot busy with the portfolio's tasks, and hands back what they find."""

import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, replace
from itertools import count, product
from time import sleep

from bwbb.clock import Deadline
from bwbb.methods.interface import Outcome, Task
from bwbb.search.frontier import Context, OpenNode
from bwbb.search.portfolio import Assignment, Portfolio
from bwbb.search.stopping import Limits
from bwbb.workers import jobs
from bwbb.workers.local import LocalPool, Pool

SHORTEST_SLICE, LONGEST_SLICE, SLICES = 6, 500, 25
"""A slice is the work so far over SLICES: short ones react sooner, long ones cost less to deal."""
EDGES_PER_UNIT = 2000
"""Handing an order to and fro takes passes over the graph, which a slice must outweigh."""
POLL_SECONDS = 0.05
MOST_LOSSES = 3

Describe = Callable[[Portfolio, Assignment], Task]
Finding = tuple[Portfolio, Assignment, Outcome]


@dataclass(frozen=True, eq=False)
class _Running:
    portfolio: Portfolio
    assignment: Assignment
    slot: str
    work: float


class Crew:
    """Slices are short, so a better bound reaches every worker, and ends pointless work, soon."""

    def __init__(self, context: Context, limits: Limits, warn: Callable[[str], None]) -> None:
        self._limits, self._warn = limits, warn
        self._deadline = Deadline(limits.seconds_left)
        self._run = uuid.uuid4().hex
        self._pool: Pool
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
        loners = {
            (arm, slot): f"{arm.strategy} {arm.part.graph.digest} on {slot}"
            for arm, slot in product(portfolio.treeless, slots)
        }
        busy = {running.slot for running in self._running.values()}
        for slot, executor in slots.items():
            if slot in busy or not (assignment := portfolio.assign(slot, slots.keys())):
                continue
            if assignment.tree and not assignment.tree.open:
                return assignment
            task = describe(portfolio, assignment)
            shortest = max(SHORTEST_SLICE, task.part.graph.edges / EDGES_PER_UNIT)
            work = min(LONGEST_SLICE, max(shortest, self._limits.work / SLICES / len(slots)))
            task = replace(
                task,
                job=_job_name(assignment.entry)
                if assignment.entry
                else loners[assignment.arm, slot],
                work=max(1, min(work, self._limits.work_left)),
                seed=hash((task.seed, next(self._serial))) % 2**63,
                deadline=self._deadline,
                run=self._run,
                wanted=frozenset([*loners.values(), *map(_job_name, started)]),
            )
            if taken := assignment.entry:
                taken.busy = True
                taken.slot = slot if task.strategy.method.resident else None
                started.append(taken)
            portfolio.charge(assignment.arm, task.work)
            future = executor.submit(jobs.perform, task)
            self._running[future] = _Running(portfolio, assignment, slot, task.work)
        return None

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
                # A model that keeps killing its worker does not fit.
                hungry = assignment.arm.strategy.method.resident
                outcome = Outcome(running.work, failed=hungry and self._losses >= MOST_LOSSES)
            for warning in outcome.warnings:
                self._warn(warning)
            self._limits.work += outcome.work
            running.portfolio.charge(assignment.arm, outcome.work - running.work)
            yield running.portfolio, assignment, outcome

    def close(self) -> None:
        self._deadline.expire()  # A task in this process cannot be killed.
        self._pool.close()


def _job_name(entry: OpenNode) -> str:
    return f"node {entry.serial}"
