"""`bound`: the best bound on the bandwidth that k-block relaxations give without branching."""

from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from bwbb.errors import InputError
from bwbb.graphs.graph import Graph
from bwbb.model.partition import Partition
from bwbb.model.relaxation import Relaxation
from bwbb.parameters import sdp as tuned
from bwbb.sdp.drivers.budget import Budget
from bwbb.sdp.drivers.request import SdpOptions, check_shape, checked_relaxation
from bwbb.sdp.roots import save_root
from bwbb.sdp.solver import require_mosek


@dataclass(frozen=True)
class BoundResult:
    """The best lower bound on the bandwidth that the relaxations gave."""

    lower: int
    """The lower bound on the bandwidth."""
    sizes: tuple[int, ...] | None
    """The sizes of the blocks, or None if no relaxation had a positive bound."""
    r: int
    """The reach."""
    minpart_lower: float
    """What `dual` proves of minPart for these sizes."""
    solver: str
    """"admm" or "mosek"."""
    status: str
    """"converged", or the limit or failure that ended the run."""
    relaxations_solved: int
    """The relaxations that were solved."""
    relaxations_reused: int
    """The relaxations that were taken from the cache."""
    seconds: float
    """The wall time."""
    dual: bytes | None = field(repr=False)
    """The dual that proves the bound, as a certificate holds it."""

    def summary(self) -> dict[str, Any]:
        """What `--json` prints: every field but the dual."""
        return {item.name: getattr(self, item.name) for item in fields(self) if item.name != "dual"}


def bound(graph: Graph, blocks: int, reach: int, options: SdpOptions) -> BoundResult:
    """Bisect on the candidate, with cyclic sizes.

    With one block for each vertex the sizes are fixed, so the reach varies, from `reach` up.
    """
    check_shape(graph, blocks, reach)
    if options.solver == "mosek":
        require_mosek()
    trials = _Trials(graph, blocks, reach, options)
    low, high = reach, graph.vertices - 1
    try:
        while low < high:
            candidate = (low + high) // 2
            if trials.refute(candidate, patient=False):
                low = candidate + 1
            else:
                high = candidate
        # The quick solves give up on faint bounds, so the first that did is tried again.
        while trials.refute(low, patient=True):
            low += 1
    except KeyboardInterrupt:
        trials.status = "interrupted"
    return trials.result()


class _Verdict(NamedTuple):
    """What one relaxation has shown."""

    value: float
    dual: bytes | None
    thorough: bool
    """Whether more patience would show no more."""


class _Trials:
    """Tries candidates, and keeps the relaxation that refuted the last."""

    def __init__(self, graph: Graph, blocks: int, reach: int, options: SdpOptions) -> None:
        self.status = "converged"
        self._graph, self._blocks, self._reach, self._options = graph, blocks, reach, options
        self._budget = Budget(options)
        self._solver_name = "admm" if options.solver == "auto" else options.solver
        self._best: tuple[Partition, _Verdict] | None = None
        self._solved = self._reused = 0
        self._irrefutable: set[int] = set()

    def refute(self, candidate: int, patient: bool) -> bool:
        graph = self._graph
        reach = candidate if self._blocks == graph.vertices else self._reach
        partition = Partition.cyclic(graph.vertices, candidate, self._blocks, reach)
        out_of_budget = self.status in ("time_limit", "work_limit")
        if partition is None or candidate in self._irrefutable or out_of_budget:
            return False
        relaxation = checked_relaxation(graph, partition.sizes, reach, self._options)
        verdict = self._judge(relaxation, patient)
        if verdict.dual:
            self._best = partition, verdict
        elif verdict.thorough:
            self._irrefutable.add(candidate)
        return verdict.dual is not None

    def result(self) -> BoundResult:
        counts = self._solver_name, self.status, self._solved, self._reused, self._budget.seconds
        if self._best is None:
            return BoundResult(min(self._graph.edges, 1), None, self._reach, 0.0, *counts, None)
        partition, (value, dual, _) = self._best
        lower = partition.refutes + 1
        return BoundResult(lower, partition.sizes, partition.reach, value, *counts, dual)

    def _judge(self, relaxation: Relaxation, patient: bool) -> _Verdict:
        """Ask the cache, then annealing, and only then a solver."""
        options, budget, graph = self._options, self._budget, self._graph
        stored = options.load(relaxation)
        thorough = bool(stored and stored.record.get("thorough"))
        if stored and (stored.bound or (stored.hopeless and (thorough or not patient))):
            self._reused += 1
            return _Verdict(stored.bound, stored.dual, thorough)
        if limit := budget.exhausted():
            self.status = limit
            return _Verdict(0.0, None, thorough=False)
        work = tuned.BOUND_ANNEALING_WORK * graph.vertices
        far_edges, _ = budget.anneal(graph, relaxation.partition, options.seed, work)
        if not far_edges:
            return _Verdict(0.0, None, thorough=True)
        solver = options.start(relaxation, stored, patient=patient)
        try:
            ending = budget.run(solver)
        finally:
            save_root(options.store, solver)
        if solver.failure and not solver.iterations:
            raise InputError(f"{solver.failure}: use --sdp-solver admm")
        self._solved += 1
        self._solver_name = solver.name
        if ending != "converged":
            self.status = ending
        return _Verdict(solver.bound, solver.dual, solver.thorough)
