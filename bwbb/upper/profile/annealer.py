"""The search for a small profile: many of Sloan's orders, and then annealing from the best."""

import math
import threading
from collections.abc import Callable, Iterator

import numpy as np

from bwbb.graphs.graph import Graph, Integers, invert
from bwbb.parameters import profile as tuned
from bwbb.upper.breadth_first import grow
from bwbb.upper.components import Components
from bwbb.upper.profile.sliding import Slider
from bwbb.upper.profile.sloan import far_ends, guided_order, sloan
from bwbb.upper.trial import scan_work

SLOAN_SCANS = 22
"""The cost of one of Sloan's orders, with its guide and its comparison, in passes over the
graph."""
CALL_WORK = 0.2
"""What the calls into NumPy add to that on a small graph."""


class ProfileAnnealer:
    """`best` has the smallest profile so far. Several threads may each run `steps`."""

    def __init__(self, graph: Graph, starts: list[Integers]) -> None:
        self._graph, self._components = graph, Components.of(graph)
        self._lock = threading.Lock()
        self.best = sloan(graph)
        for start in map(self._components.grouped, starts):
            self._offer(start)
            self._offer(self._components.mirrored(start))

    def steps(self, random: np.random.Generator, elapsed: Callable[[], float]) -> Iterator[float]:
        """Yield the work of each step. `elapsed` is the part of the run's budget that is spent."""
        graph, scan = self._graph, scan_work(self._graph)
        while elapsed() < tuned.STARTS_SHARE:
            weight = math.exp(random.uniform(*np.log(tuned.WEIGHT_RANGE)))
            self._offer(guided_order(graph, self._components, self._guide(random), weight))
            yield CALL_WORK + SLOAN_SCANS * scan
        front = graph.profile(self.best) / graph.vertices
        reach, work = 1 + int(tuned.REACH * front), max(tuned.STAGE_WORK, 10 * scan)
        # A large graph gets few sweeps, too few to recover from much heat.
        hottest = tuned.HOT * (1 + front) ** 0.5 / (1 + graph.vertices / tuned.HOT_VERTICES)
        hottest = max(tuned.COLD, hottest * tuned.HEAT_SPREAD ** random.uniform(-1, 1))
        slider, begun = Slider(graph, self.best, random), elapsed()
        while True:
            stage = min(1, (elapsed() - begun) / max(1e-9, 1 - begun))
            slider.run(work, hottest * (tuned.COLD / hottest) ** stage, reach)
            if stage > tuned.RECORDING_STAGE:
                self._offer(self._components.grouped(slider.order))
            yield work

    def _guide(self, random: np.random.Generator) -> np.ndarray:
        """For each vertex, a number that falls from one end to the other, by about 1 an edge."""
        graph, components = self._graph, self._components
        if random.random() < tuned.REFINING_CHANCE:
            position = invert(self.best)
            tails, heads = graph.edge_ends()
            guide = position / (2 * np.abs(position[tails] - position[heads]).mean())
            return guide if random.random() < 0.5 else -guide
        roots = components.greatest(random.random(graph.vertices))
        ends = far_ends(graph, components, roots)
        if random.random() < 0.5:
            roots, ends = ends, far_ends(graph, components, ends)
        mix = random.random()
        return mix * grow(graph, ends).depth - (1 - mix) * grow(graph, roots).depth

    def _offer(self, order: Integers) -> None:
        with self._lock:
            self.best = self._components.smaller_profile(self.best, order)
