"""Shaving and branching from a few landmarks, in memory linear in the graph."""

from bwbb.methods.interface import Job, Method, Question, Strategy, Task
from bwbb.options import Options
from bwbb.tree import balls

LEAST_VERTICES = 1500
"""Below this, shaving every vertex is always ahead."""
WEIGHT, WEIGHT_BESIDE_TABLE = 1.0, 0.1


class _Landmarks(Method):
    def strategies(self, options: Options) -> list[Strategy]:
        return [Strategy(self)]

    def start(self, task: Task) -> Job:
        from bwbb.methods.landmarks.climbing import Climb  # A small graph never pays for it.

        return Climb(task)

    def words(self, question: Question) -> str:
        return "landmarks"

    def entry_cost(self, question: Question) -> float | None:
        return 0 if question.part.graph.vertices >= LEAST_VERTICES else None

    def opening(self, question: Question, highest: int) -> tuple[int, float]:
        tabled = balls.will_fit(question.part.graph, question.candidate, question.memory)
        return 0, WEIGHT_BESIDE_TABLE if tabled else WEIGHT


LANDMARKS = _Landmarks("landmarks", trees=False, steers=True)
