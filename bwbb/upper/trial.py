"""One attempt to narrow an order, in phases that pause after about a unit of work."""

from collections.abc import Iterator

import numpy as np

from bwbb.graph import Graph, Integers, invert
from bwbb.upper.springs import pull
from bwbb.upper.swaps import BASE_WEIGHT, VERTEX_STEPS, swap

STEPS_PER_UNIT = 1_000_000
# The work of calling a kernel from Python.
CALL = 0.02
# Temperatures are in positions of excess.
COLD = 0.7
SQUEEZE_TEMPERATURE = 0.4
# A trial as narrow as the best order is squeezed this many times longer.
PERSISTENCE = 6
# Slack, as shares of the bandwidth: where it may start, where the pin is let go, where it ends.
FIRST_SLACK, UNPINNED_SLACK, LAST_SLACK = (0.0, 0.5), 0.7, 0.95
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
        # Numbering the vertices by `start` keeps neighbours close in memory.
        degrees = graph.degrees[start]
        starts = np.zeros_like(graph.starts)
        np.cumsum(degrees, out=starts[1:])
        indices = np.repeat(graph.starts[start] - starts[:-1], degrees)
        indices += np.arange(len(indices), dtype=np.int32)
        self._starts = starts.view(np.uint32)
        self._neighbours = invert(start)[graph.neighbours[indices]].view(np.uint32)
        self._order = np.arange(graph.vertices, dtype=np.int32)
        self._position, self._best = self._order.copy(), self._order.copy()

    @property
    def best(self) -> Integers:
        return self._start[self._best]

    def spread(self, work: float, upper: int) -> Iterator[float]:
        """Let springs shape the order, with ever more slack."""
        round_work = (25 * len(self._order) + 3 * len(self._neighbours)) / STEPS_PER_UNIT
        rounds = max(3 * DAMPING, int(work / round_work))
        stages = min(rounds, max(20, int(work)))
        # A short run must be damped harder to come to rest in time.
        momentum = min(MOST_MOMENTUM, 1 - DAMPING / rounds)
        coordinate = self._position.astype(np.float32)
        velocity = np.zeros_like(coordinate)
        tension = np.zeros(len(self._neighbours), dtype=np.float32)
        for share in np.linspace(self._random.uniform(*FIRST_SLACK), LAST_SLACK, stages).tolist():
            self.width = pull(
                self._starts, self._neighbours, tension, coordinate, velocity,
                self._order, self._position, self._best, self.width,
                share * min(self.width, upper), momentum,
                self._pinned if share < UNPINNED_SLACK else -1, rounds // stages,
            )  # fmt: skip
            yield CALL + rounds // stages * round_work

    def cool(self, work: float, upper: int, heat: float) -> Iterator[float]:
        """Anneal towards a bandwidth below `upper`, from the temperature `heat * upper`."""
        hot = heat * upper
        cold = min(hot, COLD)
        stages = max(10, int(work / max(1, 5 * self._scan)))
        weights = self._base_weights()
        for stage in range(stages):
            temperature = hot * (cold / hot) ** (stage / (stages - 1))
            yield self._swap(weights, upper, temperature, False, work / stages)

    def squeeze(self, patience: float, upper: int) -> Iterator[float]:
        """Shorten the longest edges, until `patience` units of work pass without a gain."""
        weights, idle = self._base_weights(), 0.0
        while idle < patience * (PERSISTENCE if self.width <= upper else 1):
            width = self.width
            work = self._swap(weights, width, SQUEEZE_TEMPERATURE, True, min(1, patience / 4))
            idle = 0 if self.width < width else idle + work
            yield work

    def _base_weights(self) -> Integers:
        return np.full(len(self._neighbours), BASE_WEIGHT, dtype=np.int32)

    def _swap(
        self, weights: Integers, ceiling: int, temperature: float, squeeze: bool, work: float
    ) -> float:
        # Swaps come between scans, so a budget within the first scan would make none.
        budget = int(max(work, 4 * self._scan) * STEPS_PER_UNIT)
        self.width, steps = swap(
            self._starts, self._neighbours, weights, self._order, self._position, self._best,
            self.width, ceiling, temperature, squeeze, -1 if squeeze else self._pinned,
            budget, np.uint64(self._random.bit_generator.random_raw()),
        )  # fmt: skip
        return CALL + steps / STEPS_PER_UNIT
