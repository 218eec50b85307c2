"""Decides which entries and weights are edges, and makes the Input."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from bwbb.errors import InputError
from bwbb.formats.content import Content, Edges, Input, Matrix, counted
from bwbb.formats.meshes.model import Model
from bwbb.graphs.bipartite import bipartite_graph
from bwbb.graphs.graph import Graph, invert


def build_input(
    name: str,
    format: str,
    content: Content,
    notes: list[str],
    drop_zeros: bool,
    threshold: float | None,
    constraints: bool = False,
) -> Input:
    if isinstance(content, Model):
        edges_of_model = _edges_of_model(content, notes, constraints)
        input = build_input(name, format, edges_of_model, notes, drop_zeros, threshold)
        return replace(input, model=content)
    if constraints:
        notes.append("Added no edge, as --constraints applies to meshes only.")
    if isinstance(content, Edges):
        if content.weights is not None:
            return _weighted_input(name, format, content, notes, threshold)
        if threshold is not None:
            raise InputError("--threshold needs values or weights, and there are none")
        graph = _graph_of_edges(content, notes)
        if drop_zeros:
            notes.append("Kept every edge, as --drop-zeros applies to matrices only.")
        return Input(name, format, graph, content.labels, tuple(notes))
    if content.values is not None and (zeros := int(np.count_nonzero(content.values == 0))):
        if drop_zeros:
            content = content.without_zeros()
            notes.append(f"Dropped {counted(zeros, 'stored zero')}.")
        elif threshold is None:
            notes.append(f"Kept {counted(zeros, 'stored zero')}, which --drop-zeros ignores.")
    edges = (
        _without_blanks(content, notes) if threshold is None else _above(content, threshold, notes)
    )
    on_entries = tuple(notes)
    graph = _graph_of_matrix(edges, notes)
    input = Input(name, format, graph, content.labels, tuple(notes), content, threshold=threshold)
    return replace(input, notes_on_entries=on_entries)


def bipartite_of(input: Input) -> Graph:
    """The rows and columns, joined by the entries that count as edges and by the diagonal."""
    matrix = input.matrix
    if matrix is None:
        tails, heads = input.graph.edge_ends()
        matrix = Matrix(input.graph.vertices, tails, heads, symmetry="symmetric")
    elif input.threshold is None:
        matrix = _without_blanks(matrix, [])
    else:
        matrix = _above(matrix, input.threshold, [])
    matrix = matrix.in_general_storage()
    return bipartite_graph(matrix.size, matrix.rows, matrix.columns)


def is_far_from_symmetric(input: Input) -> bool:
    """Whether most entries lack a mirror image. A lone triangle stands for a symmetric matrix."""
    matrix = input.matrix
    if matrix is None or matrix.symmetry != "general" or input.threshold is not None:
        return False
    below = int(np.count_nonzero(matrix.rows > matrix.columns))
    above = int(np.count_nonzero(matrix.rows < matrix.columns))
    unmatched = 2 * input.graph.edges - below - above
    return min(below, above) > 0 and 2 * unmatched > below + above


def count_outside(input: Input, rows: ArrayLike, columns: ArrayLike, below: int, above: int) -> int:
    """How many nonzero entries, left out by the threshold, lie outside the band of these orders."""
    if input.threshold is None or input.matrix is None:
        return 0
    matrix = input.matrix.in_full()
    offsets = invert(columns)[matrix.columns] - invert(rows)[matrix.rows]
    is_outside = (offsets < -below) | (offsets > above)
    return int(np.count_nonzero(is_outside & (abs(np.asarray(matrix.values)) > 0)))


def _edges_of_model(model: Model, notes: list[str], constraints: bool) -> Edges:
    blocks, found = list(model.elements), model.constraints
    notes.append(f"Joined the nodes within each of {counted(sum(map(len, blocks)), 'element')}.")
    if found.count and constraints:
        blocks += found.blocks()
        notes.append(f"Joined the nodes of {counted(found.count, 'constraint')}.")
    elif found.count:
        left = counted(found.count, "constraint")
        notes.append(f"Left out {left} between nodes, which --constraints joins.")
    if names := ", ".join(dict.fromkeys(found.unresolved)):
        notes.append(f"Left out {names}, as bwbb cannot tell which nodes they couple.")
    return Edges.of_elements(len(model.numbers), blocks, model.labels)


def _weighted_input(
    name: str, format: str, edges: Edges, notes: list[str], threshold: float | None
) -> Input:
    """Without a threshold, weights are read only to drop those that are zero."""
    tails, heads = (np.asarray(ends, dtype=np.int32) for ends in (edges.tails, edges.heads))
    weights = np.asarray(edges.weights)
    kept = weights != 0 if threshold is None else abs(weights) > threshold
    if left := int(np.count_nonzero(~kept)):
        notes.append(f"Left out {counted(left, 'edge')} of weight at most {threshold or 0:g}.")
    strong = Edges(edges.vertices, tails[kept], heads[kept], directed=edges.directed)
    graph, matrix = _graph_of_edges(strong, notes), None
    if threshold is not None:
        keys = [
            one.astype(np.int64) << 32 | other for one, other in ((tails, heads), (heads, tails))
        ]
        has_both_ways = np.isin(keys[0][tails != heads], keys[1]).any()
        symmetry = "general" if edges.directed or has_both_ways else "symmetric"
        matrix = Matrix(edges.vertices, tails, heads, weights, symmetry, labels=edges.labels)
    return Input(name, format, graph, edges.labels, tuple(notes), matrix, threshold=threshold)


def _above(matrix: Matrix, threshold: float, notes: list[str]) -> Matrix:
    if matrix.values is None:
        raise InputError("--threshold needs values or weights, and this is a pattern")
    full = matrix.in_full()
    kept = abs(np.asarray(full.values)) > threshold
    left = counted(int(np.count_nonzero(~kept & (full.rows != full.columns))), "entry", "entries")
    notes.append(f"Left out {left} of absolute value at most {threshold:g}.")
    return full.only(kept)


def _without_blanks(matrix: Matrix, notes: list[str]) -> Matrix:
    """A full array with no zeros marks the missing edges by NaN, or by an infinite distance."""
    if not matrix.dense or matrix.values is None or matrix.values.dtype.kind not in "fc":
        return matrix
    apart = matrix.rows != matrix.columns
    blank = apart & ~np.isfinite(matrix.values)
    if not (blanks := int(np.count_nonzero(blank))):
        return matrix
    filled = int(np.count_nonzero(apart))
    entries = f"{counted(blanks, 'entry', 'entries')} of NaN or infinity"
    if filled * (1 if matrix.symmetry == "general" else 2) == matrix.size * (matrix.size - 1):
        notes.append(f"Took {entries} for no edge.")
        return matrix.only(~blank)
    if 2 * blanks > filled:
        raise InputError(
            f"has zeros, and also {entries}, which could be edges or none; write 0 for no edge, "
            "or say --threshold 0 to leave out NaN"
        )
    notes.append(f"Took {entries} for edges, since zeros mark the missing ones.")
    return matrix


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
