"""Judges a `two-ends` leaf. docs/certificates.md gives the argument."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from bwbb.checker.metric import distances
from bwbb.checker.rejection import Oversized, Rejection
from bwbb.graphs.graph import Graph
from bwbb.model.two_ends_bytes import MAX_ORDER, PAIR_SCALE, decode

ENTRY_BYTES = 40
"""The memory that the check takes for each pair of vertices."""


def check_two_ends(
    graph: Graph, candidate: int, radius: int, data: bytes, require_memory: Callable[[int], None]
) -> None:
    size = graph.vertices
    end = (size - radius * candidate) // 2
    if end < 1:
        raise Rejection("its radius leaves no vertex at the ends")
    if size > MAX_ORDER:
        raise Oversized("its graph is oversized")
    require_memory(ENTRY_BYTES * size**2)
    far = np.array([distances(graph, vertex) > min(radius, size - 1) for vertex in range(size)])
    core = _core(far, end)
    if len(core) < 2 * end:
        return
    pairs, diagonal, total, balance = decode(data, len(core))
    below = np.tri(len(core), k=-1, dtype=bool)
    if ((pairs < 0) & (below | far[np.ix_(core, core)])).any():
        raise Rejection("its dual has a negative multiplier")
    for sign, vector, extra in (1, total, diagonal - 4 * end * total), (-1, balance, -diagonal):
        # Every entry is a whole number below 2**53 at every step, so float64 is exact.
        matrix = np.where(below, pairs + sign * pairs.T.astype(np.float64), 0)
        matrix += matrix.T
        matrix *= PAIR_SCALE
        matrix += vector[:, None]
        matrix += vector
        matrix[np.diag_indices(len(core))] += extra
        if not _is_negative_definite(matrix):
            raise Rejection("its dual gives no contradiction")


def _core(far: NDArray[np.bool_], end: int) -> NDArray[np.intp]:
    """The largest set of vertices in which each has at least `end` far partners."""
    kept, partners = np.ones(len(far), bool), far.sum(axis=1)
    while (leaving := kept & (partners < end)).any():
        kept &= ~leaving
        partners -= far[leaving].sum(axis=0)
    return np.flatnonzero(kept)


def _is_negative_definite(matrix: NDArray[np.float64]) -> bool:
    """Overwrites the matrix. The shift is over twice what the factorisation's rounding can hide."""
    matrix *= -1
    entries = [int(entry) for entry in matrix.diagonal()]
    if min(entries) <= 0:
        return False
    matrix[np.diag_indices(len(matrix))] -= 1 + (len(matrix) + 2) * sum(entries) // 2**52
    try:
        return bool(np.isfinite(np.linalg.cholesky(matrix).diagonal()).all())
    except np.linalg.LinAlgError:
        return False
