"""Branching on which vertex takes the next position at an end."""

from bwbb.graph import Integers, Table
from bwbb.kernels import helper

PLACED, FILLED = -1, -2  # In place of a side: every vertex is placed, or enough positions filled.


@helper
def fill_an_end(starts: Integers, deadlines: Table, limit: int) -> tuple[int, int, int, int]:
    """Choose the first open position at the end that fewer vertices can take, and its most
    urgent vertex. Return (side, vertex, position, how many can take it).

    The side is FILLED if `limit` positions are.
    """
    size = deadlines.shape[1]
    left = right = size
    for vertex in range(size):
        if deadlines[0, vertex] + deadlines[1, vertex] >= size:
            left = min(left, size - 1 - deadlines[1, vertex])
            right = min(right, size - 1 - deadlines[0, vertex])
    if left == size or left + right >= limit:
        return PLACED if left == size else FILLED, 0, 0, 0
    on_left = on_right = 0
    for vertex in range(size):
        if deadlines[0, vertex] + deadlines[1, vertex] >= size:
            on_left += left == size - 1 - deadlines[1, vertex]
            on_right += right == size - 1 - deadlines[0, vertex]
    side = int(left > right) if limit < size else int(on_left > on_right)
    position, best, least = right if side else left, 0, size * size
    for vertex in range(size):
        if (
            deadlines[side, vertex] > position
            and deadlines[1 - side, vertex] == size - 1 - position
        ):
            urgency = deadlines[side, vertex] * size + starts[vertex + 1] - starts[vertex]
            if urgency < least:
                best, least = vertex, urgency
    return side, best, position, on_right if side else on_left
