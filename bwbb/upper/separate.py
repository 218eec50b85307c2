"""Anneals a row order and a column order together, for the least `below + above`.

A trial fixes how the diagonals are shared between the two sides. It then swaps rows with rows, and
columns with columns, to shorten the entries that lie outside a band one narrower than its best.
"""

import threading
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy import uint32

from bwbb.graphs.bipartite import RowsAndColumns
from bwbb.graphs.graph import Integers
from bwbb.kernels import Record, helper, kernel
from bwbb.kernels.random import bits, next_state
from bwbb.parameters import separate as tuned
from bwbb.upper.elite import EliteSet
from bwbb.upper.layout import CALL_WORK, STEPS_PER_UNIT, Arrangement, lay_out
from bwbb.upper.swaps import BASE_WEIGHT, EXPONENTIAL, VERTEX_STEPS, Violations, no_violations
from bwbb.upper.trial import scan_work

PROPOSAL_STEPS = 12
EVALUATION_STEPS = 40
"""What proposing and evaluating a swap cost, in steps, besides visiting the neighbours."""


class Band(Record):
    below: int
    above: int
    """With `below`, the band that the swaps aim at."""
    width: int
    """The least `below + above` that this trial has reached."""


class Aim(NamedTuple):
    ceiling: int
    """The band is kept narrower than this, as well as than the trial's own best."""
    lean: float
    """The part of the band that lies below the diagonal."""
    temperature: float
    weight_gain: int
    """What each pass adds to the weight of an entry outside the band."""


class SeparateAnnealer:
    """Several threads may each run `steps`, and share the elite orders."""

    def __init__(self, graph: RowsAndColumns, seed: int) -> None:
        self._graph, self._scan = graph, scan_work(graph)
        self._elite = EliteSet(np.random.default_rng(seed))
        self._starts: list[Integers] = []
        self._work = 0.0
        self._lock = threading.Lock()
        self.best = np.arange(graph.vertices, dtype=np.int32)
        self.width = graph.bandwidth()

    def offer(self, order: Integers) -> None:
        """Take a start. It gets a trial even if it is wide, as its shape may be the better one."""
        self._starts.append(order)
        width = self._graph.bandwidth(order)
        self._note(width, order)
        self._elite.admit(width, order)

    def steps(self, random: np.random.Generator) -> Iterator[float]:
        while True:
            work = tuned.MIN_TRIAL_PASSES * self._scan + tuned.TRIAL_GROWTH * self._work
            with self._lock:
                parent = None if self._starts else self._elite.draw()
                start = parent[1] if parent else self._starts.pop()
            below, above = self._graph.diagonals(start)
            lean = below / max(1, below + above)
            heat = tuned.WARM
            if parent:
                lean = min(1, max(0, random.normal(lean, tuned.LEAN_SPREAD * random.random())))
                heat *= (tuned.HOT / tuned.WARM) ** random.random()
            arrangement, band = lay_out(self._graph, start), Band(width=2**31)
            for step in self._trial(arrangement, band, work, lean, heat, random):
                self._work += step
                if band.width < self.width:
                    self._note(band.width, start[arrangement.best])
                yield step
            with self._lock:
                self._elite.admit(band.width, start[arrangement.best], parent)

    def _note(self, width: int, order: Integers) -> None:
        with self._lock:
            if width < self.width:
                self.best, self.width = order, width

    def _trial(
        self,
        arrangement: Arrangement,
        band: Band,
        work: float,
        lean: float,
        heat: float,
        random: np.random.Generator,
    ) -> Iterator[float]:
        """Cool for `work`, and then weight the entries for as long as that gains."""
        violations, stage_work = no_violations(arrangement), max(0.3, 5 * self._scan, work / 200)

        def run(aim: Aim) -> float:
            budget, state = int(stage_work * STEPS_PER_UNIT), random.bit_generator.random_raw()
            steps = _swap(arrangement, violations, band, aim, budget, np.uint64(state))
            return CALL_WORK + steps / STEPS_PER_UNIT

        hot = max(tuned.COLD, heat * self.width)
        for stage, temperature in enumerate(
            np.geomspace(hot, tuned.COLD, 2 + int(work / stage_work))
        ):
            yield run(Aim(int(tuned.COOLING_TARGET * self.width) + 1, lean, temperature, 0))
            if not stage:  # The start itself has been recorded, and must not count as a result.
                band.width = 2**31
        idle = 0.0
        while idle < tuned.PATIENCE * work:
            before = band.width
            yield (step := run(Aim(before, lean, tuned.COLD, tuned.WEIGHT_GAIN)))
            idle = 0 if band.width < before else idle + step


