"""What a reader finds in a file, and the Input that is made of it."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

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
        return Input(name, format, graph, content.labels, tuple(notes))
    if content.values is not None and (zeros := int(np.count_nonzero(content.values == 0))):
        if drop_zeros:
            content = content.without_zeros()
            notes.append(f"Dropped {counted(zeros, 'stored zero')}.")
        else:
            notes.append(f"Kept {counted(zeros, 'stored zero')}, which --drop-zeros ignores.")
    graph = _graph_of_matrix(content, notes)
    return Input(name, format, graph, None, tuple(notes), content)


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
            keys = (matrix.rows.astype(np.int64) << 32 | matrix.columns)[
                matrix.rows != matrix.columns
            ]
            keys.sort()
            distinct = 1 + int(np.count_nonzero(keys[1:] != keys[:-1]))
        if unmatched := 2 * graph.edges - distinct:
            entries = counted(unmatched, "entry", "entries")
            notes.append(f"Symmetrised the pattern by mirroring {entries}.")
    if repeats := stored - distinct:
        notes.append(f"Merged {counted(repeats, 'repeated entry', 'repeated entries')}.")
    return graph
