"""Smaller networks that keep a graph's distances, and count its vertices as mass."""

from typing import NamedTuple

import numpy as np

from bwbb.graphs.graph import Adjacency, Graph, Integers
from bwbb.kernels import kernel
from bwbb.upper.breadth_first import grow
from bwbb.upper.force_directed import Network

# Centres of equal degree draw one of these lots. More are more random; fewer keep to the cache.
LOTS = 16
# Higher degrees count as this, so that the keys fit the 16 bits that NumPy sorts in linear time.
MAX_DEGREE = 2000


class Level(NamedTuple):
    """`cluster` takes each vertex of the graph to the network's vertex that stands for it."""

    network: Network
    cluster: Integers


def merge_twins(graph: Graph, random: np.random.Generator) -> Level:
    """Merge the vertices that have the same closed neighbourhood, as told by a hash."""
    marks = random.integers(2**64, size=graph.vertices, dtype=np.uint64)
    sums = np.zeros(len(graph.neighbours) + 1, np.uint64)
    np.cumsum(marks[graph.neighbours], out=sums[1:])
    hashes = marks + np.diff(sums[graph.starts])
    _, first, group = np.unique(hashes, return_index=True, return_inverse=True)
    # Clusters follow the graph's numbering, which keeps neighbours close in memory.
    cluster = np.argsort(np.argsort(first)).astype(np.int32)[group]
    return _contract(graph, cluster, np.zeros_like(cluster))


def merge_balls(graph: Graph, radius: int, random: np.random.Generator) -> Level:
    """Merge each vertex into the nearest of some centres, which lie over `radius` apart."""
    # Paths between clusters must pass their centres, and a high degree makes that less of a detour.
    classes = np.minimum(graph.degrees, MAX_DEGREE).astype(np.int16) * -LOTS
    classes += random.integers(LOTS, size=graph.vertices, dtype=np.int16)
    candidates = np.argsort(classes, kind="stable").astype(np.int32)
    distance = np.full_like(candidates, radius + 1)
    _cover(graph.adjacency, candidates, distance, np.empty_like(candidates), radius)
    forest = grow(graph, np.flatnonzero(distance == 0))
    return _contract(graph, forest.tree, forest.depth)


def _contract(graph: Graph, cluster: Integers, depth: Integers) -> Level:
    tails, heads = np.repeat(cluster, graph.degrees), cluster[graph.neighbours]
    across = np.flatnonzero(tails < heads)
    lengths = np.repeat(depth, graph.degrees)[across] + 1 + depth[graph.neighbours[across]]
    pairs = tails[across].astype(np.int64) << 32 | heads[across]
    by_pair = np.argsort(pairs)
    firsts = np.flatnonzero(np.diff(pairs[by_pair], prepend=-1))
    shortest = np.minimum.reduceat(lengths[by_pair], firsts).astype(np.float32)
    kept, masses = across[by_pair[firsts]], np.bincount(cluster).astype(np.float32)
    return Level(Network(tails[kept], heads[kept], shortest, masses), cluster)


@kernel
def _cover(
    graph: Adjacency, candidates: Integers, distance: Integers, queue: Integers, radius: int
) -> None:
    """Make a centre of each candidate whose `distance` to those before exceeds `radius`."""
    starts, neighbours = graph
    for centre in candidates:
        if distance[centre] > radius:
            distance[centre], queue[0], done, reached = 0, centre, 0, 1
            while done < reached:
                vertex, done = queue[done], done + 1
                for index in range(starts[vertex], starts[vertex + 1]):
                    if distance[neighbours[index]] > distance[vertex] + 1:
                        distance[neighbours[index]] = distance[vertex] + 1
                        queue[reached] = neighbours[index]
                        reached += 1
