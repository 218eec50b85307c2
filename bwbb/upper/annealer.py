"""An anytime search for narrow orders: ever longer trials, from new starts and from the best."""

from collections.abc import Callable, Generator, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from bwbb.graphs.graph import Graph, Integers
from bwbb.parameters import annealing as tuned
from bwbb.upper.elite import Elite, EliteSet
from bwbb.upper.force_directed import ForceLayout, Network, network_of
from bwbb.upper.starts import Start, breadth_first_start, kicked_start
from bwbb.upper.trial import Trial, scan_work

if TYPE_CHECKING:
    from bwbb.upper.multilevel import Multilevel

Steps = Iterator[float]
StepsToWidth = Generator[float, None, int]

# Finding a start and setting up a phase costs this work, and this many passes over the graph.
OPENING_WORK = 0.1
OPENING_SCANS = 6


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
        self._large = graph.vertices >= tuned.LARGE_VERTICES
        # These are the best widths placed from a new start, without coarse levels and with them.
        self._narrowest_flat = self._narrowest_coarse = float(graph.vertices)
        self._elite = EliteSet(self._random)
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
            self._elite.admit(width, self._best)

    @cached_property
    def _network(self) -> Network:
        return network_of(self._graph)

    @cached_property
    def _multilevel(self) -> "Multilevel":
        from bwbb.upper.multilevel import Multilevel  # A small graph never loads these kernels.

        return Multilevel(self._graph, self._best, self._random)

    def _search(self) -> Steps:
        least = tuned.MIN_TRIAL_PASSES * self._scan
        yield from (
            self._open_large(least) if self._large else self._place(Start(self._best), least)
        )
        before = self._graph.vertices
        while True:
            work = least + tuned.TRIAL_GROWTH * self.work * self._random.uniform(0.2, 1) ** 2
            unsettled = (
                least > tuned.FIRST_TRIAL_WORK and self._upper < tuned.SETTLED_RATIO * before
            )
            before = self._upper
            if unsettled:
                yield from self._refine_elite(self._elite.best, work, tuned.SETTLING_SLACK)
            else:
                yield from self._draw_kind()(work)

    def _open_large(self, work: float) -> Steps:
        from bwbb.upper.gibbs_poole_stockmeyer import searches

        yield from self._multilevel.prepare()
        if work > tuned.FIRST_TRIAL_WORK:
            yield from self._place_from_coarse(tuned.FIRST_TRIAL_WORK)
        # Gibbs-Poole-Stockmeyer fits a regular mesh exactly, where placement only comes close.
        self._offer((yield from searches(self._graph, self._scan)))
        yield 0
        yield from self._place_from_coarse(work)
        for _ in range(int(tuned.FLAT_TEST_WORK / work)):
            yield from self._place_afresh(work)

    def _draw_kind(self) -> Callable[[float], Steps]:
        if self._hint_waits:
            return self._follow_hint
        lag = self._narrowest_flat / self._narrowest_coarse
        flat_share = np.interp(
            lag, (1, tuned.FLAT_LAG), (tuned.MAX_FLAT_SHARE, tuned.MIN_FLAT_SHARE)
        )
        if self._large and self._random.random() > flat_share:
            large = self._place_from_coarse, self._refine, self._refine_blend, self._reweight_best
            return large[self._random.choice(len(large), p=tuned.LARGE_TRIAL_ODDS)]
        small = (
            self._place_afresh,
            self._cool_afresh,
            self._cool_blend,
            self._reheat,
            self._place_again,
        )
        return small[self._random.choice(len(small), p=tuned.TRIAL_ODDS)]

    def _follow_hint(self, work: float) -> Steps:
        hint, self._hint_waits = Start(self._hint), False
        yield from self._place(hint, work)
        yield from self._cool(hint, work, tuned.WARM)

    def _place_afresh(self, work: float) -> Steps:
        start = breadth_first_start(self._graph, self._random)
        width = yield from self._place(start, self._shorten(work))
        self._narrowest_flat = min(self._narrowest_flat, width)

    def _place_again(self, work: float) -> Steps:
        parent = self._elite.draw()
        start = kicked_start(self._graph, parent[1], self._upper, self._random)
        return self._place(start, self._shorten(work), tuned.ELITE_SLACKS, parent)

    def _shorten(self, work: float) -> float:
        """For placement the start matters more than the length, so most such trials are short."""
        return float(
            work * (tuned.MIN_TRIAL_PASSES * self._scan / work) ** self._random.random() ** 0.5
        )

    def _cool_afresh(self, work: float) -> Steps:
        return self._cool(breadth_first_start(self._graph, self._random), work, tuned.HOT)

    def _cool_blend(self, work: float) -> Steps:
        return self._cool(Start(self._elite.blend()), work, tuned.WARM)

    def _reheat(self, work: float) -> Steps:
        parent = self._elite.draw()
        start = kicked_start(self._graph, parent[1], self._upper, self._random)
        return self._cool(
            start, work, tuned.WARM * (tuned.HOT / tuned.WARM) ** self._random.random(), parent
        )

    def _place_from_coarse(self, work: float) -> Steps:
        order = yield from self._multilevel.place_afresh(work, self._upper)
        width = yield from self._finish_refining(order, work)
        self._narrowest_coarse = min(self._narrowest_coarse, width)

    def _refine(self, work: float) -> Steps:
        return self._refine_elite(
            self._elite.draw(), work, self._random.uniform(*tuned.ELITE_SLACKS)
        )

    def _refine_elite(self, parent: Elite, work: float, slack: float) -> Steps:
        order = yield from self._multilevel.refine(parent[1], work, self._upper, slack)
        yield from self._finish_refining(order, work, parent)

    def _refine_blend(self, work: float) -> Steps:
        slack = self._random.uniform(*tuned.ELITE_SLACKS)
        order = yield from self._multilevel.refine(self._elite.blend(), work, self._upper, slack)
        yield from self._finish_refining(order, work)

    def _reweight_best(self, work: float) -> Steps:
        return self._finish(self._trial(Start(self._elite.best[1])), work, self._elite.best)

    def _place(
        self,
        start: Start,
        work: float,
        slack: tuple[float, float] = tuned.FRESH_SLACKS,
        parent: Elite | None = None,
    ) -> StepsToWidth:
        forces = ForceLayout(self._network, start, self._random)
        yield self._opening
        yield from forces.run(
            work * tuned.PLACEMENT_SHARE, self._upper, self._random.uniform(*slack)
        )
        trial = self._trial(Start(np.argsort(forces.coordinate).astype(np.int32)))
        return (yield from self._finish(trial, work, parent))

    def _cool(self, start: Start, work: float, heat: float, parent: Elite | None = None) -> Steps:
        trial = self._trial(start)
        yield from self._watch(trial, trial.cool(work, self._upper, heat))
        yield from self._finish(trial, work, parent)

    def _finish_refining(
        self, order: Integers, work: float, parent: Elite | None = None
    ) -> StepsToWidth:
        width = self._graph.bandwidth(order)
        if width < self._upper:
            self._upper, self._best = width, order
        yield 4 * self._scan
        if width <= tuned.PROMISING_RATIO * self._upper:
            return (yield from self._finish(self._trial(Start(order)), work, parent))
        self._elite.admit(width, order, parent)
        return width

    def _finish(self, trial: Trial, work: float, parent: Elite | None) -> StepsToWidth:
        """End a trial with edge weighting, and offer its result to the elite set."""
        allowance = (
            max(tuned.LARGE_REWEIGHTING_SHARE * work, tuned.MIN_REWEIGHTING_WORK)
            if self._large
            else np.inf
        )
        yield from self._watch(
            trial, trial.reweight(tuned.TRIAL_PATIENCE * work, self._upper, allowance)
        )
        self._elite.admit(trial.width, trial.best, parent)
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
