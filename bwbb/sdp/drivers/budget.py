"""The limits of `relax` and `bound`, and the loop that runs a solver within them."""

import logging
import math

from bwbb.graphs.graph import Graph, Integers
from bwbb.model.partition import Partition
from bwbb.sdp.costs import check_work
from bwbb.sdp.drivers.request import Iterate, SdpOptions
from bwbb.sdp.min_part import anneal_partition
from bwbb.sdp.solver import Solver
from bwbb.system import clock

SLICE = 250
"""The work between two reports of progress."""

_log = logging.getLogger(__name__)


class Budget:
    def __init__(self, options: SdpOptions) -> None:
        self.started = clock.now()
        self.stop_at = self.started + (
            math.inf if options.time_limit is None else options.time_limit
        )
        self.work_left = math.inf if options.work_limit is None else options.work_limit
        self.iterations, self.progress = options.iterations, options.progress

    @property
    def seconds(self) -> float:
        return clock.now() - self.started

    def exhausted(self, reserve: float = 0) -> str | None:
        if self.work_left <= 0:
            return "work_limit"
        return "time_limit" if clock.now() + reserve >= self.stop_at else None

    def anneal(
        self, graph: Graph, partition: Partition, seed: int, work: float
    ) -> tuple[int, Integers]:
        """Anneal for `work`, but leave the SDP most of what remains."""
        work = min(work, self.work_left / 4)
        self.work_left -= work
        now = clock.now()
        stop_at = now + (self.stop_at - now) / 4
        return anneal_partition(graph, partition, seed, work, stop_at=stop_at)

    def run(self, solver: Solver) -> str:
        """Advance the solver until it finishes or a limit is reached, and say which."""
        partition = solver.relaxation.partition
        _log.info("%s starts on sizes %s and r = %d", solver.name, partition.sizes, partition.reach)
        # The last check of a large dual takes seconds, which must fit within the time limit too.
        reserve = max(0, check_work(solver.relaxation.order) / 1000 - 0.5)
        while not solver.finished:
            if status := self.exhausted(reserve):
                return status
            if solver.iterations >= self.iterations:
                return "iteration_limit"
            work, iterations = min(SLICE, self.work_left), self.iterations - solver.iterations
            timeout = clock.Timeout(self.stop_at - reserve - clock.now())
            self.work_left -= solver.advance(work, timeout, iterations).work
            if self.progress:
                position = (solver.iterations, solver.estimate)
                self.progress(Iterate(partition.sizes, partition.reach, *position))
        _log.info(
            "%s ends with %g after %d iterations", solver.name, solver.bound, solver.iterations
        )
        return "solver_failed" if solver.failure else "converged"
