"""An order for the counters of the clause model.

A counter is a balanced tree of partial sums. When each sum is over a tight cluster of vertices,
the learnt clauses can speak of whole regions, and meshes are refuted several times sooner.
"""

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.graph import Graph
from bwbb.parameters import clauses as tuned

_latest: dict[str, list[int]] = {}


def clustered_order(graph: Graph) -> list[int]:
    """Halve the graph along a small cut, then each half, and so on."""
    if (order := _latest.get(graph.digest)) is None:
        adjacency = np.zeros((graph.vertices,) * 2, dtype=np.float32)
        tails, heads = graph.edge_ends()
        adjacency[tails, heads] = adjacency[heads, tails] = 1
        order = _halve(adjacency, np.arange(graph.vertices), np.random.default_rng(0))
        _latest.clear()
        _latest[graph.digest] = order
    return order


def _halve(
    adjacency: NDArray[np.float32], members: NDArray[np.int64], random: np.random.Generator
) -> list[int]:
    if len(members) <= 2:
        return members.tolist()
    within = adjacency[np.ix_(members, members)]
    halves = [_grow_half(within, random) for _ in range(tuned.BISECTION_TRIES)]
    half = min(halves, key=lambda inside: within[inside][:, ~inside].sum())
    return _halve(adjacency, members[half], random) + _halve(adjacency, members[~half], random)


def _grow_half(adjacency: NDArray[np.float32], random: np.random.Generator) -> NDArray[np.bool_]:
    """Keep adding the vertex that enlarges the cut least. Older neighbours win ties."""
    size = len(adjacency)
    inside = np.zeros(size, dtype=bool)
    gain = 0.1 * random.random(size) - adjacency.sum(axis=1)
    vertex = int(random.integers(size))
    for count in range(size // 2):
        inside[vertex] = True
        gain += adjacency[vertex] * (2.1 - 0.1 * count / size)
        gain[vertex] = -np.inf
        vertex = int(gain.argmax())
    return inside
