"""Anytime simulated annealing on the excess of edge lengths over a candidate."""

from collections.abc import Iterator

import numpy as np

from bwbb.graph import Graph, Integers, invert
from bwbb.upper.moves import swap

STEPS_PER_UNIT = 400_000


class Annealer:
    """Improves the order of a connected graph. `work` counts the units done so far."""

    def __init__(self, graph: Graph, seed: int) -> None:
        self.work = 0.0
        self._graph = graph
        self._random = np.random.default_rng(seed)
        self._best = np.arange(graph.vertices, dtype=np.int32)
        self._upper = graph.bandwidth()
        self._steps = self._search()

    def advance(
        self, work: float, best_order: Integers, lower: int, hint: Integers | None = None
    ) -> Integers:
        """Carry on for about `work` units, or until `lower` is met. Return the best order."""
        self._offer(best_order)
        if hint is not None:
            self._offer(hint)
        end = self.work + work
        while self.work < end and self._upper > max(lower, 1):
            self.work += next(self._steps)
        return self._best.copy()

    def _offer(self, order: Integers) -> None:
        width = self._graph.bandwidth(order)
        if width <= self._upper:
            self._best, self._upper = np.array(order, dtype=np.int32), width

    def _search(self) -> Iterator[float]:
        graph, stages = self._graph, 20
        while True:
            order = self._best.copy()
            position = invert(order)
            for temperature in np.geomspace(self._upper / 4, 0.1, stages):
                swap(
                    graph.starts,
                    graph.neighbours,
                    order,
                    position,
                    self._upper - 1,
                    temperature,
                    self._upper,
                    STEPS_PER_UNIT,
                    self._random.integers(2**62),
                )
                self._offer(order)
                yield 1 + graph.edges / 50_000
            stages += stages // 2
