"""The bipartite graph of a matrix's rows and columns, for ordering the two separately."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bwbb.graphs.graph import Graph, Integers, invert


def bipartite_graph(size: int, rows: ArrayLike, columns: ArrayLike) -> Graph:
    """Vertex i is row i, vertex n + j is column j, and each entry is an edge."""
    return Graph.from_edges(2 * size, rows, np.add(columns, size))


@dataclass(frozen=True, eq=False)
class RowsAndColumns(Graph):
    """A bipartite graph whose orders list all rows and then all columns.

    The bandwidth of such an order is `below + above`. It has a digest of its own, so the cache
    keeps its best order apart from that of the plain bipartite graph.
    """

    @property
    def size(self) -> int:
        return self.vertices // 2

    @cached_property
    def digest(self) -> str:
        plain = Graph(self.starts, self.neighbours).digest
        return hashlib.sha256(f"rows and columns of {plain}".encode()).hexdigest()

    def is_order(self, order: ArrayLike) -> bool:
        return super().is_order(order) and bool((np.asarray(order)[: self.size] < self.size).all())

    def bandwidth(self, order: ArrayLike | None = None) -> int:
        return sum(self.diagonals(np.arange(self.vertices) if order is None else order))

    def diagonals(self, order: ArrayLike) -> tuple[int, int]:
        """How many there are below the main one, and above it."""
        position, (rows, columns) = invert(order), self.edge_ends()
        offsets = position[columns] - self.size - position[rows]
        return -int(offsets.min(initial=0)), int(offsets.max(initial=0))

    def joined(self, row_order: Integers, column_order: Integers) -> Integers:
        return np.concatenate([row_order, column_order + self.size]).astype(np.int32)

    def parted(self, order: Integers) -> tuple[Integers, Integers]:
        """The rows and the columns, each as they come in any order of the bipartite graph."""
        return order[order < self.size], order[order >= self.size] - self.size

    def interleaved(self, order: Integers) -> Integers:
        """An order of the plain bipartite graph, with no edge longer than `below + above + 1`."""
        below, above = self.diagonals(order)
        places = 2 * np.arange(self.size)
        return order[np.argsort(np.append(places, places + ((below - above) | 1)))]
