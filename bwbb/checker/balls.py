"""The vertices within h edges of each vertex, as bit sets, for shaving."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from bwbb.compiled import kernel
from bwbb.graph import Graph, Integers

Bits: TypeAlias = NDArray[np.uint64]

NO_BALLS: Bits = np.zeros((0, 0, 0), np.uint64)


def ball_table(graph: Graph, candidate: int, most_bytes: int) -> Bits | None:
    """Entry [h, v] is the ball of radius h around v. None if the table would be too large.

    It ends where balls stop growing, or where h * candidate positions would span the order.
    """
    size, words = graph.vertices, -(-graph.vertices // 64)
    needed = 1 + max(0, size - 2) // max(1, candidate)
    room = min(needed, most_bytes // max(1, 8 * size * words))
    if room < min(needed, 2):
        return None
    table, vertices = np.zeros((room, size, words), np.uint64), np.arange(size)
    table[0, vertices, vertices // 64] = np.uint64(1) << (vertices % 64).astype(np.uint64)
    for radius in range(1, room):
        table[radius] = table[radius - 1]
        _widen(graph.starts, graph.neighbours, table[radius - 1], table[radius])
        if np.array_equal(table[radius], table[radius - 1]):
            return table[:radius]
    return table if room == needed else None


@kernel("void(i4[::1], i4[::1], u8[:, ::1], u8[:, ::1])")
def _widen(starts: Integers, neighbours: Integers, balls: Bits, wider: Bits) -> None:
    for vertex in range(len(balls)):
        for arc in range(starts[vertex], starts[vertex + 1]):
            other = np.uint32(neighbours[arc])
            for word in range(balls.shape[1]):
                wider[vertex, word] |= balls[other, word]
