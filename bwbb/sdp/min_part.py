"""Simulated annealing on minPart. Its value is an upper bound: zero shows that no SDP can help."""

import itertools

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bwbb import clock
from bwbb.graph import Adjacency, Graph, Integers, Table, invert
from bwbb.kernels import helper, kernel
from bwbb.model.partition import Partition

MOVES_PER_WORK = 50_000
LONGEST_RUN = 100 * MOVES_PER_WORK
STAGES = 32
COOL, COLD = 0.3, 0.1


def anneal_partition(
    graph: Graph,
    partition: Partition,
    seed: int,
    work: float,
    *,
    order: ArrayLike | None = None,
    deadline: float | None = None,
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
        if not best or left <= 0 or (deadline is not None and clock.now() >= deadline):
            break
        if run % 2:
            blocks, warmth = draw.permutation(best_blocks), heat
            moves = min(moves * 5 // 4, LONGEST_RUN)
        elif run == 0 and order is not None:
            blocks, warmth = best_blocks.copy(), COOL
        else:  # Hot runs seldom find the layered partitions that are best on hypercubes.
            blocks, warmth = partition.block_of(invert(_breadth_first(graph, draw))), COOL
        far = np.zeros((graph.vertices, partition.blocks), dtype=np.int32)
        found = blocks.copy()
        temperatures = np.geomspace(warmth, COLD, STAGES)
        stage = min(moves, left) // STAGES + 1
        arguments = (partition.reach, temperatures, stage, int(draw.integers(2**63)))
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
def _count(
    graph: Adjacency, far: Table, reach: int, vertex: int, block: int, change: np.int64
) -> None:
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
    state: int,
) -> None:
    """Swap vertices, keeping the best blocks in `found`. v would have far[v, b] far edges in b."""
    (starts, neighbours), vertices = graph, len(blocks)
    one = np.int64(1)  # A literal would compile the helper once more for each value.
    for vertex in range(vertices):
        _count(graph, far, reach, vertex, blocks[vertex], one)
    value = 0
    for vertex in range(vertices):
        value += far[vertex, blocks[vertex]]
    value //= 2
    best = value
    for temperature in temperatures:
        odds = np.exp(-1 / temperature)
        for _ in range(moves):
            state = state * 6364136223846793005 + 1442695040888963407
            first = ((state >> 40 & 0xFFFFFF) * vertices) >> 24
            second = ((state >> 16 & 0xFFFFFF) * vertices) >> 24
            here, there = blocks[first], blocks[second]
            if here == there:
                continue
            change = far[first, there] - far[first, here] + far[second, here] - far[second, there]
            if abs(here - there) > reach:
                for index in range(starts[first], starts[first + 1]):
                    if neighbours[index] == second:
                        change += 2  # Their own edge stays far, but was counted as mended twice.
            if change > 0:
                state = state * 6364136223846793005 + 1442695040888963407
                if change > 20 or (state >> 40 & 0xFFFFFF) >= odds**change * 2**24:
                    continue
            _count(graph, far, reach, first, here, -one)
            _count(graph, far, reach, first, there, one)
            _count(graph, far, reach, second, there, -one)
            _count(graph, far, reach, second, here, one)
            blocks[first], blocks[second] = there, here
            value += change
            if value < best:
                best = value
                for vertex in range(vertices):
                    found[vertex] = blocks[vertex]
                if best == 0:
                    return
