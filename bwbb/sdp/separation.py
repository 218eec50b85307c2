"""Finds the triangle inequalities that a matrix violates."""

import numpy as np
from numpy.typing import NDArray

from bwbb.model.relaxation import Relaxation

TOLERANCE = 1e-3


def violated_triangles(relaxation: Relaxation, primal: NDArray, count: int) -> NDArray[np.int64]:
    """The `count` most violated rows (kind, i, j, k), with the best i alone for each j < k.

    The three belong to different vertices: the sign constraints imply the other triangles.
    """
    own = primal.diagonal()[1:].astype(np.float32)
    joint = primal[1:, 1:].astype(np.float32)
    apart = relaxation.vertex[:, None] != relaxation.vertex
    rising = np.where(apart, joint, np.float32(-np.inf))
    falling = np.where(apart, -joint, np.float32(-np.inf))
    rows, amounts = [np.zeros((0, 4), dtype=np.int64)], [np.zeros(0, dtype=np.float32)]
    for second in range(len(own) - 1):
        thirds = np.arange(second + 1, len(own))
        tables = [(rising[second + 1 :] + (rising[second] - own), falling[second, thirds])]
        if second:  # This kind is symmetric, so i < j finds each once.
            rest = own[second] + own[thirds] + falling[second, thirds] - 1
            tables.append((falling[second + 1 :, :second] + (falling[second] + own)[:second], rest))
        for kind, (table, rest) in enumerate(tables):
            first = table.argmax(axis=1)
            amount = table[np.arange(len(thirds)), first] + rest
            found = np.flatnonzero(amount > TOLERANCE)
            members = np.broadcast_arrays(kind, first[found] + 1, second + 1, thirds[found] + 1)
            rows.append(np.column_stack(members))
            amounts.append(amount[found])
    return np.vstack(rows)[np.argsort(-np.concatenate(amounts), kind="stable")[:count]]
