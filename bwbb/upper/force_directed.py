"""Force-directed placement: all vertices move at once along a line, whose points are positions.

An edge is a spring that is slack up to a given length. The vertices flow like a fluid that cannot
be compressed: every few rounds each is pushed towards its rank. With no slack this tends to a
spectral order. With slack near the bandwidth only the longest edges pull.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy import float32, uint32
from numpy.typing import NDArray

from bwbb.graphs.graph import Graph, Integers
from bwbb.kernels import helper, kernel
from bwbb.parameters import annealing as tuned
from bwbb.upper.layout import CALL_WORK, STEPS_PER_UNIT, Indices
from bwbb.upper.starts import Start

Reals = NDArray[np.float32]

# A round costs this many steps for each edge and each vertex.
EDGE_STEPS = 3
VERTEX_STEPS = 2.5
# This keeps what decays clear of subnormal numbers, on which some processors are very slow.
TRACE = float32(1e-20)


class Network(NamedTuple):
    """A vertex stands for `masses` positions, and an edge for a path of `lengths` edges."""

    tails: Integers
    heads: Integers
    lengths: Reals
    masses: Reals

    @property
    def round_work(self) -> float:
        return (EDGE_STEPS * len(self.tails) + VERTEX_STEPS * len(self.masses)) / STEPS_PER_UNIT

    def outline(self) -> Graph:
        return Graph.from_edges(len(self.masses), self.tails, self.heads)


def network_of(graph: Graph) -> Network:
    return Network(
        *graph.edge_ends(), np.ones(graph.edges, float32), np.ones(graph.vertices, float32)
    )


class Springs(NamedTuple):
    tails: Indices
    heads: Indices
    lengths: Reals
    # The share of a spring's move that falls to its tail.
    yielding: Reals
    tension: Reals


class Particles(NamedTuple):
    masses: Reals
    coordinate: Reals
    velocity: Reals
    # What the tensions add to the velocity, and where a vertex was before the springs acted.
    force: Reals
    coasted: Reals
    rank: Reals


class Bins(NamedTuple):
    """The mass before each bin. Bin i starts at the coordinate `origin + i / scale`."""

    before: Reals
    origin: float32
    scale: float32


class Stage(NamedTuple):
    slack: float32
    friction: float32
    # The rankings before this stage, and in it.
    done: int
    rankings: int
    # A vertex, or -1, and the coordinate at which it is held.
    pinned: int
    pin: float32


class ForceLayout:
    """A network in motion. `width` estimates the bandwidth of its current order."""

    def __init__(self, network: Network, start: Start, random: np.random.Generator) -> None:
        order, self._random = start.order, random
        self._pinned = int(order[start.pinned]) if start.pinned >= 0 else -1
        self._round = network.round_work
        count = len(network.tails)
        mixed = (
            np.arange(0, count, tuned.SHUFFLE_BLOCK)[:, None]
            + random.permutation(min(count, tuned.SHUFFLE_BLOCK))
        ).ravel()
        mixed = mixed[mixed < count]
        tails, heads = (ends[mixed].view(uint32) for ends in network[:2])
        lengths, masses = network.lengths[mixed], network.masses
        yielding = masses[heads] / (masses[tails] + masses[heads])
        self._edges = Springs(tails, heads, lengths, yielding, np.zeros_like(lengths))
        self._particles = Particles(masses, *np.zeros((5, len(masses)), float32))
        self.coordinate = self._particles.coordinate
        self.coordinate[order] = np.cumsum(masses[order]) - masses[order] / 2
        spans = abs(self.coordinate[tails] - self.coordinate[heads])
        self.width = float((spans / lengths).max(initial=1))

    def run(
        self, work: float, upper: float, first_slack: float, heat: float = 0
    ) -> Iterator[float]:
        """Give ever more slack and shake ever less, from these shares of the bandwidth."""
        particles, mass = self._particles, float(self._particles.masses.sum())
        ranking_work = tuned.ROUNDS_PER_RANKING * self._round
        total = max(tuned.MIN_RANKINGS, int(work / ranking_work))
        stages = min(tuned.FINE_STAGES, max(tuned.MIN_STAGES, work / tuned.MIN_STAGE_WORK))
        most = min(tuned.MAX_STAGE_RANKINGS, tuned.MAX_STAGE_WORK / ranking_work)
        rankings = max(1, int(min(total / stages, most)))
        damping = float(np.interp(first_slack, tuned.DAMPED_SLACKS, tuned.DAMPINGS))
        friction = min(
            max(tuned.MIN_FRICTION, damping / total / tuned.ROUNDS_PER_RANKING), tuned.MAX_FRICTION
        )
        pin = self.coordinate[self._pinned]
        for done, left in enumerate(np.linspace(1, 0, total // rankings).tolist()):
            upper = max(1, min(upper, self.width))
            share = tuned.LAST_SLACK - (tuned.LAST_SLACK - first_slack) * left**tuned.SLACK_POWER
            if heat:
                kick = heat * upper * max(0, 1.1 * left - 0.1) * (rankings * friction) ** 0.5
                particles.velocity[:] += kick * self._random.standard_normal(
                    len(particles.masses), float32
                )
            scale = min(len(particles.masses) / mass, tuned.RANK_BINS / upper)
            # The bins leave room for coordinates beyond either end.
            before = np.empty(int(1.5 * mass * scale) + 3, float32)
            bins = Bins(before, float32(-mass / 4), float32(scale))
            pinned = self._pinned if share < tuned.UNPINNED_SLACK else -1
            slack = float32(share * upper)
            stage = Stage(slack, float32(friction), done * rankings, rankings, pinned, pin)
            self.width = _flow(self._edges, particles, bins, stage)
            yield 2 * CALL_WORK + (rankings * tuned.ROUNDS_PER_RANKING + 1) * self._round


@helper
def _rank(particles: Particles, bins: Bins) -> None:
    masses, coordinate, _, _, _, rank = particles
    before, origin, scale = bins
    last = float32(len(before) - 2)
    for index in range(len(before)):
        before[index] = 0
    for vertex in range(len(rank)):
        rank[vertex] = min(last, max(float32(0), (coordinate[vertex] - origin) * scale))
    for vertex in range(len(rank)):
        before[uint32(rank[vertex]) + uint32(1)] += masses[vertex]
    total = float32(0)
    for index in range(len(before)):
        total += before[index]
        before[index] = total
    for vertex in range(len(rank)):
        at = uint32(rank[vertex])
        within = rank[vertex] - float32(at)
        rank[vertex] = before[at] + within * (before[at + uint32(1)] - before[at])


@kernel
def _flow(edges: Springs, particles: Particles, bins: Bins, stage: Stage) -> float:
    """Move for a stage. Returns the largest difference in rank, per length, along an edge."""
    tails, heads, lengths, yielding, tension = edges
    _, coordinate, velocity, force, coasted, rank = particles
    momentum, gain = float32(1 - stage.friction), float32(tuned.TENSION_GAIN * stage.friction)
    kept, stiffness = float32(1 - tuned.TENSION_LEAK * gain), float32(tuned.STIFFNESS)
    push, impulse = float32(tuned.RANK_PUSH), float32(tuned.RANK_IMPULSE / tuned.ROUNDS_PER_RANKING)
    slack = stiffness * stage.slack
    for ranking in range(stage.done, stage.done + stage.rankings):
        # Sweeping one way only makes some cycles flutter, ever more widely.
        first, step = (len(tails) - 1, -1) if ranking % 2 else (0, 1)
        for _ in range(tuned.ROUNDS_PER_RANKING):
            for vertex in range(len(rank)):
                velocity[vertex] = momentum * velocity[vertex] + force[vertex]
                coordinate[vertex] += velocity[vertex]
                coasted[vertex] = coordinate[vertex]
            for index in range(len(tails)):
                edge = uint32(first + step * index)
                tail, head, held = tails[edge], heads[edge], tension[edge]
                here, there, reach = coordinate[tail], coordinate[head], slack * lengths[edge]
                wanted = held + stiffness * (there - here)
                move = wanted - min(max(wanted, -reach), reach) - held
                tails_move = move * yielding[edge]
                coordinate[tail], coordinate[head] = here + tails_move, there + tails_move - move
                tension[edge] = kept * held + gain * move + TRACE
            for vertex in range(len(rank)):
                move = coordinate[vertex] - coasted[vertex]
                velocity[vertex] += move
                force[vertex] = kept * force[vertex] + gain * move + TRACE
            if stage.pinned >= 0:
                coordinate[stage.pinned], velocity[stage.pinned] = stage.pin, 0
        _rank(particles, bins)
        for vertex in range(len(rank)):
            offset = rank[vertex] - coordinate[vertex]
            coordinate[vertex] += push * offset
            velocity[vertex] += impulse * offset

    longest = float32(0)
    for index in range(len(tails)):
        longest = max(longest, abs(rank[tails[index]] - rank[heads[index]]) / lengths[index])
    return float(longest)
