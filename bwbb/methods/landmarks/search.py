"""One attempt to refute a candidate: a depth-first search over the landmarks' windows."""

from collections.abc import Generator

import numpy as np

from bwbb.graphs.graph import Integers
from bwbb.methods.landmarks.clustering import STEPS_PER_UNIT, Clustering
from bwbb.methods.landmarks.shaving import (
    ClusterWindows,
    Counters,
    Workspace,
    score_splits,
    shave,
    split,
)
from bwbb.parameters import landmarks as tuned
from bwbb.tree.status import ALIVE, DEAD, PAUSED

MAX_TOKENS = 2**20
"""This keeps a witness within the limits of the certificate format."""
SLICE_STEPS = 150 * STEPS_PER_UNIT
"""Shaving pauses after this many steps, so that a limit can act."""


class Attempt:
    def __init__(self, clustering: Clustering, candidate: int) -> None:
        self.nodes = 0
        self._clustering, self._candidate = clustering, candidate
        self._tokens, self._counters = np.empty(MAX_TOKENS, np.int32), Counters()

    @property
    def tokens(self) -> Integers:
        return self._tokens[: self._counters.written]

    def run(self, work: float) -> Generator[float, None, bool]:
        """Yield the work of each step, and say if it is refuted. Only branching is limited."""
        clustering, size = self._clustering, self._clustering.graph.vertices
        clusters = np.full((2, len(clustering.centres)), size - 1, np.int32)
        growing = True
        while growing:
            workspace = Workspace.of(
                clustering.table, self._candidate, self._tokens, self._counters
            )
            root = ClusterWindows(
                clusters, np.full((2, len(clustering.landmarks)), size - 1, np.int32), True
            )
            if (status := (yield from self._shave(workspace, root))) != ALIVE:
                return status == DEAD
            # The root stands as long as some cluster may still be at an end.
            growing = False
            for _ in range(1 + int(tuned.LANDMARK_GROWTH * len(clustering.landmarks))):
                if clustering.add_landmark(clusters[0] == size - 1):
                    growing = True
                    yield clustering.landmark_work

        stack, gains = [root], np.empty(len(clustering.landmarks))
        limit = self._counters.steps + work * STEPS_PER_UNIT
        while stack:
            node = stack.pop()
            if node is not root and (status := (yield from self._shave(workspace, node))) != ALIVE:
                if status == DEAD:
                    continue
                return False
            before = self._counters.steps
            score_splits(workspace, node, gains)
            yield (self._counters.steps - before) / STEPS_PER_UNIT
            if self._counters.steps > limit or gains.max() <= 0:
                return False
            landmark = int(gains.argmax())
            middle = int(size - 1 - node.landmarks[1, landmark] + node.landmarks[0, landmark]) // 2
            first = ClusterWindows(node.clusters.copy(), node.landmarks.copy(), False)
            second = node._replace()  # A new tuple is not the root, so it is shaved again.
            split(workspace, first, second, 0, landmark, middle)
            stack += [second, first]
        return True

    def _shave(self, workspace: Workspace, node: ClusterWindows) -> Generator[float, None, int]:
        self.nodes += 1
        status = PAUSED
        while status == PAUSED:
            before = self._counters.steps
            status = shave(workspace, node, before + SLICE_STEPS)
            yield 0.05 + (self._counters.steps - before) / STEPS_PER_UNIT
        return status
