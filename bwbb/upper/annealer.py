"""An anytime search for narrow orders: ever longer trials, from new starts and from the best."""

from collections.abc import Callable, Generator, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from bwbb.graph import Graph, Integers
from bwbb.upper.pool import Pool, Pooled
from bwbb.upper.springs import Network, Springs, network_of
from bwbb.upper.starts import Start, breadth_first_start, kicked_start
from bwbb.upper.trial import Trial, scan_work

if TYPE_CHECKING:
    from bwbb.upper.multilevel import Multilevel

Steps = Iterator[float]
StepsToWidth = Generator[float, None, int]

# A trial takes this many passes over the graph, and up to this share of all the work so far.
LEAST_SCANS, GROWTH = 300, 0.12
# A graph is huge if its trials take more than this. One so short gives it an early answer.
FIRST_WORK = 350
# What it costs to find a start and set up a phase: so much work, and so many passes.
OPENING_WORK, OPENING_SCANS = 0.1, 6
# A trial ends once this share of its length has passed without a gain.
PATIENCE = 0.15
# The share of a trial that goes to the springs, which shape an order but leave it rough.
SPREAD_SHARE = 0.5
# How often each kind of trial is drawn: spread afresh, cool afresh, cool a blend, reheat, respread.
SHARES = (0.36, 0.04, 0.04, 0.26, 0.3)
# A large graph has this many vertices. A smaller one gains nothing from coarse copies.
LARGE = 1500
# Its own kinds of trial: spread from coarse copies, refine, refine a blend, squeeze the best.
LARGE_SHARES = (0.5, 0.2, 0.2, 0.1)
# The kinds for small graphs also suit some large ones, such as those with hubs. As many as this
# work allows are tried early. Their share is the most if they have done as well as coarse copies,
# and falls to the least as they are LAG times as wide.
AUDITION_WORK, LEAST_SMALL_SHARE, MOST_SMALL_SHARE, LAG = 200, 0.03, 0.6, 1.08
# On a large graph the squeeze gains slowly, for long. Its allowance is this share of a trial,
# or this work.
LARGE_SQUEEZE, FREE_SQUEEZE = 0.3, 250
# After refining, only an order within this ratio of the best is worth a squeeze.
PROMISING = 1.04
# The springs' first slack, as a share of the bandwidth, for a new start and for a pooled order.
FRESH_SLACK, POOLED_SLACK = (0.0, 0.5), (0.3, 0.95)
# One trial leaves a huge graph's order unsettled. It is refined from this slack for as long as
# that takes it below this share of its width.
SETTLED, SETTLING_SLACK = 0.985, 0.88
# Starting temperatures, as shares of the bandwidth. HOT melts an order; WARM keeps its shape.
HOT, WARM = 0.5, 0.04


