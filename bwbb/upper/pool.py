"""The best orders that trials have ended with, from which later trials start."""

import numpy as np

from bwbb.graph import Integers, invert

Pooled = tuple[int, Integers]
"""A width, and its order."""

# A larger pool keeps more shapes alive, and gives each less work.
SIZE = 4
# Only orders within this ratio of the best are blended. A wider one spoils the mean.
BLENDED = 1.05


class Pool:
    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        self._entries: list[Pooled] = []

    @property
    def best(self) -> Pooled:
        return self._entries[0]

    def admit(self, width: int, order: Integers, parent: Pooled | None = None) -> None:
        """An order can only replace its parent, so that one family does not fill the pool."""
        if parent is None or width <= parent[0]:
            others = [entry for entry in self._entries if entry is not parent]
            # The sort is stable, so the newer of equals wins and the pool drifts along plateaus.
            self._entries = sorted([(width, order), *others], key=lambda entry: entry[0])[:SIZE]

    def draw(self) -> Pooled:
        return self._entries[int(len(self._entries) * self._random.random() ** 2)]

    def blend(self) -> Integers:
        """The mean positions of two orders, turned to face the same way."""
        good = [order for width, order in self._entries if width <= BLENDED * self.best[0]]
        one, other = (
            invert(good[index]) - (len(good[0]) - 1) / 2
            for index in self._random.permutation(len(good))[[0, -1]]
        )
        mean = one + other if (one * other).sum() > 0 else one - other
        return np.argsort(mean, kind="stable").astype(np.int32)
