"""`relax`: both bounds on minPart for one choice of sizes and reach."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from bwbb.errors import InputError
from bwbb.graphs.graph import Graph, Integers
from bwbb.model.partition import Partition
from bwbb.model.relaxation import Relaxation
from bwbb.parameters import sdp as tuned
from bwbb.sdp.drivers.budget import Budget
from bwbb.sdp.drivers.request import SdpOptions, checked_relaxation
from bwbb.sdp.min_part import far_edges
from bwbb.sdp.roots import save_root


@dataclass(frozen=True)
class RelaxResult:
    """Both bounds on minPart, and what follows for the bandwidth."""

    sizes: tuple[int, ...]
    """The sizes of the blocks."""
    r: int
    """The reach."""
    lower: float
    """A rigorous lower bound on minPart. It is 0 unless `dual` proves more."""
    upper: int
    """The far edges of `blocks`, or with distances its far pairs."""
    bandwidth_lower: int | None
    """What the paper's Theorem 1 gives, if `lower` is positive."""
    bandwidth_upper: int | None
    """What the paper's Theorem 2 gives, if `upper` is 0."""
    solver: str
    """"admm" or "mosek"."""
    cached: bool
    """Whether the cache already held the answer."""
    seconds: float
    """The wall time."""
    status: str
    """"converged", or the limit or failure that ended the run."""
    iterations: int
    """The iterations of this run."""
    blocks: tuple[int, ...] = field(repr=False)
    """The block of each vertex, counted from 0."""
    dual: bytes | None = field(repr=False)
    """The dual that proves the bound, as a certificate holds it."""

    @property
    def converged(self) -> bool:
        """Whether the accuracy was reached."""
        return self.status == "converged"

    def summary(self) -> dict[str, Any]:
        """What `--json` prints: every field but the dual."""
        return {item.name: getattr(self, item.name) for item in fields(self) if item.name != "dual"}


def relax(
    graph: Graph, sizes: Sequence[int], reach: int, accuracy: float, options: SdpOptions
) -> RelaxResult:
    """Solve the SDP to about `accuracy`. Earlier runs' iterations count against the limit."""
    budget, seed = Budget(options), options.seed
    if not 0 < accuracy < math.inf:
        raise InputError(f"--accuracy must be a positive number, not {accuracy}")
    relaxation = checked_relaxation(graph, sizes, reach, options)
    partition, stored = relaxation.partition, options.load(relaxation)
    record = stored.record if stored else {}
    run = options.start(relaxation, stored, accuracy)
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
            work = tuned.RELAX_ANNEALING_WORK * graph.vertices
            annealed = min(budget.work_left, 1000 * (budget.stop_at - budget.started)) > 8 * work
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
            options.store,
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
