"""Raises the lower bound on ever finer surveys."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from bwbb import releases
from bwbb.distances import distances
from bwbb.graph import Graph, invert
from bwbb.lower import LowerBound
from bwbb.methods.interface import Outcome, Task
from bwbb.methods.landmarks.refuting import Attempt
from bwbb.methods.landmarks.survey import Survey

FIRST_CLUSTERS, FIRST_LANDMARKS, FIRST_WORK = 3000, 48, 80
"""Each level doubles the first two and triples the third. Finer proves more in dearer nodes."""
LAST_LEVEL = 8
SPREAD_LANDMARKS = 0.25
"""The part that is spread evenly. The rest go where a vertex could still be at an end."""
MOST_ENTRIES, ENTRY_BYTES, MEMORY_SHARE = 2**24, 8, 0.4
FIRST_STRIDE, LEVEL_STRIDE, LAST_STRIDE = 0.2, 0.03, 0.02
"""As parts of the bound: at first, on a new level, and where the first level gives up."""


class Climb:
    def __init__(self, task: Task) -> None:
        self._task, self._level = task, task.lessons or 0
        self._best: LowerBound | None = None
        self._nodes = 0
        self._steps = self._climb()

    def advance(self, task: Task) -> Outcome:
        self._task, self._best, self._nodes, work = task, None, 0, 0.0
        while work < task.work and not self._best:
            work += next(self._steps)
        return Outcome(1 + work, bound=self._best, nodes=self._nodes, lessons=self._level)

    def _climb(self) -> Iterator[float]:
        given = self._task.part.graph
        # Numbering the vertices by their distance from one keeps neighbours close in memory.
        self._names = np.argsort(distances(given, 0), kind="stable").astype(np.int32)
        position = invert(self._names)
        graph = Graph.from_edges(given.vertices, *(position[ends] for ends in given.edge_ends()))
        yield (given.vertices + 2 * given.edges) / 15_000
        random = np.random.default_rng(self._task.seed)
        room = min(MOST_ENTRIES, int(MEMORY_SHARE * self._task.memory / ENTRY_BYTES))
        while True:
            clusters = min(graph.vertices, FIRST_CLUSTERS << self._level)
            landmarks = min(clusters, FIRST_LANDMARKS << self._level)
            if (excess := (clusters * landmarks / max(1, room)) ** 0.5) > 1:
                clusters, landmarks = math.ceil(clusters / excess), math.ceil(landmarks / excess)
            centres = np.sort(random.choice(graph.vertices, clusters, replace=False))
            survey = Survey(graph, centres.astype(np.int32), landmarks)
            for _ in range(math.ceil(SPREAD_LANDMARKS * landmarks)):
                survey.add_landmark()
                yield survey.landmark_work
            yield from self._stride(survey)
            self._level = min(LAST_LEVEL, self._level + 1)

    def _stride(self, survey: Survey) -> Generator[float, None, None]:
        """Try candidates above the lower bound, in strides that halve on failure."""
        stride = LEVEL_STRIDE if self._level else FIRST_STRIDE
        while stride >= LAST_STRIDE / 1.5**self._level:
            lowest = self._task.candidate
            candidate = min(int(lowest * (1 + stride)), (lowest + self._task.highest) // 2)
            attempt = Attempt(survey, candidate)
            refuted = yield from attempt.run(FIRST_WORK * 3**self._level)
            self._nodes += attempt.nodes
            if refuted:
                self._best = self._bound(survey, candidate, attempt)
                yield 0
            elif candidate == lowest:
                return
            else:
                stride = min(stride, (candidate - lowest) / lowest) / 2

    def _bound(self, survey: Survey, candidate: int, attempt: Attempt) -> LowerBound:
        witness = {
            "kind": "landmarks",
            "candidate": candidate,
            "centres": self._names[survey.centres].tolist(),
            "landmarks": self._names[survey.landmarks].tolist(),
            "tokens": attempt.tokens.tolist(),
            "releases": [releases.VERSION],
        }
        reason = f"the distances from {len(survey.landmarks):,} landmarks refute {candidate}"
        return LowerBound(candidate + 1, reason, witness)
