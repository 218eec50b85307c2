"""The bytes of a dual: a symmetric matrix S, and multipliers of triangle inequalities."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

from bwbb.model.relaxation import Matrix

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
NO_TRIANGLES = np.zeros((0, 5))


def triangle_matrix(triangles: Matrix, order: int) -> Matrix:
    """Q: the sum of the forms of the rows (kind, i, j, k, multiplier)."""
    places = triangles[:, :4].astype(np.int64)
    forms = TRIANGLE_FORMS[places[:, 0]] * triangles[:, 4, None, None]
    places[:, 0] = 0
    total = np.zeros((order, order))
    np.add.at(total, (places[:, :, None], places[:, None, :]), forms)
    return total


def encode(slack: NDArray, triangles: Matrix, loss: float) -> bytes:
    """On the coarsest grid that costs the least eigenvalue about `loss`."""
    order = len(slack)
    entries = slack[np.tri(order, dtype=bool)].astype(np.float64)
    # Rounding errors act like a random matrix, whose norm is the root of its entries a row.
    per_row = 1 + (2 * np.count_nonzero(entries) + 9 * len(triangles)) / order
    wanted = np.ceil(np.log2(np.sqrt(per_row) / loss))
    largest = max(1.0, np.abs(entries).max(), triangles[:, 4].max(initial=0))
    exponent = int(max(0, min(wanted, MAX_EXPONENT - np.ceil(np.log2(largest)))))
    scaled = triangles * [1, 1, 1, 1, 2.0**exponent]
    numbers = np.rint(np.append(entries * 2.0**exponent, scaled)).astype("<i4")
    planes = numbers.view(np.uint8).reshape(-1, 4).T.tobytes()
    return HEADER.pack(MAGIC, order, exponent, len(triangles)) + zlib.compress(planes, 1)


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
