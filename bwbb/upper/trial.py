"""One attempt to narrow an order by swaps, in phases that pause after about a unit of work."""

from collections.abc import Iterator

import numpy as np

from bwbb.graphs.graph import Graph, Integers
from bwbb.parameters import annealing as tuned
from bwbb.upper.layout import CALL_WORK, STEPS_PER_UNIT, lay_out
from bwbb.upper.starts import Start
from bwbb.upper.swaps import VERTEX_STEPS, SwapSettings, Violations, no_violations, swap


def scan_work(graph: Graph) -> float:
    """The work of one pass over the graph."""
    return (VERTEX_STEPS * graph.vertices + len(graph.neighbours)) / STEPS_PER_UNIT


class Trial:
    """Each phase yields the work of its steps. `width` is that of the narrowest order so far."""

    def __init__(self, graph: Graph, start: Start, random: np.random.Generator) -> None:
        self.width, self._random = graph.vertices, random
        self._start, self._pinned = start
        self._scan = scan_work(graph)
        self._layout = lay_out(graph, start.order)

    @property
    def best(self) -> Integers:
        return self._start[self._layout.best]

    def cool(self, work: float, upper: int, heat: float) -> Iterator[float]:
        """Anneal towards a bandwidth below `upper`, from the temperature `heat * upper`."""
        hot = heat * upper
        cold = min(hot, tuned.COLD)
        stages = max(10, int(work / max(1, 5 * self._scan)))
        violations = no_violations(self._layout)
        for stage in range(stages):
            temperature = hot * (cold / hot) ** (stage / (stages - 1))
            yield self._swap(violations, upper, temperature, False, work / stages)

    def reweight(self, patience: float, upper: int, allowance: float = np.inf) -> Iterator[float]:
        """Shorten the longest edges, until `patience` units pass without a gain.

        It also ends once `allowance` units pass without a worthwhile gain near `upper`.
        """
        violations, idle, spent, goal = (
            no_violations(self._layout),
            0.0,
            0.0,
            tuned.NEAR_RATIO * upper,
        )
        while spent < allowance and idle < patience * (
            tuned.BEST_TRIAL_PATIENCE if self.width <= upper else 1
        ):
            width = self.width
            work = self._swap(
                violations, width, tuned.REWEIGHTING_TEMPERATURE, True, min(1, patience / 4)
            )
            idle, spent = 0 if self.width < width else idle + work, spent + work
            if self.width < goal:
                spent, goal = 0, tuned.WORTHWHILE_RATIO * self.width
            yield work

    def _swap(
        self, violations: Violations, ceiling: int, temperature: float, reweight: bool, work: float
    ) -> float:
        # Swaps come between scans, so a budget within the first scan would make none.
        budget = int(max(work, 4 * self._scan) * STEPS_PER_UNIT)
        settings = SwapSettings(
            ceiling, temperature, reweight, -1 if reweight else self._pinned, budget
        )
        state = np.uint64(self._random.bit_generator.random_raw())
        self.width, steps = swap(self._layout, violations, settings, self.width, state)
        return CALL_WORK + steps / STEPS_PER_UNIT
