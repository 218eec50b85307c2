"""Narrower orders, by the annealer."""

from bwbb.methods.interface import Job, Method, Outcome, Strategy, Subproblem, Task
from bwbb.options import Options
from bwbb.upper.annealer import Annealer


class _Annealing(Method):
    def strategies(self, options: Options) -> list[Strategy]:
        return [Strategy(self)] if options.heuristics else []

    def start(self, task: Task) -> Job:
        return _AnnealingJob(task)

    def description(self, subproblem: Subproblem) -> str:
        return "simulated annealing"


class _AnnealingJob:
    def __init__(self, task: Task) -> None:
        self._annealer = Annealer(task.component.graph, task.seed)

    def advance(self, task: Task) -> Outcome:
        assert task.order is not None
        start = self._annealer.work
        order = self._annealer.advance(task.work, task.order, task.candidate, task.hint)
        return Outcome(1 + self._annealer.work - start, order=order)


ANNEALING = _Annealing("annealing", proves=False, builds_trees=False)
