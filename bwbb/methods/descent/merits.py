"""What descent has learnt of where to split. A strategy keeps it from tree to tree."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.kernels import helper

UNTRIED = 1e9
FORGETTING, LEAST_BLAME, BLAME_SPREAD = 0.03, 0.02, 0.1
"""How far a death moves a stretch's blame, what keeps a blameless one in view, and the part of the
candidate by which stretches that share the blame may differ."""
CREDIT_GAIN = 0.005
"""How far a death moves a vertex's credit. Much faster, and a few vertices take all the splits."""
FIRST_RATING = 0.3


class Merits(NamedTuple):
    record: NDArray[np.float64]
    """Each vertex's running gain per unit of width."""
    blame: Annotated[NDArray[np.float64], 2]
    """For each side and stretch, how often nodes have lately died of it."""
    credit: NDArray[np.float64]
    """For each vertex, the part of the latest dead nodes that a split on it had just made."""
    rating: Annotated[NDArray[np.float64], 2]
    """For each side and vertex, what probing it there has lately gained, from 0 to 1."""
    probing: NDArray[np.float64]
    """The part of the latest probed nodes that died of it, and how near the next one is due."""

    @classmethod
    def of(cls, size: int, lessons: "Merits | None") -> "Merits":
        if lessons:
            return cls._make(array.copy() for array in lessons)
        rating = np.full((2, size), FIRST_RATING)
        record, blame = np.full(size, UNTRIED), np.ones((2, size))
        return cls(record, blame, np.zeros(size), rating, np.zeros(2))


@helper
def blame_stretch(merits: Merits, candidate: int, side: int, end: int) -> None:
    """A node died of this stretch, so it and those of nearly its length gain weight."""
    weights, size, spread = merits.blame, merits.blame.shape[1], int(BLAME_SPREAD * candidate)
    for row in range(2):
        for position in range(size):
            weights[row, position] += FORGETTING * (LEAST_BLAME - weights[row, position])
    for position in range(max(0, end - spread), min(size, end + spread + 1)):
        weights[side, position] += FORGETTING * size / (2 + 4 * spread)


@helper
def credit_vertex(merits: Merits, vertex: int) -> None:
    for other in range(len(merits.credit)):
        merits.credit[other] *= 1 - CREDIT_GAIN
    merits.credit[vertex] += CREDIT_GAIN
