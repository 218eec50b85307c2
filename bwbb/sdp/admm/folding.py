"""The coordinates in which ADMM keeps its matrices.

Y is scaled to DYD, for a diagonal D that evens out the blocks' sizes. If reversing the blocks
maps the relaxation to itself, some optimal Y is unchanged by it too. Each two mirrored rows then
become their sum and their difference, and Y falls into two diagonal blocks: the even and the odd
sector. A row that is its own mirror image is "alone". Only lower triangles are kept.
"""

import math
from typing import Annotated, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bwbb.model.relaxation import Relaxation
from bwbb.parameters import sdp as tuned

Single: TypeAlias = NDArray[np.float32]
Square: TypeAlias = Annotated[Single, 2]


class Folded(NamedTuple):
    even: Square
    odd: Square
    """Its rows are the last rows of `even`: those that have a mirror image."""


def is_mirrored(relaxation: Relaxation) -> bool:
    """Whether reversal keeps every window, and every size to within one."""
    blocks, spacing = relaxation.first_block + relaxation.last_block, relaxation.spacing
    if spacing and spacing.windows and (np.add(*spacing.windows) != len(blocks) - 1).any():
        return False
    partition = relaxation.partition
    return partition.is_nearly_palindrome and bool((blocks == partition.blocks - 1).all())


class Folding:
    def __init__(self, relaxation: Relaxation, mirrored: bool, block_scaling: float) -> None:
        """D is (mean size / size) ** `block_scaling` up to a cap, alike for mirrored blocks."""
        sizes, block = np.array(relaxation.partition.sizes), relaxation.block
        shares = (sizes + sizes[::-1]) * len(sizes) / (2 * sizes.sum())
        self.scale = np.append(
            tuned.CONSTANT_SCALE, np.minimum(shares[block] ** -block_scaling, tuned.MAX_BLOCK_SCALE)
        )
        own = np.arange(relaxation.order)
        self.flip = own + np.append(0, len(sizes) - 1 - 2 * block) if mirrored else own
        self.alone, self.paired = own[self.flip == own], own[self.flip > own]
        self.rows = np.append(self.alone, self.paired)
        """The row of Y behind each row of the even sector."""

    def zeros(self) -> Folded:
        return Folded(
            *(np.zeros((len(rows),) * 2, np.float32) for rows in (self.rows, self.paired))
        )

    def fold(self, matrix: NDArray, power: int) -> Folded:
        """Y takes the `power` 1 of D, and a dual takes -1."""
        rows, alone = self.rows, len(self.alone)
        mean = (matrix[rows] + matrix[self.flip[rows]].take(self.flip, 1)).astype(np.float32) / 2
        same, across = mean.take(rows, 1), mean.take(self.flip[rows], 1)
        weights = (self.weights(power) / math.sqrt(2)).astype(np.float32)
        even = (same + across) * weights[:, None] * weights
        odd = (same - across)[alone:, alone:] * weights[alone:, None] * weights[alone:]
        return Folded(np.tril(even), np.tril(odd))

    def unfold(self, folded: Folded, power: int) -> Single:
        even, odd = (symmetric(sector) for sector in folded)
        weights, alone = (1 / self.weights(power)).astype(np.float32), len(self.alone)
        even *= weights[:, None] * weights
        odd *= weights[alone:, None] * weights[alone:]
        across = even[alone:].copy()
        across[:, alone:] -= odd
        even[alone:, alone:] += odd
        images = np.hstack([across, even[alone:, alone:]])
        whole = np.vstack([np.hstack([even, across.T]), images])
        places = np.argsort(np.append(self.rows, self.flip[self.paired]))
        return whole[places].take(places, 1)

    def weights(self, power: int) -> NDArray[np.float64]:
        """What an entry of the even sector is multiplied by, for its row and for its column."""
        mirrored = np.arange(len(self.rows)) >= len(self.alone)
        return self.scale[self.rows] ** power * np.where(mirrored, math.sqrt(2), 1)


def symmetric(lower: Square) -> Square:
    """The upper triangles are zero throughout."""
    whole = lower + lower.T
    np.fill_diagonal(whole, lower.diagonal())
    return whole
