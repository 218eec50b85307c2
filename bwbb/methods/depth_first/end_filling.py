"""Branching on which vertex takes the next free position at an end of the order."""

from dataclasses import dataclass

from bwbb.graphs.graph import Integers, Table
from bwbb.kernels import helper
from bwbb.methods.interface import Strategy

ALL_POSITIONS = -1


@dataclass(frozen=True)
class DepthFirstStrategy(Strategy):
    end_positions: int
    """How many positions at the ends are filled before strong branching, or ALL_POSITIONS."""

    @property
    def stored_settings(self) -> tuple[int, int]:
        return self.end_positions, 0


@helper
def filled_positions(deadlines: Table) -> tuple[int, int]:
    """How many positions at the left and at the right end are filled. Both are n for an order."""
    size = deadlines.shape[1]
    left = right = size
    for vertex in range(size):
        if deadlines[0, vertex] + deadlines[1, vertex] >= size:  # The vertex is not yet placed.
            left = min(left, size - 1 - deadlines[1, vertex])
            right = min(right, size - 1 - deadlines[0, vertex])
    return left, right


@helper
def fill_an_end(
    starts: Integers, deadlines: Table, left: int, right: int, fills_all: bool
) -> tuple[int, int, int, int]:
    """Choose a vertex for the first free position at one end, given the `filled_positions`.

    A strategy that `fills_all` positions takes the end with fewer contenders, as that fails first.
    Any other takes the end that is less filled. Of the contenders, the vertex with the earliest
    deadline and then the least degree is chosen.

    Return the side, the vertex, the position counted from that side, and the number of contenders.
    """
    size = deadlines.shape[1]
    on_left = on_right = 0
    for vertex in range(size):
        if deadlines[0, vertex] + deadlines[1, vertex] >= size:
            on_left += 1 if left == size - 1 - deadlines[1, vertex] else 0
            on_right += 1 if right == size - 1 - deadlines[0, vertex] else 0
    prefers_right = on_left > on_right if fills_all else left > right
    side, position, contenders = (1, right, on_right) if prefers_right else (0, left, on_left)
    best, best_deadline, best_degree = 0, size, size
    for vertex in range(size):
        deadline = deadlines[side, vertex]
        if deadline > position and deadlines[1 - side, vertex] == size - 1 - position:
            degree = starts[vertex + 1] - starts[vertex]
            if deadline < best_deadline or (deadline == best_deadline and degree < best_degree):
                best, best_deadline, best_degree = vertex, deadline, degree
    return side, best, position, contenders
