"""The SDP for a graph, a partition and windows of blocks.

A partition is a 0/1 vector y: a constant 1, then one entry for each vertex and each block of its
window. It has n+1 ones and satisfies Ty = 0, and y'Cy counts its far pairs. Y stands for yy'.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bwbb.graphs.graph import Graph, Integers, Table
from bwbb.model.partition import Partition

Matrix: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Rows: TypeAlias = NDArray[np.integer] | slice
ALL = slice(None)
Signs: TypeAlias = Literal["none", "far", "all"]


@dataclass(frozen=True, eq=False)
class Spacing:
    """Two vertices d edges apart lie within d * `candidate` positions."""

    candidate: int
    distances: Table
    """Between every two vertices, or n where there is no path. Each side computes its own."""
    windows: tuple[Integers, Integers] | None = None
    """Each vertex's first and last position, if more is known than its block."""


class Relaxation:
    """Row 0 of Y is the constant 1. Row i+1 is the pair "`vertex[i]` lies in `block[i]`".

    Two rows are far if no order can have both. The paper says so of an edge whose blocks are over
    the reach apart. With `spacing`, it is said of any two vertices that would lie too far apart.
    """

    def __init__(
        self,
        graph: Graph,
        partition: Partition,
        first_block: ArrayLike = 0,
        last_block: ArrayLike | None = None,
        signs: Signs = "all",
        spacing: Spacing | None = None,
    ) -> None:
        self.graph, self.partition, self.signs, self.spacing = graph, partition, signs, spacing
        last_block = partition.blocks - 1 if last_block is None else last_block
        self.first_block, self.last_block = (
            np.full(graph.vertices, end, np.int32) for end in (first_block, last_block)
        )
        if sum(partition.sizes) != graph.vertices or min(partition.sizes) < 1:
            raise ValueError("the sizes do not partition the vertices")
        if self.first_block.min() < 0 or self.last_block.max() >= partition.blocks:
            raise ValueError("a window lies outside the blocks")
        if spacing and graph.vertices >= 2**15:
            raise ValueError("the graph is too large for distances")
        blocks = np.arange(partition.blocks)
        within = (self.first_block[:, None] <= blocks) & (blocks <= self.last_block[:, None])
        self.vertex, self.block = np.array(np.nonzero(within), np.int32)
        self.order = len(self.vertex) + 1

    def far(self, rows: Rows = ALL, columns: Rows = ALL) -> Mask:
        """Like the other masks, it leaves out the constant: its row i is row i+1 of Y."""
        graph, vertex, block = self.graph, self.vertex, self.block
        if (spacing := self.spacing) is None:
            adjacent = np.zeros((graph.vertices, graph.vertices), dtype=bool)
            adjacent[np.repeat(np.arange(graph.vertices), graph.degrees), graph.neighbours] = True
            apart = np.abs(block[rows, None] - block[columns]) > self.partition.reach
            return adjacent[vertex[rows]].take(vertex[columns], axis=1) & apart
        ends = np.cumsum([0, *self.partition.sizes])
        low, high = ends[block], ends[block + 1] - 1
        if spacing.windows:
            first, last = spacing.windows
            low, high = np.maximum(low, first[vertex]), np.minimum(high, last[vertex])
        low, high = low.astype(np.int16), high.astype(np.int16)
        allowed = np.minimum(spacing.distances * max(1, spacing.candidate), graph.vertices)
        np.fill_diagonal(allowed, graph.vertices)
        allowed = allowed.astype(np.int16)[vertex[rows]].take(vertex[columns], axis=1)
        return (
            np.maximum(low[rows, None] - high[columns], low[columns] - high[rows, None]) > allowed
        )

    def cost(self) -> Matrix:
        """C: a half in both places of each far pair."""
        return np.where(bordered(self.far()), 0.5, 0.0)

    def equations(self) -> Matrix:
        """T: each vertex lies in one block, and each block has its size."""
        vertices, columns = self.graph.vertices, np.arange(1, self.order)
        rows = np.zeros((vertices + self.partition.blocks, self.order))
        rows[self.vertex, columns] = rows[vertices + self.block, columns] = 1
        rows[:, 0] = [-1] * vertices + [-size for size in self.partition.sizes]
        return rows

    def exclusive(self, rows: Rows = ALL, columns: Rows = ALL) -> Mask:
        """The entries that are zero because they put one vertex in two blocks."""
        vertex, block = self.vertex, self.block
        return (vertex[rows, None] == vertex[columns]) & (block[rows, None] != block[columns])

    def signed(self, rows: Rows = ALL, columns: Rows = ALL) -> Mask:
        """The entries that have a sign constraint. Each joins two different vertices."""
        signed = self.vertex[rows, None] != self.vertex[columns]
        if self.signs == "far":
            signed &= np.abs(self.block[rows, None] - self.block[columns]) > self.partition.reach
            signed |= self.far(rows, columns)
        return signed & (self.signs != "none")


def bordered(mask: Mask) -> Mask:
    """With the constant's row and column, which no mask holds."""
    return np.pad(mask, (1, 0))
