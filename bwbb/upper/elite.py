"""The best orders that trials have ended with, from which later trials start."""

import numpy as np

from bwbb.graphs.graph import Integers, invert
from bwbb.parameters import annealing as tuned

Elite = tuple[int, Integers]
"""A width, and its order."""


class EliteSet:
    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        self._entries: list[Elite] = []

    @property
    def best(self) -> Elite:
        return self._entries[0]

    def admit(self, width: int, order: Integers, parent: Elite | None = None) -> None:
        """An order can only replace its parent, so that one family does not fill the set."""
        if parent is None or width <= parent[0]:
            others = [entry for entry in self._entries if entry is not parent]
            # The sort is stable, so the newer of equals wins and the set drifts along plateaus.
            self._entries = sorted([(width, order), *others], key=lambda entry: entry[0])[
                : tuned.ELITE_ORDERS
            ]

    def draw(self) -> Elite:
        return self._entries[int(len(self._entries) * self._random.random() ** 2)]

    def blend(self) -> Integers:
        """The mean positions of two orders, turned to face the same way."""
        good = [
            order for width, order in self._entries if width <= tuned.BLEND_RATIO * self.best[0]
        ]
        one, other = (
            invert(good[index]) - (len(good[0]) - 1) / 2
            for index in self._random.permutation(len(good))[[0, -1]]
        )
        mean = one + other if (one * other).sum() > 0 else one - other
        return np.argsort(mean, kind="stable").astype(np.int32)
