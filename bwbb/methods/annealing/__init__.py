"""Narrower orders, by the annealer."""

from bwbb.methods.interface import Job, Method, Outcome, Question, Strategy, Task
from bwbb.options import Options
from bwbb.upper.annealer import Annealer


class _Annealing(Method):
    def strategies(self, options: Options) -> list[Strategy]:
        return [Strategy(self)] * options.heuristics

    def start(self, task: Task) -> Job:
        return _Trials(task)

    def words(self, question: Question) -> str:
        return "simulated annealing"


class _Trials:
    def __init__(self, task: Task) -> None:
        self._annealer = Annealer(task.part.graph, task.seed)

    def advance(self, task: Task) -> Outcome:
        assert task.order is not None
        start = self._annealer.work
        order = self._annealer.advance(task.work, task.order, task.candidate, task.hint)
        return Outcome(1 + self._annealer.work - start, order=order)


ANNEALING = _Annealing("annealing", proves=False, trees=False)
