"""Closes nodes by duals of the k-partition SDP."""

from dataclasses import dataclass
from typing import Any

from bwbb.cache import Cache
from bwbb.graph import Graph
from bwbb.methods.blocks import partition_for
from bwbb.methods.interface import Job, Method, Outcome, Question, Strategy, Task
from bwbb.options import Options
from bwbb.results import Stats
from bwbb.sdp.costs import footprint

MOST_BLOCKS = 6
MEMORY_SHARE = 0.3


@dataclass
class Relay:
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
        return STRATEGIES if self.name in options.prune else []

    def start(self, task: Task) -> Job:
        from bwbb.methods.duals.node_solver import NodeSolver  # An easy graph never pays for it.

        return NodeSolver(task)

    def words(self, question: Question) -> str:
        partition = partition_for(question, MOST_BLOCKS)
        return f"the {partition.blocks if partition else 0}-partition SDP"

    def entry_cost(self, question: Question) -> float | None:
        if (partition := partition_for(question, MOST_BLOCKS)) is None:
            return None
        needs = footprint(question.part.graph, partition, question.options.sdp_solver)
        return 600 + needs.work if needs.fits(int(MEMORY_SHARE * question.memory)) else None

    def opening(self, graph: Graph, lowest: int, highest: int) -> tuple[int, float]:
        """The SDP counts where the others search, which pays when the band is wide."""
        return (highest - lowest) // 4, min(4.0, max(0.1, (4 * lowest / graph.vertices) ** 2))

    def recall(self, task: Task, cache: Cache) -> Any:
        if task.root and (partition := partition_for(task, MOST_BLOCKS)):
            return cache.load_relaxation(task.part.graph, partition.sizes, partition.reach, "")
        return None

    def account(self, asked: Question, outcome: Outcome | None, cache: Cache, stats: Stats) -> None:
        relay = (outcome and outcome.report) or Relay(None, reused=outcome is None)
        stats.relaxations_reused += relay.reused
        if relay.saved:
            cache.save_relaxation(asked.part.graph, *relay.saved)
        if outcome and outcome.step:
            stats.relaxations_solved += not relay.reused
            stats.pruned_by_sdp += outcome.step.leaf is not None


SDP = _Sdp("sdp", strikes_early=True, at_once=2)
STRATEGIES = [Strategy(SDP, 1, 1), Strategy(SDP, 1), Strategy(SDP, 2)]  # From coarse to fine.
