"""Closes nodes by duals of an SDP: first that of the two ends, then the k-partition models."""

from dataclasses import dataclass, replace
from typing import Any

from bwbb.cache import Cache
from bwbb.methods.blocks import PartitionStrategy, partition_for, strategy_of
from bwbb.methods.interface import Job, Method, Opening, Outcome, Strategy, Subproblem, Task
from bwbb.methods.sdp import warm_starts
from bwbb.model.partition import Partition
from bwbb.options import Options
from bwbb.parameters import memory_shares
from bwbb.parameters import sdp as tuned
from bwbb.parameters import two_ends as two_ends_tuned
from bwbb.results import Stats
from bwbb.sdp.costs import footprint, two_ends_footprint


def partition_of(subproblem: Subproblem) -> Partition | None:
    """The partition with the most blocks that fit, or the one with a block fewer.

    A strategy without `fewer_blocks` takes whichever is likely to be stronger, and a strategy with
    it takes the other.
    """
    strategy, vertices = strategy_of(subproblem), subproblem.component.graph.vertices
    finest = partition_for(
        replace(subproblem, strategy=replace(strategy, fewer_blocks=0)),
        tuned.MAX_BLOCKS + tuned.BLOCKS_PER_REACH * (strategy.reach - 1),
    )
    if finest is None:
        return None
    coarser = Partition.cyclic(vertices, subproblem.candidate, finest.blocks - 1, finest.reach)
    has_thin_ends = finest.sizes[0] < tuned.MIN_END_BLOCK * subproblem.candidate / finest.reach
    stronger, other = (coarser, finest) if coarser and has_thin_ends else (finest, coarser)
    partition = other if strategy.fewer_blocks else stronger
    if partition is None or vertices * partition.blocks < tuned.MIRRORED_ORDER:
        return partition
    sizes = list(partition.sizes)
    if partition.reach == 1 and len(sizes) > 3 and len(sizes) % 2 and sizes[0] < sizes[-1]:
        sizes[len(sizes) // 2] += 1
        sizes[-1] -= 1
    return Partition(tuple(sizes), partition.reach)


@dataclass
class CacheRelay:
    """Stands in for the cache in a worker, as only the coordinator touches the real one."""

    stored: tuple[dict[str, Any], bytes | None] | None
    saved: tuple[Any, ...] | None = None
    reused: bool = False

    def load_relaxation(self, *_: Any, **__: Any) -> tuple[dict[str, Any], bytes | None] | None:
        stored, self.stored = self.stored, None
        return stored

    def save_relaxation(self, graph: Any, *entry: Any, **_: Any) -> None:
        self.saved = entry


class _Sdp(Method):
    def strategies(self, options: Options) -> list[Strategy]:
        if self.name not in options.prune:
            return []
        # MOSEK has no lean form of the two ends, and a user who asks for it gets nothing else.
        return STRATEGIES if options.sdp_solver == "mosek" else [TWO_ENDS, *STRATEGIES]

    def strategy(self, first: int, second: int) -> Strategy:
        return PartitionStrategy(self, first, second) if first else TWO_ENDS

    def start(self, task: Task) -> Job:
        if task.strategy == TWO_ENDS:
            from bwbb.methods.sdp.two_ends import TwoEndsJob

            return TwoEndsJob(task)
        from bwbb.methods.sdp.job import SdpJob  # Importing SciPy is slow.

        return SdpJob(task)

    def description(self, subproblem: Subproblem) -> str:
        if subproblem.strategy == TWO_ENDS:
            return "the SDP of the two ends"
        partition = partition_of(subproblem)
        return f"the {partition.blocks if partition else 0}-partition SDP"

    def entry_cost(self, subproblem: Subproblem) -> float | None:
        graph, memory = subproblem.component.graph, int(memory_shares.SDP * subproblem.memory)
        if subproblem.strategy == TWO_ENDS:
            needs = two_ends_footprint(graph.vertices)
            return needs.work if needs.fits(memory) else None
        if (partition := partition_of(subproblem)) is None:
            return None
        needs = footprint(graph, partition, subproblem.options.sdp_solver)
        return tuned.MIN_SOLVING_WORK + needs.work if needs.fits(memory) else None

    def forget(self) -> None:
        warm_starts.partitions.clear()
        warm_starts.two_ends.clear()

    def useful_cores(self, subproblem: Subproblem) -> int:
        is_large = subproblem.component.graph.vertices >= two_ends_tuned.MIN_PARALLEL_VERTICES
        return 2 if subproblem.strategy == TWO_ENDS and is_large else 1

    def opening(self, subproblem: Subproblem, highest: int) -> Opening:
        """The SDP replaces search by counting, which pays most when the band is wide."""
        graph, lowest = subproblem.component.graph, subproblem.candidate
        # On a narrow band, local search soon shows that the two ends are useless, at little cost.
        power = 1 if subproblem.strategy == TWO_ENDS else 3
        breadth = min(1.0, (4 * lowest / graph.vertices) ** power + tuned.MIN_BREADTH)
        return Opening(int(tuned.FIRST_STRIDE * lowest), tuned.MAX_WEIGHT * breadth)

    def load(self, task: Task, cache: Cache) -> Any:
        if task.strategy != TWO_ENDS and task.is_root and (partition := partition_of(task)):
            return cache.load_relaxation(
                task.component.graph, partition.sizes, partition.reach, "distances"
            )
        return None

    def account(
        self, subproblem: Subproblem, outcome: Outcome | None, cache: Cache, stats: Stats
    ) -> None:
        if outcome is None:
            stats.relaxations_reused += 1
            return
        relay = outcome.report or CacheRelay(None)
        if relay.saved:
            cache.save_relaxation(subproblem.component.graph, *relay.saved)
        if relay.reused:
            stats.relaxations_reused += 1
        elif outcome.step:
            stats.relaxations_solved += 1
        if outcome.step and outcome.step.leaf:
            stats.pruned_by_sdp += 1


SDP = _Sdp("sdp", picks_candidates=True, max_arms=1)
TWO_ENDS = Strategy(SDP)
"""It is stored with a reach of 0, which no partition has."""
STRATEGIES: list[Strategy] = [
    PartitionStrategy(SDP, reach=1),
    PartitionStrategy(SDP, reach=1, fewer_blocks=1),
    PartitionStrategy(SDP, reach=2),
]
