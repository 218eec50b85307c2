"""Simulated annealing on minPart. Its value is an upper bound: zero shows that no SDP can help."""

import itertools

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bwbb.graphs.graph import Adjacency, Graph, Integers, Table, invert
from bwbb.kernels import helper, kernel
from bwbb.kernels.random import bits, next_state
from bwbb.model.partition import Partition
from bwbb.parameters import sdp as tuned
from bwbb.system import clock

MOVES_PER_WORK = 50_000
LONGEST_RUN = 100 * MOVES_PER_WORK
"""A run cannot be interrupted, so it is kept to about a tenth of a second."""


def anneal_partition(
    graph: Graph,
    partition: Partition,
    seed: int,
    work: float,
    *,
    order: ArrayLike | None = None,
    stop_at: float | None = None,
) -> tuple[int, Integers]:
    """The fewest far edges found in `work` units, and the block of each vertex. Stops at zero.

    Hot runs from random blocks alternate with cool ones from breadth-first orders, or from `order`.
    """
    draw = np.random.default_rng(seed % 2**64)
    position = np.arange(graph.vertices) if order is None else invert(order)
    best_blocks = partition.block_of(position)
    best = far_edges(graph, partition, best_blocks)
    left = int(work * MOVES_PER_WORK)
    moves = 1000 * graph.vertices
    heat = 0.3 + 0.25 * float(np.sqrt(2 * graph.edges / graph.vertices))
    for run in itertools.count():
        if not best or left <= 0 or (stop_at is not None and clock.now() >= stop_at):
            break
        if run % 2:
            blocks, warmth = draw.permutation(best_blocks), heat
            moves = min(moves * 5 // 4, LONGEST_RUN)
        elif run == 0 and order is not None:
            blocks, warmth = best_blocks.copy(), tuned.MIN_PART_WARM
        else:  # Hot runs seldom find the layered partitions that are best on hypercubes.
            blocks, warmth = (
                partition.block_of(invert(_breadth_first(graph, draw))),
                tuned.MIN_PART_WARM,
            )
        far = np.zeros((graph.vertices, partition.blocks), dtype=np.int32)
        found = blocks.copy()
        temperatures = np.geomspace(warmth, tuned.MIN_PART_COLD, tuned.MIN_PART_STAGES)
        stage = min(moves, left) // tuned.MIN_PART_STAGES + 1
        arguments = (partition.reach, temperatures, stage, np.uint64(draw.integers(2**63)))
        _run(graph.adjacency, blocks, found, far, *arguments)
        if (value := far_edges(graph, partition, found)) < best:
            best, best_blocks = value, found
        left -= moves + 10 * graph.edges
    return best, best_blocks


def _breadth_first(graph: Graph, draw: np.random.Generator) -> list[int]:
    order: list[int] = []
    seen = [False] * graph.vertices
    for root in draw.permutation(graph.vertices).tolist():
        queue = [] if seen[root] else [root]
        seen[root] = True
        for vertex in queue:
            for other in graph.adjacent(vertex).tolist():
                if not seen[other]:
                    seen[other] = True
                    queue.append(other)
        order += queue
    return order


def far_edges(graph: Graph, partition: Partition, blocks: Integers) -> int:
    gaps = np.repeat(blocks, graph.degrees) - blocks[graph.neighbours]
    return int(np.count_nonzero(gaps > partition.reach))


@helper
def _count(graph: Adjacency, far: Table, reach: int, vertex: int, block: int, change: int) -> None:
    starts, neighbours = graph
    for other in range(far.shape[1]):
        if abs(other - block) > reach:
            for index in range(starts[vertex], starts[vertex + 1]):
                far[neighbours[index], other] += change


@kernel
def _run(
    graph: Adjacency,
    blocks: Integers,
    found: Integers,
    far: Table,
    reach: int,
    temperatures: NDArray[np.float64],
    moves: int,
    state: np.uint64,
) -> None:
    """Swap vertices, keeping the best blocks in `found`.

    `far[v, b]` is the number of far edges that v would have if it lay in block b.
    """
    (starts, neighbours), vertices = graph, len(blocks)
    for vertex in range(vertices):
        _count(graph, far, reach, vertex, blocks[vertex], 1)
    value = 0
    for vertex in range(vertices):
        value += far[vertex, blocks[vertex]]
    value //= 2
    best = value
    for temperature in temperatures:
        odds = np.exp(-1 / temperature)
        for _ in range(moves):
            state = next_state(state)
            first = (bits(state, 40, 24) * vertices) >> 24
            second = (bits(state, 16, 24) * vertices) >> 24
            here, there = blocks[first], blocks[second]
            if here == there:
                continue
            change = far[first, there] - far[first, here] + far[second, here] - far[second, there]
            if abs(here - there) > reach:
                for index in range(starts[first], starts[first + 1]):
                    if neighbours[index] == second:
                        change += 2  # Their own edge stays far, but was counted as mended twice.
            if change > 0:
                state = next_state(state)
                if change > 20 or bits(state, 40, 24) >= odds**change * 2**24:
                    continue
            _count(graph, far, reach, first, here, -1)
            _count(graph, far, reach, first, there, 1)
            _count(graph, far, reach, second, there, -1)
            _count(graph, far, reach, second, here, 1)
            blocks[first], blocks[second] = there, here
            value += change
            if value < best:
                best = value
                for vertex in range(vertices):
                    found[vertex] = blocks[vertex]
                if best == 0:
                    return
