"""An anytime search for narrow orders: ever longer trials, from new starts and from the best."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from bwbb.graph import Graph, Integers, invert
from bwbb.upper.breadth_first import breadth_first
from bwbb.upper.multilevel import LEAST_VERTICES, coarse_start
from bwbb.upper.trial import Trial, scan_work

# A trial takes this many passes over the graph, and up to this share of all the work so far.
LEAST_SCANS, GROWTH = 300, 0.12
# A trial ends once this share of its length has passed without a gain.
PATIENCE = 0.15
# The share of a trial that goes to the springs, which shape an order but leave it rough.
SPREAD_SHARE = 0.5
# A larger pool keeps more shapes alive, and gives each less work.
POOL_SIZE = 4
# How often each kind of trial is drawn: spread afresh, cool afresh, blend, reheat.
SHARES = (0.66, 0.04, 0.04, 0.26)
# Starting temperatures, as shares of the bandwidth. HOT melts an order; WARM keeps its shape.
HOT, WARM = 0.5, 0.04
# How often a trial pins a hub, which explores more and finishes less.
PIN_CHANCE = 0.75
# The standard deviation of a pinned hub's displacement, as a share of the bandwidth.
KICK = 0.3


class Annealer:
    """Narrows the orders of a graph. `work` counts the units done so far.

    A unit is about a millisecond, but is counted from operations, so equal calls give equal orders.
    """

    def __init__(self, graph: Graph, seed: int) -> None:
        self.work = 0.0
        self._graph = graph
        self._random = np.random.default_rng(seed)
        self._scan = scan_work(graph)
        self._large = graph.vertices >= LEAST_VERTICES
        self._granted = 0.0
        self._best = np.empty(0, dtype=np.int32)
        self._upper = graph.vertices + 1
        self._pool: list[tuple[int, Integers]] = []
        self._hint = self._best
        self._hint_waits = False
        self._steps = self._search()

    def advance(
        self, work: float, best_order: Integers, lower: int, hint: Integers | None = None
    ) -> Integers:
        """Carry on for `work` units, or until `lower` is met, and return the best order known.

        The last step may overrun by a few passes over the graph; later calls make up for that.
        A new `hint` is the start of the next trial.
        """
        self._granted = min(self._granted, self.work) + work
        if not np.array_equal(best_order, self._best):
            self._offer(best_order)
        if hint is not None and not np.array_equal(hint, self._hint):
            self._hint, self._hint_waits = np.array(hint, dtype=np.int32), True
            self._offer(hint)
        while self.work < self._granted and self._upper > max(lower, 1):
            self.work += next(self._steps)
        return self._best.copy()

    def _offer(self, order: Integers) -> None:
        self.work += 2 * self._scan
        width = self._graph.bandwidth(order)
        if width < self._upper:
            self._upper, self._best = width, np.array(order, dtype=np.int32)
            self._admit(width, self._best)

    def _admit(self, width: int, order: Integers) -> None:
        # The sort is stable, so the newer of two equals wins and the pool drifts along plateaus.
        self._pool = sorted([(width, order), *self._pool], key=lambda entry: entry[0])[:POOL_SIZE]

    def _search(self) -> Iterator[float]:
        least = LEAST_SCANS * self._scan
        if self._large:
            yield from self._spread_from_coarse(least)
        yield from self._spread(self._trial(self._best), least)
        while True:
            work = least + GROWTH * self.work * self._random.uniform(0.2, 1) ** 2
            kinds = (self._spread_afresh, self._cool_afresh, self._blend, self._reheat)
            kind = kinds[self._random.choice(len(kinds), p=SHARES)]
            yield from (self._follow_hint if self._hint_waits else kind)(work)

    def _follow_hint(self, work: float) -> Iterator[float]:
        self._hint_waits = False
        trial = self._trial(self._hint)
        return self._run(trial, trial.cool(work, self._upper, WARM), work)

    def _spread_afresh(self, work: float) -> Iterator[float]:
        # The start matters more than the length here, so most of these trials are kept short.
        work *= (LEAST_SCANS * self._scan / work) ** self._random.random() ** 0.5
        if self._large and self._random.random() < 0.5:
            return self._spread_from_coarse(work)
        return self._spread(self._fresh_trial(), work)

    def _spread_from_coarse(self, work: float) -> Iterator[float]:
        start = yield from coarse_start(self._graph, self._random, work / 2)
        yield from self._spread(self._trial(start), work)

    def _spread(self, trial: Trial, work: float) -> Iterator[float]:
        return self._run(trial, trial.spread(work * SPREAD_SHARE, self._upper), work)

    def _cool_afresh(self, work: float) -> Iterator[float]:
        trial = self._fresh_trial()
        return self._run(trial, trial.cool(work, self._upper, HOT), work)

    def _blend(self, work: float) -> Iterator[float]:
        """Start from the mean positions of two good orders, turned to face the same way."""
        one, other = (
            invert(self._pool[index][1]) - (self._graph.vertices - 1) / 2
            for index in self._random.permutation(len(self._pool))[[0, -1]]
        )
        mean = one + other if (one * other).sum() > 0 else one - other
        trial = self._trial(np.argsort(mean, kind="stable").astype(np.int32))
        return self._run(trial, trial.cool(work, self._upper, WARM), work)

    def _reheat(self, work: float) -> Iterator[float]:
        parent = self._pool[int(len(self._pool) * self._random.random() ** 2)]
        start = parent[1]
        if self._random.random() < PIN_CHANCE:
            old = int(invert(start)[self._draw_hub()])
            new = old + round(self._random.normal(0, KICK * self._upper))
            trial = self._pinned_trial(start, old, min(max(new, 0), len(start) - 1))
        else:
            trial = self._trial(start)
        heat = WARM * (HOT / WARM) ** self._random.random()
        return self._run(trial, trial.cool(work, self._upper, heat), work, parent)

    def _fresh_trial(self) -> Trial:
        graph = self._graph
        self.work += 4 * self._scan
        if self._random.random() < PIN_CHANCE:
            start = breadth_first(graph, self._draw_hub())
            return self._pinned_trial(start, 0, int(self._random.integers(len(start) // 3 + 1)))
        start = breadth_first(graph, int(self._random.integers(graph.vertices)))
        if self._random.random() < 0.5:
            start = breadth_first(graph, start[-1])
        return self._trial(start)

    def _draw_hub(self) -> int:
        """A vertex, most likely of high degree.

        Left free, hubs settle in the middle, where most good orders have them but often not the
        best, and are then too heavy for swaps to move.
        """
        odds = np.cumsum(self._graph.degrees.astype(float) ** 3)
        return int(np.searchsorted(odds, self._random.random() * odds[-1]))

    def _pinned_trial(self, order: Integers, old: int, new: int) -> Trial:
        start = order.copy()
        start[old], start[new] = order[new], order[old]
        return self._trial(start, new)

    def _trial(self, start: Integers, pinned: int = -1) -> Trial:
        self.work += 0.1 + 4 * self._scan
        return Trial(self._graph, start, self._random, pinned)

    def _run(
        self,
        trial: Trial,
        opening: Iterator[float],
        work: float,
        parent: tuple[int, Integers] | None = None,
    ) -> Iterator[float]:
        """Take `trial` through `opening` and a squeeze, and pool its result."""
        yield 0
        for step in chain(opening, trial.squeeze(PATIENCE * work, self._upper)):
            if trial.width < self._upper:
                self._upper, self._best = trial.width, trial.best
            yield step
        # A trial can only replace its parent, so that one family does not fill the pool.
        if parent is None or trial.width <= parent[0]:
            self._pool = [entry for entry in self._pool if entry is not parent]
            self._admit(trial.width, trial.best)