@helper
def _reaches(band: Band, vertex: int, size: int) -> tuple[int, int]:
    """How far before and after its own position a vertex's neighbours may lie.

    The columns' positions run from n, and this includes that shift.
    """
    if vertex < size:
        return band.below - size, band.above + size
    return band.above + size, band.below - size


@helper
def _change(arrangement: Arrangement, weights: Integers, band: Band, vertex: int, new: int) -> int:
    starts, neighbours, _, position, _ = arrangement
    before, after = _reaches(band, vertex, len(position) // 2)
    old, change = position[vertex], 0
    for arc in range(starts[vertex], starts[vertex + 1]):
        at = position[neighbours[arc]]
        excess = max(0, new - before - at, at - new - after)
        change += weights[arc] * (excess - max(0, old - before - at, at - old - after))
    return change


@helper
def _survey(arrangement: Arrangement, violations: Violations, band: Band, gain: int) -> int:
    """Find each vertex's window, weight the entries outside the band, and keep a narrower order.

    Return how many vertices have such an entry.
    """
    starts, neighbours, order, position, best = arrangement
    weights, first, last, load, violated = violations
    size, count, below, above = len(order) // 2, 0, 0, 0
    for vertex in range(2 * size):
        here, lowest, highest = position[vertex], 4 * size, -2 * size
        before, after = _reaches(band, vertex, size)
        for arc in range(starts[vertex], starts[vertex + 1]):
            lowest = min(lowest, position[neighbours[arc]])
            highest = max(highest, position[neighbours[arc]])
        first[vertex], last[vertex], load[vertex] = highest - after, lowest + before, 0
        if vertex < size:
            below, above = max(below, here + size - lowest), max(above, highest - size - here)
        if not first[vertex] <= here <= last[vertex]:
            violated[count], count = vertex, count + 1
            for arc in range(starts[vertex], starts[vertex + 1]):
                at = position[neighbours[arc]]
                excess = max(0, here - before - at, at - here - after)
                weights[arc] += gain if excess else 0
                load[vertex] += weights[arc] * excess
    if below + above < band.width:
        band.width = below + above
        for place in range(2 * size):
            best[place] = order[place]
    return count


@kernel
def _swap(
    arrangement: Arrangement,
    violations: Violations,
    band: Band,
    aim: Aim,
    budget: int,
    state: np.uint64,
) -> int:
    """Swap for about `budget` steps, and return the steps taken."""
    starts, neighbours, order, position, _ = arrangement
    weights, first, last, load, violated = violations
    size, steps = len(order) // 2, 0
    scan_steps = VERTEX_STEPS * len(order) + len(neighbours)
    state = next_state(state)
    turn = bits(state, 33, 31) % len(order)
    while True:
        width = max(0, min(band.width, aim.ceiling) - 1)
        band.below = int(aim.lean * width + 0.5)
        band.above = width - band.below
        state = next_state(state)
        if aim.weight_gain and bits(state, 33, 31) % tuned.PASSES_PER_DECAY == 0:
            for arc in range(len(weights)):
                weights[arc] -= (weights[arc] - 1) // BASE_WEIGHT
        count = _survey(arrangement, violations, band, aim.weight_gain)
        steps += scan_steps
        if steps >= budget:
            return steps
        end = steps + tuned.SWAP_STEPS_PER_PASS * scan_steps if count else steps
        while steps < end:
            steps += PROPOSAL_STEPS
            state = next_state(state)
            if aim.weight_gain and bits(state, 23, 10) < tuned.FOCUSED_SWAPS:
                mover = int(violated[uint32(bits(state, 33, 31) * count >> 31)])
            else:
                mover = turn = turn + 1 if turn + 1 < len(order) else 0
            state = next_state(state)
            here, fraction = int(position[uint32(mover)]), bits(state, 48, 16)
            distance = 1 + (width * fraction * fraction >> 32)
            there = here + distance if bits(state, 47, 1) else here - distance
            if not 0 <= (there if mover < size else there - size) < size:
                continue
            other = int(order[uint32(there)])
            allowed = aim.temperature * EXPONENTIAL[uint32(bits(state, 37, 10))]
            outside = max(first[mover] - there, there - last[mover], 0)
            outside += max(first[other] - here, here - last[other], 0)
            if BASE_WEIGHT * outside - load[mover] - load[other] > allowed:
                continue
            change = _change(arrangement, weights, band, mover, there)
            change += _change(arrangement, weights, band, other, here)
            steps += EVALUATION_STEPS + 2 * int(starts[mover + 1] - starts[mover])
            if change <= allowed:
                order[here], order[there] = other, mover
                position[mover], position[other] = there, here
