"""Depth-first branch and bound, pruned by propagation and shaving.

It is complete, so the search ends whatever the other methods do. `search.py` holds its loop.
"""

from bwbb.methods.depth_first.end_filling import ALL_POSITIONS, DepthFirstStrategy
from bwbb.methods.depth_first.job import DepthFirstJob
from bwbb.methods.interface import Job, Method, Opening, Strategy, Subproblem, Task
from bwbb.options import Options
from bwbb.parameters import depth_first as tuned
from bwbb.tree import balls

MAX_VERTICES = 30_000
"""Beyond this no table of balls fits, and a node costs more than it can ever gain."""
ENTRY_WORK = 8
"""The work of setting up a search, besides a unit for every ENTRY_EDGES_PER_UNIT edges."""
ENTRY_EDGES_PER_UNIT = 1000


class _DepthFirst(Method):
    def strategies(self, options: Options) -> list[Strategy]:
        return STRATEGIES

    def strategy(self, first: int, second: int) -> Strategy:
        return DepthFirstStrategy(self, first)

    def start(self, task: Task) -> Job:
        return DepthFirstJob(task)

    def description(self, subproblem: Subproblem) -> str:
        return "depth-first search"

    def entry_cost(self, subproblem: Subproblem) -> float | None:
        graph = subproblem.component.graph
        if graph.vertices > MAX_VERTICES:
            return None
        return ENTRY_WORK + graph.edges / ENTRY_EDGES_PER_UNIT

    def opening(self, subproblem: Subproblem, highest: int) -> Opening:
        graph, strategy = subproblem.component.graph, subproblem.strategy
        if not balls.will_fit(graph, subproblem.candidate, subproblem.memory):
            return Opening(weight=tuned.UNSHAVED_WEIGHT)
        # A regular graph may be symmetric, and then one choice of the first vertex stands for many.
        suits_symmetry = strategy == ONE_END_THEN_STRONG_BRANCHING and graph.is_regular
        if strategy == STRONG_BRANCHING or suits_symmetry:
            return Opening(weight=tuned.STRONG_BRANCHING_WEIGHT)
        return Opening(weight=tuned.END_FILLING_WEIGHT)


# Released caches and JSON know this method as "descent".
DEPTH_FIRST = _DepthFirst("descent", complete=True, keeps_solver=False)
FILL_ENDS = DepthFirstStrategy(DEPTH_FIRST, end_positions=ALL_POSITIONS)
STRONG_BRANCHING = DepthFirstStrategy(DEPTH_FIRST, end_positions=0)
ONE_END_THEN_STRONG_BRANCHING = DepthFirstStrategy(DEPTH_FIRST, end_positions=1)
STRATEGIES: list[Strategy] = [FILL_ENDS, STRONG_BRANCHING, ONE_END_THEN_STRONG_BRANCHING]
