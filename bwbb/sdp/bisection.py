"""`bound`: the best bound on the bandwidth that k-block relaxations give without branching."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any

from bwbb.errors import InputError
from bwbb.graph import Graph
from bwbb.model.partition import Partition
from bwbb.sdp.budget import Budget, Progress
from bwbb.sdp.request import check_choices, check_shape, checked_relaxation
from bwbb.sdp.roots import Store, load_root, save_root, variant_name
from bwbb.sdp.solver import DEFAULT_MEMORY, Solver, Warn, require_mosek

ANNEALING_WORK_PER_VERTEX = 0.3


@dataclass(frozen=True)
class BoundResult:
    lower: int  # On the bandwidth.
    sizes: tuple[int, ...] | None  # None if no relaxation had a positive bound.
    r: int
    minpart_lower: float  # What `dual` proves for these sizes.
    solver: str
    status: str  # As for `relax`.
    relaxations_solved: int
    relaxations_reused: int
    seconds: float
    dual: bytes | None = field(repr=False)

    def summary(self) -> dict[str, Any]:
        """What `--json` prints: every field but the dual."""
        return {item.name: getattr(self, item.name) for item in fields(self) if item.name != "dual"}


def bound(
    graph: Graph,
    blocks: int,
    reach: int = 1,
    *,
    solver: str = "auto",
    model: str = "facial",
    signs: str = "all",
    distances: bool = False,
    triangles: bool = False,
    iterations: int = 2000,
    time_limit: float | None = None,
    work_limit: float | None = None,
    threads: int = 1,
    memory: int = DEFAULT_MEMORY,
    seed: int = 0,
    store: Store | None = None,
    warn: Warn | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> BoundResult:
    """Bisect on the candidate, with cyclic sizes, giving each relaxation at most `iterations`.

    With one block a vertex the sizes are fixed, so the reach varies instead, from `reach` up.
    """
    budget = Budget(time_limit, work_limit, iterations, progress)
    check_choices(model, signs, solver)
    check_shape(graph, blocks, reach)
    if solver == "mosek":
        require_mosek()
    name = "admm" if solver == "auto" else solver
    best: tuple[Partition, float, bytes] | None = None
    solved = reused = 0
    status = "converged"
    settled: set[int] = set()  # The candidates that more patience cannot refute.

    def refute(candidate: int, patient: bool) -> bool:
        nonlocal best, solved, reused, status, name
        its_reach = candidate if blocks == graph.vertices else reach
        partition = Partition.cyclic(graph.vertices, candidate, blocks, its_reach)
        if partition is None or candidate in settled or status in ("time_limit", "work_limit"):
            return False
        relaxation = checked_relaxation(graph, partition.sizes, its_reach, signs, distances, memory)
        stored = load_root(store, relaxation, variant_name(relaxation, model, triangles))
        thorough = bool(stored and stored.record.get("thorough"))
        if stored and (stored.bound or (stored.hopeless and (thorough or not patient))):
            reused += 1
            value, dual = stored.bound, stored.dual
        elif stop := budget.exhausted():
            status = stop
            return False
        elif not budget.anneal(graph, partition, seed, ANNEALING_WORK_PER_VERTEX * graph.vertices)[
            0
        ]:
            value, dual, thorough = 0.0, None, True
        else:
            run = Solver(
                relaxation,
                solver,
                threads=threads,
                memory=memory,
                warn=warn,
                dual=stored.state if stored else None,
                model=model,
                triangles=triangles,
                patient=patient,
            )
            try:
                ending = budget.run(run)
            finally:
                save_root(store, run)
            if run.failure and not run.iterations:
                raise InputError(f"{run.failure}: use --sdp-solver admm")
            solved += 1
            name, value, dual, thorough = run.name, run.bound, run.dual, run.thorough
            status = status if ending == "converged" else ending
        if dual:
            best = (partition, value, dual)
        elif thorough:
            settled.add(candidate)
        return dual is not None

    low, high = reach, graph.vertices - 1
    try:
        while low < high:
            candidate = (low + high) // 2
            low, high = (candidate + 1, high) if refute(candidate, False) else (low, candidate)
        # The quick solves give up on faint bounds, so the first that did is tried again.
        while refute(low, True):
            low += 1
    except KeyboardInterrupt:
        status = "interrupted"

    tally = (name, status, solved, reused, budget.seconds)
    if best is None:
        return BoundResult(min(graph.edges, 1), None, reach, 0.0, *tally, None)
    partition, value, dual = best
    return BoundResult(partition.refutes + 1, partition.sizes, partition.reach, value, *tally, dual)
