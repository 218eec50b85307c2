"""Depth-first search with propagation and shaving. It is complete, so it backs the others."""

from bwbb.methods.descent.depth_first import DepthFirst
from bwbb.methods.interface import PROPAGATION, Job, Method, Question, Strategy, Task
from bwbb.options import Options
from bwbb.tree import balls

MOST_VERTICES = 30_000
"""Beyond this no table of balls fits, and a node costs more than it can ever gain."""
LOOK_AHEAD_WEIGHT, OTHER_WEIGHT, UNSHAVED_WEIGHT = 3.0, 0.6, 0.02
"""Looking ahead wins on most graphs. The others need enough to show where they do."""


class _Descent(Method):
    def strategies(self, options: Options) -> list[Strategy]:
        return STRATEGIES

    def start(self, task: Task) -> Job:
        return DepthFirst(task)

    def words(self, question: Question) -> str:
        return PROPAGATION

    def entry_cost(self, question: Question) -> float | None:
        graph = question.part.graph
        return 8 + graph.edges / 1000 if graph.vertices <= MOST_VERTICES else None

    def opening(self, question: Question, highest: int) -> tuple[int, float]:
        shaved = balls.will_fit(question.part.graph, question.candidate, question.memory)
        weight = LOOK_AHEAD_WEIGHT if question.strategy == LOOK_AHEAD else OTHER_WEIGHT
        return 0, weight if shaved else UNSHAVED_WEIGHT


DESCENT = _Descent("descent", complete=True, resident=False)
# The detail is how many end positions to fill before looking ahead, or -1 for all.
FILL_ENDS, LOOK_AHEAD, END_THEN_LOOK_AHEAD = STRATEGIES = [
    Strategy(DESCENT, ends) for ends in (-1, 0, 1)
]
