"""Clause learning on the partition model, by CaDiCaL."""

from math import isqrt

from bwbb.cache import Cache
from bwbb.methods.blocks import PartitionStrategy, partition_for
from bwbb.methods.interface import Job, Method, Opening, Outcome, Strategy, Subproblem, Task
from bwbb.options import Options
from bwbb.parameters import clauses as tuned
from bwbb.parameters import memory_shares
from bwbb.results import Stats

CLAUSES_PER_UNIT = 350
"""The clauses that are encoded and loaded in a unit of work."""
CLAUSE_BYTES = 200
"""What a clause of the formula takes in CaDiCaL, with its share of the learnt ones."""
MAX_CLAUSES = 1_000_000
"""This keeps a formula within the limits of the certificate format."""


class _Clauses(Method):
    def strategies(self, options: Options) -> list[Strategy]:
        return STRATEGIES if self.name in options.prune else []

    def strategy(self, first: int, second: int) -> Strategy:
        return PartitionStrategy(self, first, second)

    def start(self, task: Task) -> Job:
        from bwbb.methods.clauses.job import ClauseJob  # Importing CaDiCaL is slow.

        return ClauseJob(task)

    def description(self, subproblem: Subproblem) -> str:
        partition = partition_for(subproblem)
        return f"clause learning on {partition.blocks if partition else 0} blocks"

    def entry_cost(self, subproblem: Subproblem) -> float | None:
        if (partition := partition_for(subproblem)) is None:
            return None
        graph = subproblem.component.graph
        # Each cut has two clauses for each edge, and a counter over all vertices.
        per_cut = 2 * graph.edges + graph.vertices * (8 + 5 * isqrt(graph.vertices) // 2)
        clauses = (partition.blocks - 1) * per_cut
        room = min(MAX_CLAUSES, memory_shares.CLAUSES * subproblem.memory / CLAUSE_BYTES)
        if clauses > room:
            return None
        return tuned.MIN_SOLVING_WORK + 4 * clauses / CLAUSES_PER_UNIT

    def opening(self, subproblem: Subproblem, highest: int) -> Opening:
        weight = tuned.REGULAR_WEIGHT if subproblem.component.graph.is_regular else tuned.WEIGHT
        return Opening((highest - subproblem.candidate) // tuned.FIRST_STRIDE_DIVISOR, weight)

    def account(self, _: Subproblem, outcome: Outcome | None, cache: Cache, stats: Stats) -> None:
        if outcome and outcome.step and outcome.step.leaf:
            stats.pruned_by_clauses += 1


CLAUSES = _Clauses("clauses", max_arms=3)
EVERY_POSITION = 2**20
"""A reach is cut down to the candidate, so this one gives each position a block of its own."""
# The strategies run from the coarsest model to the finest.
STRATEGIES: list[Strategy] = [
    PartitionStrategy(CLAUSES, reach=1, fewer_blocks=1),
    *(PartitionStrategy(CLAUSES, reach) for reach in (1, 2, 3, 4, 6, 10, EVERY_POSITION)),
]
