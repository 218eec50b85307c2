"""Anneals the profile, by sliding one vertex at a time along the order.

A vertex *owns* each row whose first entry it is. The profile is a constant less the sum over all
rows of their owners' positions. So sliding a vertex past another changes the profile by the
difference of the rows that the two own, and every place within reach can be priced in one sweep.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.graph import Graph, Integers
from bwbb.kernels import helper, kernel
from bwbb.kernels.random import bits, next_state
from bwbb.upper.layout import STEPS_PER_UNIT, Arrangement, lay_out

NOISE_VALUES = 2**12
MOVE_STEPS = 40
"""The cost of a move, besides its sweep and its neighbours."""


class Ownership(NamedTuple):
    owner: Integers
    """For each vertex, the first of itself and its neighbours."""
    owned: Integers
    """For each position, how many rows the vertex there owns."""
    changing: Integers
    """For each position, the rows that change owner as the moving vertex passes it. Kept at
    zero."""
    heirs: Integers
    """For each row of the moving vertex, the position at which it changes owner."""


class Heat(NamedTuple):
    temperature: float
    reach: int
    """The furthest that a vertex may slide."""
    noise: NDArray[np.float32]
    """Gumbel noise. The cheapest place, once this is added, is a draw by Boltzmann's weights."""


class Slider:
    def __init__(self, graph: Graph, start: Integers, random: np.random.Generator) -> None:
        self._start, self._random, self._next = start, random, 0
        self._arrangement, size = lay_out(graph, start), graph.vertices
        owner = (np.arange(size) - graph.row_heights(np.argsort(start))[start]).astype(np.int32)
        owned = np.bincount(owner, minlength=size).astype(np.int32)
        self._ownership = Ownership(owner, owned, *np.zeros((2, size + 1), np.int32))
        self._noise = random.gumbel(size=NOISE_VALUES + 2 * size + 1).astype(np.float32)

    @property
    def order(self) -> Integers:
        return self._start[self._arrangement.order]

    def run(self, work: float, temperature: float, reach: int) -> None:
        heat, state = Heat(temperature, reach, self._noise), self._random.bit_generator.random_raw()
        budget = int(work * STEPS_PER_UNIT)
        self._next = _slide(
            self._arrangement, self._ownership, heat, self._next, budget, np.uint64(state)
        )


@kernel
def _slide(
    arrangement: Arrangement,
    ownership: Ownership,
    heat: Heat,
    turn: int,
    budget: int,
    state: np.uint64,
) -> int:
    """Move the vertices in turn, from `turn` on, for `budget` steps. Return whose turn is next."""
    starts, neighbours, _, position, _ = arrangement
    _, owned, changing, heirs = ownership
    size, steps, noise = len(position), 0, heat.noise
    while steps < budget:
        vertex, turn = turn, turn + 1 if turn + 1 < size else 0
        here, degree = int(position[vertex]), int(starts[vertex + 1] - starts[vertex])
        state = next_state(state)
        fraction, luck = bits(state, 54, 10), bits(state, 40, 12) + size - here
        reach = 2 + (heat.reach * fraction * fraction >> 20)
        steps += MOVE_STEPS + 6 * degree + 3 * reach
        for index in range(degree + 1):
            row = int(neighbours[starts[vertex] + index]) if index < degree else vertex
            heirs[index] = _heir(arrangement, ownership, vertex, row)
            changing[heirs[index]] += 1
        best, best_price = here, -heat.temperature * noise[luck + here]
        cost, rows = 0, int(owned[here])
        for there in range(np.uint32(here + 1), np.uint32(min(size, here + reach + 1))):
            rows -= changing[there]
            cost += owned[there] - rows
            price = cost - heat.temperature * noise[np.uint32(luck + there)]
            if price < best_price:
                best, best_price = int(there), price
        cost, rows = 0, int(owned[here])
        for distance in range(1, min(here, reach) + 1):
            place = np.uint32(here - distance)
            rows += changing[place]
            cost += rows - owned[place]
            price = cost - heat.temperature * noise[np.uint32(luck + place)]
            if price < best_price:
                best, best_price = int(place), price
        for index in range(degree + 1):
            changing[heirs[index]] = 0
        if best != here:
            _move(arrangement, ownership, vertex, best)
            steps += 2 * abs(best - here) + 2 * degree
    return turn


@helper
def _heir(arrangement: Arrangement, ownership: Ownership, vertex: int, row: int) -> int:
    """The position of the row's first entry other than `vertex`, or n if it has none."""
    starts, neighbours, _, position, _ = arrangement
    if ownership.owner[row] != vertex:
        return int(position[ownership.owner[row]])
    first = len(position) if row == vertex else int(position[row])
    for arc in range(starts[row], starts[row + 1]):
        if neighbours[arc] != vertex:
            first = min(first, position[neighbours[arc]])
    return first


@helper
def _move(arrangement: Arrangement, ownership: Ownership, vertex: int, there: int) -> None:
    starts, neighbours, order, position, _ = arrangement
    owner, owned, _, heirs = ownership
    here, degree = int(position[vertex]), int(starts[vertex + 1] - starts[vertex])
    rows = int(owned[here])
    for index in range(degree + 1):
        row, heir = (
            int(neighbours[starts[vertex] + index]) if index < degree else vertex,
            heirs[index],
        )
        if here < heir <= there:
            owner[row], rows = order[heir], rows - 1
            owned[heir] += 1
        elif there <= heir < here:
            owner[row], rows = vertex, rows + 1
            owned[heir] -= 1
    direction = 1 if there > here else -1
    for place in range(here, there, direction):
        to, source = np.uint32(place), np.uint32(place + direction)
        order[to], owned[to] = order[source], owned[source]
        position[np.uint32(order[to])] = place
    order[there], owned[there], position[vertex] = vertex, rows, there
