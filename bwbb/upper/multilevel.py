"""Springs for large graphs. They act locally, so coarse copies must settle the shape first."""

from collections.abc import Generator
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from bwbb.graph import Graph, Integers, invert
from bwbb.upper.breadth_first import grow
from bwbb.upper.coarsening import Level, merge_balls, merge_twins
from bwbb.upper.layout import renumbered
from bwbb.upper.springs import Reals, Springs, network_of
from bwbb.upper.starts import Start, landmark_order
from bwbb.upper.trial import scan_work

# Twins are sought from this mean degree, and merged if at most this share of the vertices is left.
TWINS_DEGREE, TWINS_LEFT = 5, 0.7
# The radius of the finest clusters, at least, and its ratio from level to level.
FIRST_RADIUS, RADIUS_RATIO = 1.5, 2.5
# With less work than this many passes over the graph, every other level is left out.
HURRIED_SCANS = 150
# Coarser levels are quicker, and less like the graph. They end with this many clusters,
# or when only this many radii fit across the graph.
FEW_CLUSTERS, FEW_RADII = 4000, 12
# Clusters can favour the wrong shape. So a run sometimes does without them, if it has this many
# rounds for each edge across the graph.
FLAT_CHANCE, FLAT_ROUNDS = 0.25, 4
# Shares of the work: for the starts on the coarsest level, and for the levels in between.
SEARCH_SHARE, BETWEEN_SHARE = 0.3, 0.2
# The rounds of a start, and of its run on a finer level: longer runs leave work for fewer.
START_ROUNDS, REFINING_ROUNDS = 1500, 800
# The slack at which a start opens, and a finer level: less slack forgets more.
START_SLACK, REFINING_SLACK = 0.3, 0.5
# How hard a start is shaken, at most. That lets limbs change sides.
START_HEAT = 0.3
# Once the starts have enough work to pay for the eigensolver, this share of them is spectral.
SPECTRAL_WORK, SPECTRAL_SHARE = 50, 0.3
# They mix this many modes, after this many iterations, each of which costs so many passes.
MODES, ITERATIONS, ITERATION_SCANS = 3, 15, 30
# What it costs, in passes over the graph, to prepare a level, and to hand it an order.
PREPARING_SCANS, HANDING_SCANS = 15, 3


class Result(NamedTuple):
    """A level's estimate of the width, and the coordinates of its clusters."""

    width: float
    coordinate: Reals
    cluster: Integers


_width = attrgetter("width")


class Multilevel:
    """Its methods yield the work of each step, and then return an order."""

    def __init__(self, graph: Graph, order: Integers, random: np.random.Generator) -> None:
        self._order, self._random = order, random
        self._preparing = PREPARING_SCANS * scan_work(graph)
        # Numbering the vertices by a narrow order keeps neighbours close in memory.
        self._graph = renumbered(graph, order)
        self._finest = Level(network_of(self._graph), np.arange(graph.vertices, dtype=np.int32))
        self._diameter = 0

    def prepare(self) -> Generator[float, None, None]:
        yield self._preparing
        self._diameter = int(grow(self._graph, [0]).depth.max())
        if self._graph.degrees.mean() >= TWINS_DEGREE:
            twins = merge_twins(self._graph, self._random)
            if len(twins.network.masses) <= TWINS_LEFT * self._graph.vertices:
                self._finest = twins
            yield self._preparing

    def spread_afresh(self, work: float, upper: int) -> Generator[float, None, Integers]:
        """Take the narrowest of many starts on the coarsest level down through the others."""
        rounds = work / self._finest.network.round_work
        flat = rounds > FLAT_ROUNDS * self._diameter and self._random.random() < FLAT_CHANCE
        levels = [self._finest] if flat else (yield from self._coarsen(work))
        coarsest = levels.pop()
        search = work * (SEARCH_SHARE if levels else 1)
        results = yield from self._search(coarsest, search, upper)
        between, left = work * BETWEEN_SHARE / max(1, len(levels) - 1), work - search
        while levels:
            level = levels.pop()
            share = between if levels else left
            left -= share
            # A finer level is a better judge, so it hears as many as it has work for.
            count = max(1, int(share / (REFINING_ROUNDS * level.network.round_work)))
            heard, results = sorted(results, key=_width)[:count], []
            for result in heard:
                steps = self._spread(level, result, share / len(heard), upper, REFINING_SLACK)
                results.append((yield from steps))
        return self._order_of(min(results, key=_width))

    def refine(
        self, order: Integers, work: float, upper: int, slack: float
    ) -> Generator[float, None, Integers]:
        given = Result(upper, np.arange(len(order), dtype=np.float32), invert(order)[self._order])
        return self._order_of((yield from self._spread(self._finest, given, work, upper, slack)))

    def _order_of(self, result: Result) -> Integers:
        return self._order[np.argsort(result.coordinate[result.cluster])]

    def _search(
        self, level: Level, work: float, upper: int
    ) -> Generator[float, None, list[Result]]:
        network, random = level.network, self._random
        outline, modes = network.outline(), None
        count = max(1, int(work / (START_ROUNDS * network.round_work)))
        spectral = work >= SPECTRAL_WORK and count > 1 and outline.vertices <= FEW_CLUSTERS
        if spectral and not grow(outline, []).tree.any():
            from bwbb.upper.spectral import lowest_modes

            modes = lowest_modes(outline, MODES, random, ITERATIONS)
            yield ITERATIONS * ITERATION_SCANS * scan_work(outline)
        results = []
        for _ in range(count):
            if modes is not None and random.random() < SPECTRAL_SHARE:
                # The lower a mode, the longer the axis that it follows, and the more it weighs.
                mix = random.normal(size=modes.shape[1]) / np.arange(1, modes.shape[1] + 1)
                start = np.argsort(modes @ mix).astype(np.int32)
            else:
                start = landmark_order(outline, random)
            springs = Springs(network, Start(start), random)
            yield PREPARING_SCANS * scan_work(outline)
            yield from springs.run(work / count, upper, START_SLACK, START_HEAT * random.random())
            results.append(Result(springs.width, springs.coordinate, level.cluster))
        return results

    def _coarsen(self, work: float) -> Generator[float, None, list[Level]]:
        levels, radius = [self._finest], FIRST_RADIUS * RADIUS_RATIO ** self._random.random()
        ratio = RADIUS_RATIO
        if work < HURRIED_SCANS * scan_work(self._graph):
            radius, ratio = radius * ratio, ratio**2
        while len(levels[-1].network.masses) > FEW_CLUSTERS and radius * FEW_RADII < self._diameter:
            levels.append(merge_balls(self._graph, int(radius), self._random))
            radius *= ratio
            yield self._preparing
        return levels

    def _spread(
        self, level: Level, coarser: Result, work: float, upper: int, slack: float
    ) -> Generator[float, None, Result]:
        sums = np.bincount(level.cluster, coarser.coordinate[coarser.cluster])
        means = sums / level.network.masses + self._random.random(len(sums))
        springs = Springs(level.network, Start(np.argsort(means).astype(np.int32)), self._random)
        yield HANDING_SCANS * scan_work(self._graph)
        yield from springs.run(work, upper, slack)
        return Result(springs.width, springs.coordinate, level.cluster)
