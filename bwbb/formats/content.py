"""What a reader finds in a file, and the Input that is made of it."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bwbb.errors import InputError
from bwbb.graph import Graph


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
        above, values = self.rows < self.columns, self.values
        if values is not None and self.symmetry == "hermitian":
            values = np.where(above, values.conj(), values)
        elif values is not None and self.symmetry == "skew-symmetric":
            if values.dtype.kind == "i":  # The least 64-bit integer has no negative of that width.
                values = values.astype(object)
            values = np.where(above, -values, values)
        return replace(
            self,
            rows=np.maximum(self.rows, self.columns),
            columns=np.minimum(self.rows, self.columns),
            values=values,
        )

    def without_zeros(self) -> "Matrix":
        if self.values is None:
            return self
        kept = self.values != 0
        return replace(
            self, rows=self.rows[kept], columns=self.columns[kept], values=self.values[kept]
        )


@dataclass(frozen=True, eq=False)
class Edges:
    """The edges that a graph format lists, counted from 0, with their loops and repeats."""

    vertices: int
    tails: ArrayLike
    heads: ArrayLike
    labels: tuple[Hashable, ...] | None = None
    directed: bool = False


@dataclass(frozen=True, eq=False)
class Input:
    """A graph as it was read. `notes` say what was dropped or assumed.

    `labels[v]` is the name of vertex v, where the source has names. `matrix` holds the
    entries and values, where the source is a matrix.
    """

    name: str
    format: str
    graph: Graph = field(repr=False)
    labels: tuple[Hashable, ...] | None = field(default=None, repr=False)
    notes: tuple[str, ...] = ()
    matrix: Matrix | None = field(default=None, repr=False)


def build_input(
    name: str, format: str, content: Matrix | Edges, notes: list[str], drop_zeros: bool
) -> Input:
    if isinstance(content, Edges):
        graph = _graph_of_edges(content, notes)
        if drop_zeros:
            notes.append("Kept every edge, as --drop-zeros applies to matrices only.")
        return Input(name, format, graph, content.labels, tuple(notes))
    if content.values is not None and (zeros := int(np.count_nonzero(content.values == 0))):
        if drop_zeros:
            content = content.without_zeros()
            notes.append(f"Dropped {counted(zeros, 'stored zero')}.")
        else:
            notes.append(f"Kept {counted(zeros, 'stored zero')}, which --drop-zeros ignores.")
    graph = _graph_of_matrix(content, notes)
    return Input(name, format, graph, content.labels, tuple(notes), content)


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


def _graph_of_edges(edges: Edges, notes: list[str]) -> Graph:
    tails, heads = np.asarray(edges.tails), np.asarray(edges.heads)
    graph = Graph.from_edges(edges.vertices, tails, heads)
    if edges.directed:
        notes.append("Ignored the directions of edges.")
    if loops := int(np.count_nonzero(tails == heads)):
        notes.append(f"Dropped {counted(loops, 'loop')}.")
    if repeats := len(tails) - loops - graph.edges:
        notes.append(f"Merged {counted(repeats, 'repeated or reversed edge')}.")
    return graph


def _graph_of_matrix(matrix: Matrix, notes: list[str]) -> Graph:
    graph = Graph.from_edges(matrix.size, matrix.rows, matrix.columns)
    if diagonal := int(np.count_nonzero(matrix.rows == matrix.columns)):
        notes.append(f"Ignored {counted(diagonal, 'diagonal entry', 'diagonal entries')}.")
    stored = len(matrix.rows) - diagonal
    distinct = graph.edges
    if matrix.symmetry == "general":
        if stored > distinct:
            keys = np.left_shift(matrix.rows, 32, dtype=np.int64)
            keys |= matrix.columns
            keys.sort()
            repeated = keys[1:][keys[1:] == keys[:-1]]
            distinct = stored - int(np.count_nonzero(repeated >> 32 != repeated & 0xFFFFFFFF))
        if unmatched := 2 * graph.edges - distinct:
            entries = counted(unmatched, "entry", "entries")
            notes.append(f"Symmetrised the pattern by mirroring {entries}.")
    if repeats := stored - distinct:
        notes.append(f"Merged {counted(repeats, 'repeated entry', 'repeated entries')}.")
    return graph
