"""The SDP for a graph, a partition and windows of blocks.

A partition is a 0/1 vector y: a constant 1, then one entry for each vertex and each block of its
window. It has n+1 ones and satisfies Ty = 0, and y'Cy counts its far edges. Y stands for yy'.
"""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bwbb.graph import Graph
from bwbb.model.partition import Partition

Matrix: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Signs: TypeAlias = Literal["none", "far", "all"]


class Relaxation:
    """Row 0 of Y is the constant 1. Row i+1 is the pair "`vertex[i]` lies in `block[i]`"."""

    def __init__(
        self,
        graph: Graph,
        partition: Partition,
        first_block: ArrayLike = 0,
        last_block: ArrayLike | None = None,
        signs: Signs = "all",
    ) -> None:
        self.graph, self.partition, self.signs = graph, partition, signs
        last_block = partition.blocks - 1 if last_block is None else last_block
        self.first_block, self.last_block = (
            np.full(graph.vertices, end, np.int32) for end in (first_block, last_block)
        )
        if sum(partition.sizes) != graph.vertices or min(partition.sizes) < 1:
            raise ValueError("the sizes do not partition the vertices")
        if self.first_block.min() < 0 or self.last_block.max() >= partition.blocks:
            raise ValueError("a window lies outside the blocks")
        blocks = np.arange(partition.blocks)
        within = (self.first_block[:, None] <= blocks) & (blocks <= self.last_block[:, None])
        self.vertex, self.block = np.array(np.nonzero(within), np.int32)
        self.order = len(self.vertex) + 1

    def cost(self) -> Matrix:
        """C: a half in both places where two entries of y make an edge far."""
        graph, vertex, block = self.graph, self.vertex, self.block
        adjacent = np.zeros((graph.vertices, graph.vertices), dtype=bool)
        adjacent[np.repeat(np.arange(graph.vertices), graph.degrees), graph.neighbours] = True
        far = adjacent[vertex][:, vertex] & (np.abs(block[:, None] - block) > self.partition.reach)
        return np.pad(far, (1, 0)) * 0.5

    def equations(self) -> Matrix:
        """T: each vertex lies in one block, and each block has its size."""
        vertices, columns = self.graph.vertices, np.arange(1, self.order)
        rows = np.zeros((vertices + self.partition.blocks, self.order))
        rows[self.vertex, columns] = rows[vertices + self.block, columns] = 1
        rows[:, 0] = [-1] * vertices + [-size for size in self.partition.sizes]
        return rows

    def exclusive(self) -> Mask:
        """The entries of Y that are zero because they put one vertex in two blocks."""
        clash = (self.vertex[:, None] == self.vertex) & (self.block[:, None] != self.block)
        return np.pad(clash, (1, 0))

    def signed(self) -> Mask:
        """The entries of Y that have a sign constraint. Each joins two different vertices."""
        least_gap = {"all": 0, "far": self.partition.reach + 1, "none": self.partition.blocks}
        apart = np.abs(self.block[:, None] - self.block) >= least_gap[self.signs]
        return np.pad(apart & (self.vertex[:, None] != self.vertex), (1, 0))
