"""The one graph type: simple, undirected, with vertices 0 to n-1."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Integers: TypeAlias = NDArray[np.int32]
Table: TypeAlias = Annotated[Integers, 2]


class Adjacency(NamedTuple):
    """A graph as kernels take it."""

    starts: Integers
    neighbours: Integers


@dataclass(frozen=True, eq=False)
class Graph:
    """The neighbours of v are `neighbours[starts[v]:starts[v + 1]]`, in increasing order."""

    starts: Integers
    neighbours: Integers

    @classmethod
    def from_edges(cls, vertices: int, ones: ArrayLike, others: ArrayLike) -> "Graph":
        """Build a graph from pairs of vertices, dropping loops, duplicates and directions."""
        tails, heads = np.asarray(ones, dtype=np.int32), np.asarray(others, dtype=np.int32)
        if not (proper := tails != heads).all():
            tails, heads = tails[proper], heads[proper]
        # In place throughout: on a large graph, fresh memory costs more than the sort.
        keys = np.concatenate([tails, heads], dtype=np.int64)
        keys <<= 32
        keys[: len(heads)] |= heads
        keys[len(heads) :] |= tails
        keys.sort()
        fresh = np.ones(len(keys), dtype=bool)
        np.not_equal(keys[1:], keys[:-1], out=fresh[1:])
        if not fresh.all():
            keys = keys[fresh]
        neighbours = keys.astype(np.int32)
        keys >>= 32
        starts = np.zeros(vertices + 1, dtype=np.int32)
        np.cumsum(np.bincount(keys, minlength=vertices), out=starts[1:])
        return cls(starts, neighbours)

    @property
    def vertices(self) -> int:
        return len(self.starts) - 1

    @property
    def edges(self) -> int:
        return len(self.neighbours) // 2

    @property
    def adjacency(self) -> Adjacency:
        return Adjacency(self.starts, self.neighbours)

    @property
    def degrees(self) -> Integers:
        return np.diff(self.starts)

    @cached_property
    def digest(self) -> str:
        """SHA-256 of `starts` then `neighbours` as little-endian int32. It names the edge set."""
        digest = hashlib.sha256(self.starts.astype("<i4").tobytes())
        digest.update(self.neighbours.astype("<i4").tobytes())
        return digest.hexdigest()

    @property
    def is_regular(self) -> bool:
        return bool((self.degrees == self.degrees[:1]).all())

    def adjacent(self, vertex: int) -> Integers:
        return self.neighbours[self.starts[vertex] : self.starts[vertex + 1]]

    def edge_ends(self) -> tuple[Integers, Integers]:
        """Each edge once, as (tails, heads) with tail < head, in lexicographic order."""
        tails = np.repeat(np.arange(self.vertices, dtype=np.int32), self.degrees)
        forward = tails < self.neighbours
        return tails[forward], self.neighbours[forward]

    def bandwidth(self, order: ArrayLike | None = None) -> int:
        """The longest edge under `order`, or under the given numbering."""
        if not self.edges:
            return 0
        position = np.arange(self.vertices, dtype=np.int32) if order is None else invert(order)
        return int((np.repeat(position, self.degrees) - position[self.neighbours]).max())

    def profile(self, order: ArrayLike | None = None) -> int:
        """The sum over the vertices of how far each lies after its first neighbour."""
        position = np.arange(self.vertices, dtype=np.int32) if order is None else invert(order)
        return int(self.row_heights(position).sum(dtype=np.int64))

    def row_heights(self, position: NDArray[np.integer]) -> NDArray[np.integer]:
        """How far each vertex lies after its first neighbour, or 0 if it lies before them all."""
        heights, linked = np.zeros_like(position), self.degrees > 0
        first = np.minimum.reduceat(position[self.neighbours], self.starts[:-1][linked])
        heights[linked] = np.maximum(position[linked] - first, 0)
        return heights

    def is_order(self, order: ArrayLike) -> bool:
        """Whether `order` lists every vertex exactly once."""
        order = np.asarray(order)
        return order.shape == (self.vertices,) and np.array_equal(
            np.sort(order), np.arange(self.vertices)
        )

    def subgraph(self, members: ArrayLike) -> "Graph":
        """The subgraph induced by the increasing `members`. Its vertex i is `members[i]`."""
        members = np.asarray(members, dtype=np.int32)
        if len(members) == self.vertices:
            return self
        degrees = self.starts[members + 1] - self.starts[members]
        tails = np.repeat(np.arange(len(members)), degrees)
        offsets = np.repeat(self.starts[members] - (np.cumsum(degrees) - degrees), degrees)
        outer = self.neighbours[offsets + np.arange(len(tails))]
        heads = np.minimum(np.searchsorted(members, outer), len(members) - 1)
        inside = members[heads] == outer
        return Graph.from_edges(len(members), tails[inside], heads[inside])

    def matrix(self) -> "csr_array":
        """The adjacency matrix. It shares this graph's index arrays."""
        from scipy.sparse import csr_array  # Slow to import, and small graphs never need it.

        ones = np.ones(len(self.neighbours), dtype=np.int8)
        return csr_array((ones, self.neighbours, self.starts), shape=(self.vertices,) * 2)


def invert(order: ArrayLike) -> Integers:
    """Turn an order into its positions, or positions into their order."""
    order = np.asarray(order, dtype=np.int32)
    position = np.empty_like(order)
    position[order] = np.arange(len(order), dtype=np.int32)
    return position
