"""Sizes m and reach r, and what minPart(m, r) implies for the bandwidth."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bwbb.graphs.graph import Integers


@dataclass(frozen=True)
class Partition:
    """Consecutive blocks of positions. An edge is *far* if its blocks are over `reach` apart."""

    sizes: tuple[int, ...]
    reach: int = 1

    @classmethod
    def cyclic(cls, vertices: int, candidate: int, blocks: int, reach: int) -> "Partition | None":
        """The partition that can refute `candidate`, or None if its end blocks would be empty.

        Any `reach` consecutive interior blocks hold `candidate` vertices, and the two end blocks
        share the rest evenly.
        """
        cycle = [(candidate + reach - 1 - index) // reach for index in range(reach)]
        interior = [cycle[index % reach] for index in range(blocks - 2)]
        rest = vertices - sum(interior)
        if rest < 2 or candidate < reach or blocks < reach + 2:
            return None
        return cls((rest // 2, *interior, rest - rest // 2), reach)

    @property
    def blocks(self) -> int:
        return len(self.sizes)

    @property
    def refutes(self) -> int:
        """If minPart is positive, the bandwidth exceeds this (the paper's Theorem 1)."""
        return min(_run_sums(self.sizes[1:-1], self.reach))

    @property
    def meets(self) -> int:
        """If minPart is zero, the bandwidth is at most this (the paper's Theorem 2)."""
        return max(_run_sums(self.sizes, self.reach + 1)) - 1

    @property
    def is_nearly_palindrome(self) -> bool:
        return bool((np.abs(np.subtract(self.sizes, self.sizes[::-1])) <= 1).all())

    def block_of(self, positions: ArrayLike) -> Integers:
        return np.searchsorted(np.cumsum(self.sizes), positions, side="right").astype(np.int32)


def _run_sums(sizes: tuple[int, ...], length: int) -> list[int]:
    return [sum(sizes[start : start + length]) for start in range(len(sizes) - length + 1)]
