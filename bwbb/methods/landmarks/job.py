"""Raises the lower bound on ever finer clusterings."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from bwbb import releases
from bwbb.graphs.distances import distances
from bwbb.graphs.graph import Graph, invert
from bwbb.lower import LowerBound
from bwbb.methods.interface import Outcome, Task
from bwbb.methods.landmarks.clustering import Clustering
from bwbb.methods.landmarks.search import Attempt
from bwbb.parameters import landmarks as tuned
from bwbb.parameters import memory_shares

MAX_ENTRIES = 2**24
"""This keeps the table of distances within the limits of the certificate format."""
ENTRY_BYTES = 8


class LandmarkJob:
    """Goes through the levels, pausing between tasks. Its learnt state is the level reached."""

    def __init__(self, task: Task) -> None:
        self._task, self._level = task, task.learnt_state or 0
        self._best: LowerBound | None = None
        self._nodes = 0
        self._steps = self._climb()

    def advance(self, task: Task) -> Outcome:
        self._task, self._best, self._nodes, work = task, None, 0, 0.0
        while work < task.work and not self._best:
            work += next(self._steps)
        return Outcome(1 + work, bound=self._best, nodes=self._nodes, learnt_state=self._level)

    def _climb(self) -> Iterator[float]:
        given = self._task.component.graph
        # Numbering the vertices by their distance from one keeps neighbours close in memory.
        self._names = np.argsort(distances(given, 0), kind="stable").astype(np.int32)
        position = invert(self._names)
        graph = Graph.from_edges(given.vertices, *(position[ends] for ends in given.edge_ends()))
        yield (given.vertices + 2 * given.edges) / 15_000
        random = np.random.default_rng(self._task.seed)
        room = min(MAX_ENTRIES, int(memory_shares.LANDMARKS * self._task.memory / ENTRY_BYTES))
        while True:
            clusters = min(graph.vertices, tuned.FIRST_CLUSTERS << self._level)
            landmarks = min(clusters, tuned.FIRST_LANDMARKS << self._level)
            if (excess := (clusters * landmarks / max(1, room)) ** 0.5) > 1:
                clusters, landmarks = math.ceil(clusters / excess), math.ceil(landmarks / excess)
            centres = np.sort(random.choice(graph.vertices, clusters, replace=False))
            clustering = Clustering(graph, centres.astype(np.int32), landmarks)
            for _ in range(math.ceil(tuned.EVEN_LANDMARKS * landmarks)):
                clustering.add_landmark()
                yield clustering.landmark_work
            yield from self._stride(clustering)
            self._level = min(tuned.LAST_LEVEL, self._level + 1)

    def _stride(self, clustering: Clustering) -> Generator[float, None, None]:
        """Try candidates above the lower bound, in strides that halve on failure."""
        stride = tuned.LEVEL_STRIDE if self._level else tuned.FIRST_STRIDE
        while stride >= tuned.LAST_STRIDE / tuned.LAST_STRIDE_RATIO**self._level:
            lowest = self._task.candidate
            candidate = min(int(lowest * (1 + stride)), (lowest + self._task.highest) // 2)
            attempt = Attempt(clustering, candidate)
            refuted = yield from attempt.run(tuned.FIRST_BRANCHING_WORK * 3**self._level)
            self._nodes += attempt.nodes
            if refuted:
                self._best = self._bound(clustering, candidate, attempt)
                yield 0
            elif candidate == lowest:
                return
            else:
                stride = min(stride, (candidate - lowest) / lowest) / 2

    def _bound(self, clustering: Clustering, candidate: int, attempt: Attempt) -> LowerBound:
        witness = {
            "kind": "landmarks",
            "candidate": candidate,
            "centres": self._names[clustering.centres].tolist(),
            "landmarks": self._names[clustering.landmarks].tolist(),
            "tokens": attempt.tokens.tolist(),
            "releases": [releases.VERSION],
        }
        reason = f"the distances from {len(clustering.landmarks):,} landmarks refute {candidate}"
        return LowerBound(candidate + 1, reason, witness)
