"""Shaving and branching from a few landmarks, in memory linear in the graph."""

from bwbb.methods.interface import Job, Method, Opening, Strategy, Subproblem, Task
from bwbb.options import Options
from bwbb.parameters import landmarks as tuned
from bwbb.tree import balls


class _Landmarks(Method):
    def strategies(self, options: Options) -> list[Strategy]:
        return [Strategy(self)]

    def start(self, task: Task) -> Job:
        from bwbb.methods.landmarks.job import LandmarkJob  # A small graph never imports it.

        return LandmarkJob(task)

    def description(self, subproblem: Subproblem) -> str:
        return "landmarks"

    def entry_cost(self, subproblem: Subproblem) -> float | None:
        return 0 if subproblem.component.graph.vertices >= tuned.MIN_VERTICES else None

    def opening(self, subproblem: Subproblem, highest: int) -> Opening:
        graph = subproblem.component.graph
        can_shave = balls.will_fit(graph, subproblem.candidate, subproblem.memory)
        return Opening(weight=tuned.WEIGHT_BESIDE_SHAVING if can_shave else tuned.WEIGHT)


LANDMARKS = _Landmarks("landmarks", builds_trees=False, picks_candidates=True)
