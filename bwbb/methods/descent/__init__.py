"""Depth-first search with propagation and shaving. It is complete, so it backs the others."""

from bwbb.methods.descent.depth_first import DepthFirst
from bwbb.methods.interface import PROPAGATION, Job, Method, Question, Strategy, Task
from bwbb.options import Options

MOST_VERTICES = 20_000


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


DESCENT = _Descent("descent", complete=True, resident=False)
# The detail is how many end positions to fill before looking ahead, or -1 for all.
FILL_ENDS, LOOK_AHEAD, END_THEN_LOOK_AHEAD = STRATEGIES = [
    Strategy(DESCENT, ends) for ends in (-1, 0, 1)
]
