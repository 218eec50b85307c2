"""The limits of `relax` and `bound`, and the loop that runs a solver within them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from bwbb import clock
from bwbb.errors import InputError
from bwbb.graph import Graph, Integers
from bwbb.model.partition import Partition
from bwbb.sdp.costs import check_work
from bwbb.sdp.min_part import anneal_partition
from bwbb.sdp.solver import Solver

SLICE = 250


@dataclass(frozen=True)
class Progress:
    """The relaxation being solved. `estimate` is of its bound on minPart, and is not rigorous."""

    sizes: tuple[int, ...]
    reach: int
    iterations: int
    estimate: float


class Budget:
    def __init__(
        self,
        time_limit: float | None,
        work_limit: float | None,
        iterations: int,
        progress: Callable[[Progress], object] | None,
    ) -> None:
        limits = {"time-limit": time_limit, "work-limit": work_limit, "iterations": iterations}
        for name, limit in limits.items():
            if limit is not None and not limit >= 0:
                raise InputError(f"--{name} must be a number, 0 or more, not {limit}")
        self.started = clock.now()
        self.deadline = self.started + (math.inf if time_limit is None else time_limit)
        self.work_left = math.inf if work_limit is None else work_limit
        self.iterations, self.progress = iterations, progress

    @property
    def seconds(self) -> float:
        return clock.now() - self.started

    def exhausted(self, reserve: float = 0) -> str | None:
        if self.work_left <= 0:
            return "work_limit"
        return "time_limit" if clock.now() + reserve >= self.deadline else None

    def anneal(
        self, graph: Graph, partition: Partition, seed: int, work: float
    ) -> tuple[int, Integers]:
        """Anneal for `work`, but leave the SDP most of what remains."""
        work = min(work, self.work_left / 4)
        self.work_left -= work
        now = clock.now()
        deadline = now + (self.deadline - now) / 4
        return anneal_partition(graph, partition, seed, work, deadline=deadline)

    def run(self, solver: Solver) -> str:
        """Advance the solver until it finishes or a limit is reached, and say which."""
        partition = solver.relaxation.partition
        # The last check of a large dual takes seconds, which must fit within the time limit too.
        reserve = max(0, check_work(solver.relaxation.order) / 1000 - 0.5)
        while not solver.finished:
            if status := self.exhausted(reserve):
                return status
            if solver.iterations >= self.iterations:
                return "iteration_limit"
            work, iterations = min(SLICE, self.work_left), self.iterations - solver.iterations
            deadline = clock.Deadline(self.deadline - reserve - clock.now())
            self.work_left -= solver.advance(work, deadline, iterations).work
            if self.progress:
                position = (solver.iterations, solver.estimate)
                self.progress(Progress(partition.sizes, partition.reach, *position))
        return "solver_failed" if solver.failure else "converged"
