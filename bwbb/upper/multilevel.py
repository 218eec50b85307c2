"""Force-directed placement for large graphs. It acts locally, so coarse levels settle the shape."""

from collections.abc import Generator
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from bwbb.graphs.graph import Graph, Integers, invert
from bwbb.parameters import annealing as tuned
from bwbb.upper.breadth_first import grow
from bwbb.upper.coarsening import Level, merge_balls, merge_twins
from bwbb.upper.force_directed import ForceLayout, Reals, network_of
from bwbb.upper.layout import renumbered
from bwbb.upper.starts import Start, landmark_order
from bwbb.upper.trial import scan_work

# These are costs in passes over the graph: of one iteration of the eigensolver, of preparing a
# level, and of handing it an order.
ITERATION_SCANS = 30
PREPARING_SCANS = 15
HANDING_SCANS = 3


class Placement(NamedTuple):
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
        if self._graph.degrees.mean() >= tuned.TWINS_DEGREE:
            twins = merge_twins(self._graph, self._random)
            if len(twins.network.masses) <= tuned.TWINS_LEFT * self._graph.vertices:
                self._finest = twins
            yield self._preparing

    def place_afresh(self, work: float, upper: int) -> Generator[float, None, Integers]:
        """Take the narrowest of many starts on the coarsest level down through the others."""
        rounds = work / self._finest.network.round_work
        flat = (
            rounds > tuned.FLAT_ROUNDS * self._diameter
            and self._random.random() < tuned.FLAT_CHANCE
        )
        levels = [self._finest] if flat else (yield from self._coarsen(work))
        coarsest = levels.pop()
        search = work * (tuned.COARSEST_SHARE if levels else 1)
        placements = yield from self._search(coarsest, search, upper)
        between, left = work * tuned.BETWEEN_SHARE / max(1, len(levels) - 1), work - search
        while levels:
            level = levels.pop()
            share = between if levels else left
            left -= share
            # A finer level is a better judge, so it gets as many placements as it has work for.
            count = max(1, int(share / (tuned.REFINING_ROUNDS * level.network.round_work)))
            kept, placements = sorted(placements, key=_width)[:count], []
            for placement in kept:
                steps = self._place(
                    level, placement, share / len(kept), upper, tuned.REFINING_SLACK
                )
                placements.append((yield from steps))
        return self._order_of(min(placements, key=_width))

    def refine(
        self, order: Integers, work: float, upper: int, slack: float
    ) -> Generator[float, None, Integers]:
        given = Placement(
            upper, np.arange(len(order), dtype=np.float32), invert(order)[self._order]
        )
        return self._order_of((yield from self._place(self._finest, given, work, upper, slack)))

    def _order_of(self, placement: Placement) -> Integers:
        return self._order[np.argsort(placement.coordinate[placement.cluster])]

    def _search(
        self, level: Level, work: float, upper: int
    ) -> Generator[float, None, list[Placement]]:
        network, random = level.network, self._random
        outline, modes = network.outline(), None
        count = max(1, int(work / (tuned.START_ROUNDS * network.round_work)))
        spectral = (
            work >= tuned.SPECTRAL_WORK and count > 1 and outline.vertices <= tuned.FEW_CLUSTERS
        )
        if spectral and not grow(outline, []).tree.any():
            from bwbb.upper.spectral import lowest_modes

            modes = lowest_modes(outline, tuned.SPECTRAL_MODES, random, tuned.SPECTRAL_ITERATIONS)
            yield tuned.SPECTRAL_ITERATIONS * ITERATION_SCANS * scan_work(outline)
        placements = []
        for _ in range(count):
            if modes is not None and random.random() < tuned.SPECTRAL_SHARE:
                # The lower a mode, the longer the axis that it follows, and the more it weighs.
                mix = random.normal(size=modes.shape[1]) / np.arange(1, modes.shape[1] + 1)
                start = np.argsort(modes @ mix).astype(np.int32)
            else:
                start = landmark_order(outline, random)
            forces = ForceLayout(network, Start(start), random)
            yield PREPARING_SCANS * scan_work(outline)
            yield from forces.run(
                work / count, upper, tuned.START_SLACK, tuned.START_NOISE * random.random()
            )
            placements.append(Placement(forces.width, forces.coordinate, level.cluster))
        return placements

    def _coarsen(self, work: float) -> Generator[float, None, list[Level]]:
        levels, radius = (
            [self._finest],
            tuned.FIRST_RADIUS * tuned.RADIUS_RATIO ** self._random.random(),
        )
        ratio = tuned.RADIUS_RATIO
        if work < tuned.HURRIED_PASSES * scan_work(self._graph):
            radius, ratio = radius * ratio, ratio**2
        while (
            len(levels[-1].network.masses) > tuned.FEW_CLUSTERS
            and radius * tuned.FEW_RADII < self._diameter
        ):
            levels.append(merge_balls(self._graph, int(radius), self._random))
            radius *= ratio
            yield self._preparing
        return levels

    def _place(
        self, level: Level, coarser: Placement, work: float, upper: int, slack: float
    ) -> Generator[float, None, Placement]:
        sums = np.bincount(level.cluster, coarser.coordinate[coarser.cluster])
        means = sums / level.network.masses + self._random.random(len(sums))
        forces = ForceLayout(level.network, Start(np.argsort(means).astype(np.int32)), self._random)
        yield HANDING_SCANS * scan_work(self._graph)
        yield from forces.run(work, upper, slack)
        return Placement(forces.width, forces.coordinate, level.cluster)
