"""The SDP for a graph, a partition and block windows."""

import zlib
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bwbb.checker import dual
from bwbb.checker.dual import Matrix
from bwbb.graph import Graph, Integers
from bwbb.partition import Partition

Signs: TypeAlias = Literal["none", "far", "all"]

# Only a bound above this counts as positive, so that a check on another machine agrees.
MARGIN = 1e-4
NO_TRIANGLES = np.zeros((0, 5))


class Relaxation:
    """Row 0 of Y is the constant 1. Row i+1 is the pair "`vertex[i]` lies in `block[i]`"."""

    def __init__(
        self,
        graph: Graph,
        partition: Partition,
        first_block: ArrayLike | None = None,
        last_block: ArrayLike | None = None,
        signs: Signs = "all",
    ) -> None:
        self.graph, self.partition, self.signs = graph, partition, signs
        self.first_block, self.last_block = _windows(graph, partition, first_block, last_block)
        self.vertex, self.block = dual.pairs(self.first_block, self.last_block)
        self.order = len(self.vertex) + 1

    @cached_property
    def feasible(self) -> bool:
        return dual.windows_fit(self.partition, self.first_block, self.last_block)

    def cost(self) -> Matrix:
        return dual.cost_matrix(self.graph, self.partition, self.vertex, self.block)

    def exclusive(self) -> NDArray[np.bool_]:
        """The entries of Y that are zero because they put one vertex in two blocks."""
        clash = (self.vertex[:, None] == self.vertex) & (self.block[:, None] != self.block)
        return np.pad(clash, (1, 0))

    def signed(self) -> NDArray[np.bool_]:
        """The entries of Y that have a sign constraint. Each joins two different vertices."""
        least_gap = {"all": 0, "far": self.partition.reach + 1, "none": self.partition.blocks}
        apart = np.abs(self.block[:, None] - self.block) >= least_gap[self.signs]
        return np.pad(apart & (self.vertex[:, None] != self.vertex), (1, 0))

    def rows_in(self, wider: "Relaxation") -> NDArray[np.intp] | None:
        """Where this relaxation's rows lie among those of `wider`, if they all do."""
        blocks = self.partition.blocks
        if (wider.graph.vertices, wider.partition.blocks) != (self.graph.vertices, blocks):
            return None
        rows = np.zeros((self.graph.vertices, blocks), dtype=np.intp)
        rows[wider.vertex, wider.block] = np.arange(1, wider.order)
        found = rows[self.vertex, self.block]
        return np.append(0, found) if found.all() else None

    def bound(self, data: bytes) -> float:
        return dual.dual_bound(self.graph, self.partition, self.first_block, self.last_block, data)

    def encode(self, slack: NDArray, triangles: Matrix, loss: float) -> bytes:
        """A dual's bytes, on the coarsest grid that costs its bound about `loss`."""
        entries = slack[np.tri(self.order, dtype=bool)].astype(np.float64)
        # Rounding errors act like a random matrix, whose norm is the root of its entries a row.
        per_row = 1 + (2 * np.count_nonzero(entries) + 9 * len(triangles)) / self.order
        wanted = np.ceil(np.log2((self.graph.vertices + 1) * np.sqrt(per_row) / loss))
        largest = max(1.0, np.abs(entries).max(), triangles[:, 4].max(initial=0))
        exponent = int(max(0, min(wanted, dual.MAX_EXPONENT - np.ceil(np.log2(largest)))))
        scaled = triangles * [1, 1, 1, 1, 2.0**exponent]
        numbers = np.rint(np.append(entries * 2.0**exponent, scaled)).astype("<i4")
        planes = numbers.view(np.uint8).reshape(-1, 4).T.tobytes()
        header = dual.HEADER.pack(dual.MAGIC, self.order, exponent, len(triangles))
        return header + zlib.compress(planes, 1)


def nearly_mirrored(partition: Partition, first_block: Integers, last_block: Integers) -> bool:
    """Whether reversing the blocks keeps every window, and every size to within one."""
    sizes = np.array(partition.sizes)
    return bool(
        (np.abs(sizes - sizes[::-1]) <= 1).all()
        and (first_block + last_block == partition.blocks - 1).all()
    )


def _windows(
    graph: Graph, partition: Partition, first_block: ArrayLike | None, last_block: ArrayLike | None
) -> tuple[Integers, Integers]:
    first = 0 if first_block is None else first_block
    last = partition.blocks - 1 if last_block is None else last_block
    return np.full(graph.vertices, first, np.int32), np.full(graph.vertices, last, np.int32)
