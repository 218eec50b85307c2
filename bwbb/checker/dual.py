"""The rigorous lower bound on minPart that a dual gives. docs/sdp.md has the format and the proof.

A partition is a 0/1 vector y: a constant 1, then one entry for each vertex and each block of its
window. It has n+1 ones and satisfies Ty = 0, and y'Cy counts its far edges. A dual is any symmetric
matrix S, with any nonnegative sum Q of triangle inequalities. Then y'Cy >= y'Sy + y'(C-S-Q)y, and
each term is bounded alone.

Matrix entries are multiples of GRID and stay below 2**53 * GRID, so their sums are exact.
"""

import math
import struct
import zlib
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from bwbb.graph import Graph, Integers
from bwbb.partition import Partition

Matrix: TypeAlias = NDArray[np.float64]

HEADER = struct.Struct("<4sIII")  # Magic, order, exponent, number of triangles.
MAGIC = b"BWD1"
MAX_ORDER = 8192
MAX_TRIANGLES = 2**20
MAX_EXPONENT = 30
GRID = 2.0**-MAX_EXPONENT
MAX_ENTRY = 2.0**19

# A triangle (kind, i, j, k) is a quadratic form in (1, y_i, y_j, y_k), nonnegative on 0/1 values.
TRIANGLE_FORMS = np.array(
    [
        [[0, 0, 0, 0], [0, 2, -1, -1], [0, -1, 0, 1], [0, -1, 1, 0]],
        [[2, 0, 0, 0], [0, -2, 1, 1], [0, 1, -2, 1], [0, 1, 1, -2]],
    ]
)


def dual_bound(
    graph: Graph, partition: Partition, first_block: Integers, last_block: Integers, data: bytes
) -> float:
    """A lower bound on the far edges of every partition within the windows; inf if there is none.

    Raises ValueError if `data` is not a dual of this relaxation.
    """
    if sum(partition.sizes) != graph.vertices or min(partition.sizes) < 1:
        raise ValueError("the sizes do not partition the vertices")
    if first_block.min() < 0 or last_block.max() >= partition.blocks:
        raise ValueError("a window lies outside the blocks")
    slack, triangles = decode(data, matrix_order(first_block, last_block))
    if not windows_fit(partition, first_block, last_block):
        return math.inf
    vertex, block = pairs(first_block, last_block)
    rest = cost_matrix(graph, partition, vertex, block) - slack
    rest -= triangle_matrix(triangles, len(slack))
    eigenvalue = _least_eigenvalue(rest, equations(partition, vertex, block))
    bound = _least_sum(slack, vertex) + (graph.vertices + 1) * eigenvalue
    return math.nextafter(float(bound), -math.inf)


def matrix_order(first_block: Integers, last_block: Integers) -> int:
    return 1 + int(np.maximum(last_block - first_block + 1, 0).sum(dtype=np.int64))


def windows_fit(partition: Partition, first_block: Integers, last_block: Integers) -> bool:
    """Hall's condition: no run of blocks is asked to hold more vertices than its size."""
    for start in range(partition.blocks):
        ends = np.sort(last_block[first_block >= start])
        held = np.searchsorted(ends, np.arange(start - 1, partition.blocks), side="right")
        if (held > np.cumsum([0, *partition.sizes[start:]])).any():
            return False
    return bool((first_block <= last_block).all())


def pairs(first_block: Integers, last_block: Integers) -> tuple[Integers, Integers]:
    """The vertex and the block of y[1], y[2], ..., sorted by vertex and then by block."""
    widths = np.maximum(last_block - first_block + 1, 0)
    vertex = np.repeat(np.arange(len(widths)), widths)
    block = np.arange(len(vertex)) - (np.cumsum(widths) - widths - first_block)[vertex]
    return vertex.astype(np.int32), block.astype(np.int32)


def cost_matrix(graph: Graph, partition: Partition, vertex: Integers, block: Integers) -> Matrix:
    """C: a half in both places where two entries of y make an edge far."""
    adjacent = np.zeros((graph.vertices, graph.vertices), dtype=bool)
    adjacent[np.repeat(np.arange(graph.vertices), graph.degrees), graph.neighbours] = True
    far = adjacent[vertex][:, vertex] & (np.abs(block[:, None] - block) > partition.reach)
    return np.pad(far, (1, 0)) * 0.5


def equations(partition: Partition, vertex: Integers, block: Integers) -> Matrix:
    """T: each vertex lies in one block, and each block has its size."""
    vertices = sum(partition.sizes)
    rows = np.zeros((vertices + partition.blocks, len(vertex) + 1))
    columns = np.arange(1, len(vertex) + 1)
    rows[vertex, columns] = rows[vertices + block, columns] = 1
    rows[:, 0] = [-1] * vertices + [-size for size in partition.sizes]
    return rows


