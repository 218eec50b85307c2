"""Closes nodes by duals of the k-partition SDP."""

from dataclasses import dataclass, replace
from typing import Any

from bwbb.cache import Cache
from bwbb.methods.blocks import partition_for
from bwbb.methods.interface import Job, Method, Outcome, Question, Strategy, Task
from bwbb.model.partition import Partition
from bwbb.options import Options
from bwbb.results import Stats
from bwbb.sdp.costs import footprint

MOST_BLOCKS = 7
"""For a reach of 1. With more, the band is so narrow that the SDP is weak for its cost."""
LEAST_END = 0.15
"""Of the candidate. Smaller end blocks hold so little that one block fewer does better."""
EVEN_ORDER = 2500
"""From here on, a palindrome is worth the third of a unit that a larger middle block loses."""
FIRST_STRIDE = 0.08
MOST_WEIGHT = 1.5
"""With more, a wide band gets its bound sooner, and an easy graph that has one closes later."""
MEMORY_SHARE = 0.3


def partition_of(question: Question) -> Partition | None:
    """Of the most blocks that fit and one fewer, the likelier; or if `fewer`, the other."""
    strategy, vertices = question.strategy, question.part.graph.vertices
    most = partition_for(
        replace(question, strategy=replace(strategy, fewer=0)),
        MOST_BLOCKS + 3 * (strategy.detail - 1),
    )
    if most is None:
        return None
    less = Partition.cyclic(vertices, question.candidate, most.blocks - 1, most.reach)
    thin = less is not None and most.sizes[0] < LEAST_END * question.candidate / most.reach
    partition = less if thin != bool(strategy.fewer) else most
    if partition is None or vertices * partition.blocks < EVEN_ORDER:
        return partition
    sizes = list(partition.sizes)
    if partition.reach == 1 and len(sizes) > 3 and len(sizes) % 2 and sizes[0] < sizes[-1]:
        sizes[len(sizes) // 2] += 1
        sizes[-1] -= 1
    return Partition(tuple(sizes), partition.reach)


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
        partition = partition_of(question)
        return f"the {partition.blocks if partition else 0}-partition SDP"

    def entry_cost(self, question: Question) -> float | None:
        if (partition := partition_of(question)) is None:
            return None
        needs = footprint(question.part.graph, partition, question.options.sdp_solver)
        return 600 + needs.work if needs.fits(int(MEMORY_SHARE * question.memory)) else None

    def opening(self, question: Question, highest: int) -> tuple[int, float]:
        """The SDP counts where the others search, which pays when the band is wide."""
        graph, lowest = question.part.graph, question.candidate
        breadth = min(1.0, (4 * lowest / graph.vertices) ** 3 + 0.005)
        return int(FIRST_STRIDE * lowest), MOST_WEIGHT * breadth

    def recall(self, task: Task, cache: Cache) -> Any:
        if task.root and (partition := partition_of(task)):
            return cache.load_relaxation(
                task.part.graph, partition.sizes, partition.reach, "distances"
            )
        return None

    def account(self, asked: Question, outcome: Outcome | None, cache: Cache, stats: Stats) -> None:
        relay = (outcome and outcome.report) or Relay(None, reused=outcome is None)
        stats.relaxations_reused += relay.reused
        if relay.saved:
            cache.save_relaxation(asked.part.graph, *relay.saved)
        if outcome and outcome.step:
            stats.relaxations_solved += not relay.reused
            stats.pruned_by_sdp += outcome.step.leaf is not None


SDP = _Sdp("sdp", steers=True, at_once=1)
STRATEGIES = [Strategy(SDP, 1), Strategy(SDP, 1, 1), Strategy(SDP, 2)]
