"""One attempt to narrow an order by swaps, in phases that pause after about a unit of work."""

from collections.abc import Iterator

import numpy as np

from bwbb.graph import Graph, Integers
from bwbb.upper.layout import CALL, STEPS_PER_UNIT, lay_out
from bwbb.upper.starts import Start
from bwbb.upper.swaps import VERTEX_STEPS, Bout, Strain, no_strain, swap

# Where cooling ends, and squeezing stays, in positions of excess: colder sticks, warmer drifts.
COLD, SQUEEZE_TEMPERATURE = 0.7, 0.4
# A trial as narrow as the best order is squeezed this many times longer.
PERSISTENCE = 6
# Ratios of widths: to the best, for a trial to be near it, and to its own, for a gain to count.
NEAR, WORTHWHILE = 1.05, 0.996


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
        cold = min(hot, COLD)
        stages = max(10, int(work / max(1, 5 * self._scan)))
        strain = no_strain(self._layout)
        for stage in range(stages):
            temperature = hot * (cold / hot) ** (stage / (stages - 1))
            yield self._swap(strain, upper, temperature, False, work / stages)

    def squeeze(self, patience: float, upper: int, allowance: float = np.inf) -> Iterator[float]:
        """Shorten the longest edges, until `patience` units pass without a gain.

        It also ends once `allowance` units pass without a worthwhile gain near `upper`.
        """
        strain, idle, spent, goal = no_strain(self._layout), 0.0, 0.0, NEAR * upper
        while spent < allowance and idle < patience * (PERSISTENCE if self.width <= upper else 1):
            width = self.width
            work = self._swap(strain, width, SQUEEZE_TEMPERATURE, True, min(1, patience / 4))
            idle, spent = 0 if self.width < width else idle + work, spent + work
            if self.width < goal:
                spent, goal = 0, WORTHWHILE * self.width
            yield work

    def _swap(
        self, strain: Strain, ceiling: int, temperature: float, squeeze: bool, work: float
    ) -> float:
        # Swaps come between scans, so a budget within the first scan would make none.
        budget = int(max(work, 4 * self._scan) * STEPS_PER_UNIT)
        bout = Bout(ceiling, temperature, squeeze, -1 if squeeze else self._pinned, budget)
        state = np.uint64(self._random.bit_generator.random_raw())
        self.width, steps = swap(self._layout, strain, bout, self.width, state)
        return CALL + steps / STEPS_PER_UNIT