def triangle_matrix(triangles: Matrix, order: int) -> Matrix:
    """Q: the sum of the forms of the rows (kind, i, j, k, multiplier)."""
    places = triangles[:, :4].astype(np.int64)
    forms = TRIANGLE_FORMS[places[:, 0]] * triangles[:, 4, None, None]
    places[:, 0] = 0
    total = np.zeros((order, order))
    np.add.at(total, (places[:, :, None], places[:, None, :]), forms)
    return total


def decode(data: bytes, order: int) -> tuple[Matrix, Matrix]:
    """S, and the triangles as rows (kind, i, j, k, multiplier)."""
    if len(data) < HEADER.size or data[: len(MAGIC)] != MAGIC:
        raise ValueError("the data is not a dual")
    _, stated_order, exponent, count = HEADER.unpack_from(data)
    if stated_order != order:
        raise ValueError(f"the dual has order {stated_order}, but the relaxation has {order}")
    if order > MAX_ORDER or exponent > MAX_EXPONENT or count > MAX_TRIANGLES:
        raise ValueError("the dual is too large")
    entries = order * (order + 1) // 2
    length = 4 * (entries + 5 * count)
    stream = zlib.decompressobj()
    try:
        planes = stream.decompress(data[HEADER.size :], length + 1)
    except zlib.error as error:
        raise ValueError("the dual is damaged") from error
    if len(planes) != length or not stream.eof or stream.unused_data:
        raise ValueError("the dual has the wrong length")
    numbers = np.frombuffer(planes, dtype=np.uint8).reshape(4, -1).T.copy().view("<i4").ravel()
    slack = np.zeros((order, order))
    lower = np.tri(order, dtype=bool)
    slack[lower] = slack.T[lower] = numbers[:entries] * 2.0**-exponent
    triangles = numbers[entries:].reshape(count, 5) * np.array([1, 1, 1, 1, 2.0**-exponent])
    if (triangles < 0).any() or (triangles[:, :4] >= [2, order, order, order]).any():
        raise ValueError("the dual has a bad triangle")
    if max(slack.max(), -slack.min(), 2 * triangles[:, 4].sum()) > MAX_ENTRY:
        raise ValueError("the dual's entries are too large")
    return slack, triangles


def _least_sum(slack: Matrix, vertex: Integers) -> Fraction:
    """At most y'Sy: each vertex, and each two vertices, take the blocks that cost them least."""
    starts = np.flatnonzero(np.diff(vertex, prepend=-1))
    least = np.minimum.reduceat(np.minimum.reduceat(slack[1:, 1:], starts), starts, axis=1)
    np.fill_diagonal(least, np.minimum.reduceat((slack.diagonal() + 2 * slack[0])[1:], starts))
    total = sum(sum(row.tolist()) for row in (least / GRID).astype(np.int64))
    return Fraction(slack[0, 0]) + total * Fraction(GRID)


def _least_eigenvalue(matrix: Matrix, rows: Matrix) -> Fraction:
    """At most y'My / y'y for every y with Ty = 0. Overwrites M.

    Adding T'W + W'T changes no such y'My, and M - shift*I is LL' plus a small remainder. The
    result holds for any W, shift and L, so the routines that choose them need no trust.
    """
    order = len(matrix)
    # This W leaves M alone on the null space of T, and lifts the rest clear of its eigenvalues.
    inverse = np.linalg.pinv(rows @ rows.T, rtol=1e-13, hermitian=True) @ rows
    product = inverse @ matrix
    lift = 1 + np.abs(matrix.diagonal()).max()
    weights = (product @ rows.T @ inverse + lift * inverse) / 2 - product
    weights = np.rint(weights / GRID) * GRID
    if not (np.abs(rows).sum(axis=0).max() * np.abs(weights).max() <= MAX_ENTRY):
        raise ValueError("the dual's entries are too large")
    change = rows.T @ weights
    matrix += change
    matrix += change.T
    del change
    spectrum = np.linalg.eigvalsh(matrix)
    shift = math.floor((spectrum[0] - 1e-11 * np.abs(spectrum).max()) / GRID - 1) * GRID
    if not abs(shift) <= MAX_ENTRY:
        raise ValueError("the dual's entries are too large")
    matrix[np.diag_indices(order)] -= shift
    factor = np.linalg.cholesky(matrix)
    matrix -= factor @ factor.T
    # The product errs by at most order * 2**-53 * |L|^2, to first order. Doubling covers the
    # higher orders and the rounding of these two norms, and GRID covers underflow.
    error = 2 * (np.linalg.norm(matrix) + order * 2.0**-53 * np.linalg.norm(factor) ** 2) + GRID
    return Fraction(shift) - Fraction(float(error))
