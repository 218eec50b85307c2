"""Clause learning on the partition model, by CaDiCaL."""

from math import isqrt

from bwbb.cache import Cache
from bwbb.methods.blocks import partition_for
from bwbb.methods.interface import Job, Method, Outcome, Question, Strategy, Task
from bwbb.options import Options
from bwbb.results import Stats

CLAUSES_PER_UNIT = 350
MEMORY_SHARE, CLAUSE_BYTES = 0.15, 200
MOST_CLAUSES = 1_000_000
"""What keeps a formula within the limits of the certificate format."""


class _Clauses(Method):
    def strategies(self, options: Options) -> list[Strategy]:
        return STRATEGIES if self.name in options.prune else []

    def start(self, task: Task) -> Job:
        from bwbb.methods.clauses.learning import Learning  # An easy graph never pays for it.

        return Learning(task)

    def words(self, question: Question) -> str:
        partition = partition_for(question)
        return f"clause learning on {partition.blocks if partition else 0} blocks"

    def entry_cost(self, question: Question) -> float | None:
        if (partition := partition_for(question)) is None:
            return None
        graph = question.part.graph
        per_cut = 2 * graph.edges + graph.vertices * (8 + 5 * isqrt(graph.vertices) // 2)
        clauses = (partition.blocks - 1) * per_cut
        room = min(MOST_CLAUSES, MEMORY_SHARE * question.memory / CLAUSE_BYTES)
        return 200 + 4 * clauses / CLAUSES_PER_UNIT if clauses <= room else None

    def opening(self, question: Question, highest: int) -> tuple[int, float]:
        return (highest - question.candidate) // 8, 1.0

    def account(self, _: Question, outcome: Outcome | None, cache: Cache, stats: Stats) -> None:
        stats.pruned_by_clauses += bool(outcome and outcome.step and outcome.step.leaf)


CLAUSES = _Clauses("clauses", at_once=3)
STRATEGIES = [Strategy(CLAUSES, 1, 1)]  # From coarse to fine.
STRATEGIES += [Strategy(CLAUSES, reach) for reach in (1, 2, 3, 4, 6, 10, 2**20)]
