"""One attempt to refute a candidate on a survey: a depth-first search over landmarks' windows."""

from collections.abc import Generator

import numpy as np

from bwbb.graph import Integers
from bwbb.methods.landmarks.cones import (
    ALIVE,
    DEAD,
    PAUSED,
    Desk,
    Tally,
    Windows,
    probe,
    shave,
    split,
)
from bwbb.methods.landmarks.survey import STEPS_PER_UNIT, Survey

MOST_TOKENS = 2**20
"""What keeps a witness within the limits of the certificate format."""
SLICE_STEPS = 150 * STEPS_PER_UNIT
BATCH = 0.25
"""By how much the landmarks grow between two shavings of the root. Less places them better."""


class Attempt:
    def __init__(self, survey: Survey, candidate: int) -> None:
        self.nodes = 0
        self._survey, self._candidate = survey, candidate
        self._tokens, self._tally = np.empty(MOST_TOKENS, np.int32), Tally()

    @property
    def tokens(self) -> Integers:
        return self._tokens[: self._tally.written]

    def run(self, work: float) -> Generator[float, None, bool]:
        """Yield the work of each step, and say if it is refuted. Only branching is limited."""
        survey, size = self._survey, self._survey.graph.vertices
        clusters = np.full((2, len(survey.centres)), size - 1, np.int32)
        growing = True
        while growing:
            desk = Desk.of(survey.chart, self._candidate, self._tokens, self._tally)
            root = Windows(clusters, np.full((2, len(survey.landmarks)), size - 1, np.int32), True)
            if (state := (yield from self._shave(desk, root))) != ALIVE:
                return state == DEAD
            # The root stands as long as some cluster may still be at an end.
            growing = False
            for _ in range(1 + int(BATCH * len(survey.landmarks))):
                if survey.add_landmark(clusters[0] == size - 1):
                    growing = True
                    yield survey.landmark_work

        stack, gains = [root], np.empty(len(survey.landmarks))
        limit = self._tally.steps + work * STEPS_PER_UNIT
        while stack:
            node = stack.pop()
            if node is not root and (state := (yield from self._shave(desk, node))) != ALIVE:
                if state == DEAD:
                    continue
                return False
            before = self._tally.steps
            probe(desk, node, gains)
            yield (self._tally.steps - before) / STEPS_PER_UNIT
            if self._tally.steps > limit or gains.max() <= 0:
                return False
            landmark = int(gains.argmax())
            middle = int(size - 1 - node.landmarks[1, landmark] + node.landmarks[0, landmark]) // 2
            first = Windows(node.clusters.copy(), node.landmarks.copy(), False)
            second = node._replace()
            split(desk, first, second, 0, landmark, middle)
            stack += [second, first]
        return True

    def _shave(self, desk: Desk, node: Windows) -> Generator[float, None, int]:
        self.nodes += 1
        state = PAUSED
        while state == PAUSED:
            before = self._tally.steps
            state = shave(desk, node, before + SLICE_STEPS)
            yield 0.05 + (self._tally.steps - before) / STEPS_PER_UNIT
        return state