class Annealer:
    """Narrows the orders of a graph. `work` counts the units done so far.

    A unit is about a millisecond, but is counted from operations, so equal calls give equal orders.
    """

    def __init__(self, graph: Graph, seed: int) -> None:
        self.work = 0.0
        self._graph = graph
        self._random = np.random.default_rng(seed)
        self._scan = scan_work(graph)
        self._opening = OPENING_WORK + OPENING_SCANS * self._scan
        self._granted = 0.0
        self._best = np.empty(0, dtype=np.int32)
        self._upper = graph.vertices + 1
        self._large = graph.vertices >= LARGE
        # The narrowest that springs have made of a new start, without coarse copies and with them.
        self._narrowest_flat = self._narrowest_coarse = float(graph.vertices)
        self._pool = Pool(self._random)
        self._hint = self._best
        self._hint_waits = False
        self._steps = self._search()

    def advance(
        self, work: float, best_order: Integers, lower: int, hint: Integers | None = None
    ) -> Integers:
        """Carry on for `work` units, or until `lower` is met, and return the best order known.

        The last step may overrun by a few passes over the graph; later calls make up for that.
        A new `hint` is the start of the next trials.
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
            self._pool.admit(width, self._best)

    @cached_property
    def _network(self) -> Network:
        return network_of(self._graph)

    @cached_property
    def _multilevel(self) -> "Multilevel":
        from bwbb.upper.multilevel import Multilevel  # A small graph never loads these kernels.

        return Multilevel(self._graph, self._best, self._random)

    def _search(self) -> Steps:
        least = LEAST_SCANS * self._scan
        yield from (
            self._open_large(least) if self._large else self._spread(Start(self._best), least)
        )
        before = self._graph.vertices
        while True:
            work = least + GROWTH * self.work * self._random.uniform(0.2, 1) ** 2
            unsettled = least > FIRST_WORK and self._upper < SETTLED * before
            before = self._upper
            if unsettled:
                yield from self._refine_pooled(self._pool.best, work, SETTLING_SLACK)
            else:
                yield from self._draw_kind()(work)

    def _open_large(self, work: float) -> Steps:
        from bwbb.upper.gibbs_poole_stockmeyer import searches

        yield from self._multilevel.prepare()
        if work > FIRST_WORK:
            yield from self._spread_from_coarse(FIRST_WORK)
        # Its levels fit a regular mesh exactly, where springs only come close.
        self._offer((yield from searches(self._graph, self._scan)))
        yield 0
        yield from self._spread_from_coarse(work)
        for _ in range(int(AUDITION_WORK / work)):
            yield from self._spread_afresh(work)

    def _draw_kind(self) -> Callable[[float], Steps]:
        if self._hint_waits:
            return self._follow_hint
        lag = self._narrowest_flat / self._narrowest_coarse
        small_share = np.interp(lag, (1, LAG), (MOST_SMALL_SHARE, LEAST_SMALL_SHARE))
        if self._large and self._random.random() > small_share:
            large = self._spread_from_coarse, self._refine, self._refine_blend, self._squeeze_best
            return large[self._random.choice(len(large), p=LARGE_SHARES)]
        small = (
            self._spread_afresh,
            self._cool_afresh,
            self._cool_blend,
            self._reheat,
            self._respread,
        )
        return small[self._random.choice(len(small), p=SHARES)]

    def _follow_hint(self, work: float) -> Steps:
        hint, self._hint_waits = Start(self._hint), False
        yield from self._spread(hint, work)
        yield from self._cool(hint, work, WARM)

    def _spread_afresh(self, work: float) -> Steps:
        start = breadth_first_start(self._graph, self._random)
        width = yield from self._spread(start, self._shorten(work))
        self._narrowest_flat = min(self._narrowest_flat, width)

    def _respread(self, work: float) -> Steps:
        parent = self._pool.draw()
        start = kicked_start(self._graph, parent[1], self._upper, self._random)
        return self._spread(start, self._shorten(work), POOLED_SLACK, parent)

    def _shorten(self, work: float) -> float:
        """For springs the start matters more than the length, so most of their trials are short."""
        return float(work * (LEAST_SCANS * self._scan / work) ** self._random.random() ** 0.5)

    def _cool_afresh(self, work: float) -> Steps:
        return self._cool(breadth_first_start(self._graph, self._random), work, HOT)

    def _cool_blend(self, work: float) -> Steps:
        return self._cool(Start(self._pool.blend()), work, WARM)

    def _reheat(self, work: float) -> Steps:
        parent = self._pool.draw()
        start = kicked_start(self._graph, parent[1], self._upper, self._random)
        return self._cool(start, work, WARM * (HOT / WARM) ** self._random.random(), parent)

    def _spread_from_coarse(self, work: float) -> Steps:
        order = yield from self._multilevel.spread_afresh(work, self._upper)
        width = yield from self._finish_refining(order, work)
        self._narrowest_coarse = min(self._narrowest_coarse, width)

    def _refine(self, work: float) -> Steps:
        return self._refine_pooled(self._pool.draw(), work, self._random.uniform(*POOLED_SLACK))

    def _refine_pooled(self, parent: Pooled, work: float, slack: float) -> Steps:
        order = yield from self._multilevel.refine(parent[1], work, self._upper, slack)
        yield from self._finish_refining(order, work, parent)

    def _refine_blend(self, work: float) -> Steps:
        slack = self._random.uniform(*POOLED_SLACK)
        order = yield from self._multilevel.refine(self._pool.blend(), work, self._upper, slack)
        yield from self._finish_refining(order, work)

    def _squeeze_best(self, work: float) -> Steps:
        return self._finish(self._trial(Start(self._pool.best[1])), work, self._pool.best)

    def _spread(
        self,
        start: Start,
        work: float,
        slack: tuple[float, float] = FRESH_SLACK,
        parent: Pooled | None = None,
    ) -> StepsToWidth:
        springs = Springs(self._network, start, self._random)
        yield self._opening
        yield from springs.run(work * SPREAD_SHARE, self._upper, self._random.uniform(*slack))
        trial = self._trial(Start(np.argsort(springs.coordinate).astype(np.int32)))
        return (yield from self._finish(trial, work, parent))

    def _cool(self, start: Start, work: float, heat: float, parent: Pooled | None = None) -> Steps:
        trial = self._trial(start)
        yield from self._watch(trial, trial.cool(work, self._upper, heat))
        yield from self._finish(trial, work, parent)

    def _finish_refining(
        self, order: Integers, work: float, parent: Pooled | None = None
    ) -> StepsToWidth:
        width = self._graph.bandwidth(order)
        if width < self._upper:
            self._upper, self._best = width, order
        yield 4 * self._scan
        if width <= PROMISING * self._upper:
            return (yield from self._finish(self._trial(Start(order)), work, parent))
        self._pool.admit(width, order, parent)
        return width

    def _finish(self, trial: Trial, work: float, parent: Pooled | None) -> StepsToWidth:
        """Squeeze a trial, and pool its result."""
        allowance = max(LARGE_SQUEEZE * work, FREE_SQUEEZE) if self._large else np.inf
        yield from self._watch(trial, trial.squeeze(PATIENCE * work, self._upper, allowance))
        self._pool.admit(trial.width, trial.best, parent)
        return trial.width

    def _trial(self, start: Start) -> Trial:
        self.work += self._opening
        return Trial(self._graph, start, self._random)

    def _watch(self, trial: Trial, phase: Steps) -> Steps:
        yield 0
        for step in phase:
            if trial.width < self._upper:
                self._upper, self._best = trial.width, trial.best
            yield step
