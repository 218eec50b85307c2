"""`relax`: both bounds on minPart for one choice of sizes and reach."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from bwbb.errors import InputError
from bwbb.graph import Graph, Integers
from bwbb.model.partition import Partition
from bwbb.model.relaxation import Relaxation
from bwbb.sdp.budget import Budget, Progress
from bwbb.sdp.min_part import far_edges
from bwbb.sdp.request import check_choices, checked_relaxation
from bwbb.sdp.roots import Store, load_root, save_root, variant_name
from bwbb.sdp.solver import DEFAULT_MEMORY, Solver, Warn

ANNEALING_WORK_PER_VERTEX = 6


@dataclass(frozen=True)
class RelaxResult:
    sizes: tuple[int, ...]
    r: int
    lower: float  # Rigorous, on minPart. It is 0 unless `dual` proves more.
    upper: int  # The far edges of `blocks`, or with distances its far pairs.
    bandwidth_lower: int | None  # By Theorem 1, if `lower` is positive.
    bandwidth_upper: int | None  # By Theorem 2, if `upper` is 0.
    solver: str
    cached: bool
    seconds: float
    status: str  # converged, iteration_limit, time_limit, work_limit, interrupted, solver_failed
    iterations: int  # In this run.
    blocks: tuple[int, ...] = field(repr=False)  # The block of each vertex, from 0.
    dual: bytes | None = field(repr=False)

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    def summary(self) -> dict[str, Any]:
        """What `--json` prints: every field but the dual."""
        return {item.name: getattr(self, item.name) for item in fields(self) if item.name != "dual"}


def relax(
    graph: Graph,
    sizes: Sequence[int],
    reach: int = 1,
    *,
    solver: str = "auto",
    model: str = "facial",
    signs: str = "all",
    distances: bool = False,
    triangles: bool = False,
    accuracy: float = 0.005,
    iterations: int = 2000,
    time_limit: float | None = None,
    work_limit: float | None = None,
    threads: int = 1,
    memory: int = DEFAULT_MEMORY,
    seed: int = 0,
    store: Store | None = None,
    warn: Warn | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> RelaxResult:
    """Solve the SDP to about `accuracy`, in at most `iterations` with those of earlier runs."""
    budget = Budget(time_limit, work_limit, iterations, progress)
    check_choices(model, signs, solver)
    if not 0 < accuracy < math.inf:
        raise InputError(f"--accuracy must be a positive number, not {accuracy}")
    relaxation = checked_relaxation(graph, sizes, reach, signs, distances, memory)
    partition = relaxation.partition
    stored = load_root(store, relaxation, variant_name(relaxation, model, triangles))
    record = stored.record if stored else {}
    run = Solver(
        relaxation,
        solver,
        threads=threads,
        memory=memory,
        warn=warn,
        dual=stored.state if stored else None,
        accuracy=accuracy,
        model=model,
        triangles=triangles,
    )
    if stored and stored.dual:
        run.offer(stored.bound, stored.dual)
    earlier = record.get("value_iterations", 0)
    budget.iterations -= earlier
    reached = record.get("accuracy") or math.inf
    cached = bool(record) and (reached <= accuracy or (earlier > 0 and budget.iterations <= 0))

    kept = _stored_blocks(partition, record)
    blocks = partition.block_of(np.arange(graph.vertices)) if kept is None else kept
    annealed = kept is not None and record.get("seed") == seed
    status = "converged"
    try:
        if not annealed:
            work = ANNEALING_WORK_PER_VERTEX * graph.vertices
            annealed = min(budget.work_left, 1000 * (budget.deadline - budget.started)) > 8 * work
            value, found = budget.anneal(graph, partition, seed, work)
            blocks = found if value < far_edges(graph, partition, blocks) else blocks
        if reached > accuracy and _far_pairs(relaxation, blocks):
            status = budget.run(run)
    except KeyboardInterrupt:
        status = "interrupted"
    try:
        if run.estimate > max(run.checked, 0):
            run.check()
    except KeyboardInterrupt:
        status = "interrupted"
    if run.failure and not run.iterations:
        raise InputError(f"{run.failure}: use --sdp-solver admm")

    upper = _far_pairs(relaxation, blocks)
    reached = min(reached, accuracy) if status == "converged" else reached
    name = run.name if run.iterations else record.get("solver", run.name)
    if not cached or blocks is not kept or record.get("seed") != seed:
        save_root(
            store,
            run,
            solver=name,
            hopeless=not run.bound
            and (reached <= 0.01 or not upper or bool(record.get("hopeless"))),
            accuracy=reached if reached < math.inf else None,
            value_iterations=earlier + run.iterations,
            upper=upper,
            blocks=blocks.tolist(),
            seed=seed if annealed and status != "interrupted" else None,
        )
    return RelaxResult(
        sizes=partition.sizes,
        r=partition.reach,
        lower=run.bound,
        upper=upper,
        bandwidth_lower=partition.refutes + 1 if run.bound else None,
        bandwidth_upper=None if upper else partition.meets,
        solver=name,
        cached=cached,
        seconds=budget.seconds,
        status=status,
        iterations=run.iterations,
        blocks=tuple(blocks.tolist()),
        dual=run.dual,
    )


def _far_pairs(relaxation: Relaxation, blocks: Integers) -> int:
    rows = np.flatnonzero(relaxation.block == blocks[relaxation.vertex])
    return int(relaxation.far(rows, rows).sum()) // 2


def _stored_blocks(partition: Partition, record: dict[str, Any]) -> Integers | None:
    blocks = record.get("blocks", [])
    expected = np.repeat(np.arange(partition.blocks), partition.sizes).tolist()
    return np.array(blocks, dtype=np.int32) if sorted(blocks) == expected else None
