"""One attempt to narrow an order, in phases that pause after about a unit of work."""

from collections.abc import Iterator

import numpy as np

from bwbb.graph import Graph, Integers
from bwbb.upper.layout import lay_out
from bwbb.upper.springs import Stage, pull, springs_at_rest
from bwbb.upper.swaps import VERTEX_STEPS, Bout, Strain, no_strain, swap

STEPS_PER_UNIT = 1_000_000
# The work of calling a kernel from Python.
CALL = 0.02
# Where cooling ends, and squeezing stays, in positions of excess: colder sticks, warmer drifts.
COLD, SQUEEZE_TEMPERATURE = 0.7, 0.4
# A trial as narrow as the best order is squeezed this many times longer.
PERSISTENCE = 6
# Slack, as shares of the bandwidth: where it may start, where the pin is let go, where it ends.
FIRST_SLACK, UNPINNED_SLACK, LAST_SLACK = (0.0, 0.5), 0.7, 0.95
# Motion dies down DAMPING times in a run: a short run must be damped harder to come to rest.
DAMPING, MOST_MOMENTUM = 12, 0.97


def scan_work(graph: Graph) -> float:
    """The work of one pass over the graph."""
    return (VERTEX_STEPS * graph.vertices + len(graph.neighbours)) / STEPS_PER_UNIT


class Trial:
    """Each phase yields the work of its steps. `width` is that of the narrowest order so far.

    The vertex at position `pinned` of `start` is held there until the order has formed around it.
    """

    def __init__(
        self, graph: Graph, start: Integers, random: np.random.Generator, pinned: int = -1
    ) -> None:
        self.width = graph.vertices
        self._start, self._random, self._pinned = start, random, pinned
        self._scan = scan_work(graph)
        self._layout = lay_out(graph, start)

    @property
    def best(self) -> Integers:
        return self._start[self._layout.best]

    def spread(self, work: float, upper: int) -> Iterator[float]:
        """Let springs shape the order, with ever more slack."""
        layout = self._layout
        round_work = (25 * len(layout.order) + 3 * len(layout.neighbours)) / STEPS_PER_UNIT
        rounds = max(3 * DAMPING, int(work / round_work))
        stages = min(rounds, max(20, int(work)))
        momentum = np.float32(min(MOST_MOMENTUM, 1 - DAMPING / rounds))
        springs = springs_at_rest(layout)
        for share in np.linspace(self._random.uniform(*FIRST_SLACK), LAST_SLACK, stages).tolist():
            slack = np.float32(share * min(self.width, upper))
            pinned = self._pinned if share < UNPINNED_SLACK else -1
            stage = Stage(slack, momentum, pinned, rounds // stages)
            self.width = pull(layout, springs, stage, self.width)
            yield CALL + stage.rounds * round_work

    def cool(self, work: float, upper: int, heat: float) -> Iterator[float]:
        """Anneal towards a bandwidth below `upper`, from the temperature `heat * upper`."""
        hot = heat * upper
        cold = min(hot, COLD)
        stages = max(10, int(work / max(1, 5 * self._scan)))
        strain = no_strain(self._layout)
        for stage in range(stages):
            temperature = hot * (cold / hot) ** (stage / (stages - 1))
            yield self._swap(strain, upper, temperature, False, work / stages)

    def squeeze(self, patience: float, upper: int) -> Iterator[float]:
        """Shorten the longest edges, until `patience` units of work pass without a gain."""
        strain, idle = no_strain(self._layout), 0.0
        while idle < patience * (PERSISTENCE if self.width <= upper else 1):
            width = self.width
            work = self._swap(strain, width, SQUEEZE_TEMPERATURE, True, min(1, patience / 4))
            idle = 0 if self.width < width else idle + work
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
