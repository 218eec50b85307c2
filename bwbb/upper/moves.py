"""The compiled moves of the annealer."""

import numpy as np

from bwbb.compiled import kernel
from bwbb.graph import Integers


@kernel("UniTuple(i8, 2)(i4[::1], i4[::1], i4[::1], i4[::1], i8, f8, i8, i8, u8)")
def swap(
    starts: Integers,
    neighbours: Integers,
    order: Integers,
    position: Integers,
    candidate: int,
    temperature: float,
    radius: int,
    budget: int,
    state: int,
) -> tuple[int, int]:
    """Swap nearby vertices to lower the total excess of edge lengths over `candidate`."""
    tried = accepted = 0
    while budget > 0:
        state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        here = (np.int64(state >> np.uint64(33)) * len(order)) >> 31
        state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        there = here + 1 + ((np.int64(state >> np.uint64(33)) * radius) >> 31)
        budget -= 10
        if there >= len(order):
            continue
        u, v = order[here], order[there]
        change = 0
        for vertex, other, old, new in ((u, v, here, there), (v, u, there, here)):
            budget -= starts[vertex + 1] - starts[vertex]
            for index in range(starts[vertex], starts[vertex + 1]):
                if neighbours[index] != other:
                    at = position[neighbours[index]]
                    change += max(abs(at - new), candidate) - max(abs(at - old), candidate)
        tried += 1
        state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        if change <= 0 or np.exp(-change / temperature) * 2.0**64 > state:
            order[here], order[there], position[u], position[v] = v, u, there, here
            accepted += 1
    return tried, accepted
