"""What a reader finds in a file, and the Input that is made of it."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bwbb.errors import InputError
from bwbb.formats.limits import check_size
from bwbb.formats.meshes.mesh import Mesh
from bwbb.formats.meshes.model import Model
from bwbb.graphs.graph import Graph


@dataclass(frozen=True, eq=False)
class Matrix:
    """The stored entries of a square matrix, counted from 0.

    Unless `symmetry` is "general", an entry off the diagonal also stands for its mirror image.
    A pattern has no `values`. Integers beyond 64 bits are Python objects. A `dense` matrix was
    stored in full, and only its nonzero entries are here.
    """

    size: int
    rows: NDArray[np.integer]
    columns: NDArray[np.integer]
    values: NDArray | None = None
    symmetry: str = "general"
    dense: bool = False
    labels: tuple[Hashable, ...] | None = None

    def in_lower_triangle(self) -> "Matrix":
        """Replace each entry above the diagonal by its mirror image, where it stands for one."""
        if self.symmetry == "general":
            return self
        values = self.values
        if values is not None:
            values = np.where(self.rows < self.columns, self._mirrored(values), values)
        return replace(
            self,
            rows=np.maximum(self.rows, self.columns),
            columns=np.minimum(self.rows, self.columns),
            values=values,
        )

    def in_general_storage(self) -> "Matrix":
        """With every mirror image stored, and all else as it is."""
        if self.symmetry == "general":
            return self
        apart, values = self.rows != self.columns, self.values
        return replace(
            self,
            rows=np.append(self.rows, self.columns[apart]),
            columns=np.append(self.columns, self.rows[apart]),
            values=None if values is None else np.append(values, self._mirrored(values[apart])),
            symmetry="general",
        )

    def in_full(self) -> "Matrix":
        """The general matrix: with mirror images, and with repeated entries added up."""
        rows, columns = self.rows.astype(np.int64), self.columns.astype(np.int64)
        values = np.ones(len(rows)) if self.values is None else self.values
        if values.dtype.kind not in "fc":
            values = (
                np.array([float(str(value)) for value in values])
                if values.dtype == object
                else values.astype(float)
            )
        if self.symmetry != "general":
            apart = rows != columns
            rows, columns = np.append(rows, columns[apart]), np.append(columns, rows[apart])
            values = np.append(values, self._mirrored(values[apart]))
        cells, cell = np.unique(rows << 32 | columns, return_inverse=True)
        sums = np.zeros(len(cells), dtype=values.dtype)
        with np.errstate(all="ignore"):
            np.add.at(sums, cell, values)
        return Matrix(self.size, cells >> 32, cells & 0xFFFFFFFF, sums)

    def without_zeros(self) -> "Matrix":
        return self if self.values is None else self.only(self.values != 0)

    def only(self, kept: NDArray[np.bool]) -> "Matrix":
        values = None if self.values is None else self.values[kept]
        return replace(self, rows=self.rows[kept], columns=self.columns[kept], values=values)

    def _mirrored(self, values: NDArray) -> NDArray:
        if self.symmetry == "skew-symmetric":
            # The least 64-bit integer has no negative of that width.
            return -(values.astype(object) if values.dtype.kind == "i" else values)
        return values.conj() if self.symmetry == "hermitian" else values


@dataclass(frozen=True, eq=False)
class Edges:
    """The edges that a graph format lists, counted from 0, with their loops and repeats."""

    vertices: int
    tails: ArrayLike
    heads: ArrayLike
    labels: tuple[Hashable, ...] | None = None
    directed: bool = False
    weights: NDArray | None = None

    @classmethod
    def of_elements(
        cls, vertices: int, blocks: list[NDArray], labels: tuple[Hashable, ...] | None
    ) -> "Edges":
        """Join the nodes in each row of each block, once."""
        check_size(vertices, sum(block.size * (block.shape[1] - 1) // 2 for block in blocks))
        pairs = [block[:, np.triu_indices(block.shape[1], 1)] for block in blocks]
        ends = (
            np.concatenate(
                [[], *(pair[:, end].ravel() for pair in pairs)], dtype=np.int32, casting="unsafe"
            )
            for end in (0, 1)
        )
        return cls(vertices, *Graph.from_edges(vertices, *ends).edge_ends(), labels)


@dataclass(frozen=True, eq=False)
class Input:
    """A graph as it was read. Every function takes it in place of a path."""

    name: str
    """The path, or a description of the object."""
    format: str
    """The name of the format that it was read as."""
    graph: Graph = field(repr=False)
    """It has `vertices`, `edges`, and the adjacency matrix `matrix()`."""
    labels: tuple[Hashable, ...] | None = field(default=None, repr=False)
    """The name of each vertex, where the source has names."""
    notes: tuple[str, ...] = ()
    """What the reader dropped or assumed."""
    # A matrix keeps its entries and values here, even those at or below the threshold.
    matrix: Matrix | None = field(default=None, repr=False)
    model: Model | None = field(default=None, repr=False)
    threshold: float | None = None
    # These are a matrix's notes without those on making it a graph, which separate orders do not.
    notes_on_entries: tuple[str, ...] | None = field(default=None, repr=False)

    def notes_for(self, separate: bool) -> tuple[str, ...]:
        return (
            self.notes_on_entries if separate and self.notes_on_entries is not None else self.notes
        )

    @property
    def mesh(self) -> Mesh | None:
        return self.model.mesh() if self.model else None


Content: TypeAlias = Matrix | Edges | Model


def weight_array(weights: Iterable[Any]) -> NDArray | None:
    """The weights of the edges, if any has one. The others weigh 1, as most formats define."""
    given = list(weights)
    if given and all(weight is None for weight in given):
        return None
    try:
        values = np.array([1 if weight is None else complex(weight) for weight in given], complex)
    except (TypeError, ValueError, OverflowError):
        raise InputError("the weight of an edge is not a number") from None
    return values if values.imag.any() else values.real


def edges_by_name(
    names: Sequence[Hashable], ends: Iterable[Hashable], directed: bool = False
) -> Edges:
    """The graph on `names` whose edges are consecutive pairs of `ends`."""
    index = {name: number for number, name in enumerate(names)}
    if len(index) < len(names):
        twice = next(name for number, name in enumerate(names) if index[name] != number)
        raise InputError(f"two nodes have the id {twice!r}")
    try:
        numbers = np.fromiter(map(index.__getitem__, ends), dtype=np.int32)
    except KeyError as error:
        raise InputError(f"an edge ends at {error}, which is not the id of a node") from None
    return Edges(len(names), numbers[0::2], numbers[1::2], tuple(names), directed)


def relabelled(edges: Edges, labels: Sequence[str], notes: list[str]) -> Edges:
    """Name the vertices by `labels`, unless those cannot tell every vertex apart."""
    if len(set(labels)) == len(labels) == edges.vertices:
        return replace(edges, labels=tuple(labels))
    if labels:
        notes.append("Ignored the labels, as some are missing or repeated.")
    return edges


def note_further_graphs(count: int, notes: list[str]) -> None:
    if count:
        notes.append(f"Read the first graph, and ignored {counted(count, 'further graph')}.")


def counted(count: int, one: str, many: str = "") -> str:
    return f"1 {one}" if count == 1 else f"{count:,} {many or one + 's'}"
