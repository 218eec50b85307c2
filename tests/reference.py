"""Slow, plain methods that the product is tested against, and graphs to test it on."""

import random
from pathlib import Path

import networkx as nx
import pytest

from bwbb.graphs.graph import Graph

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(
    not (SHARED / "data").is_dir(), reason="the benchmark data in ../shared is absent"
)


def from_networkx(network):
    index = {name: number for number, name in enumerate(network)}
    edges = [(index[tail], index[head]) for tail, head in network.edges()]
    return Graph.from_edges(len(index), [edge[0] for edge in edges], [edge[1] for edge in edges])


def atlas():
    """All 1,253 graphs of up to 7 vertices."""
    return [from_networkx(network) for network in nx.graph_atlas_g()]


def orders_within(graph, candidate):
    """Yield every order whose bandwidth is at most `candidate`."""
    adjacent = [set(graph.adjacent(vertex).tolist()) for vertex in range(graph.vertices)]

    def extend(order, free):
        if not free:
            yield order
        for age, placed in enumerate(reversed(order)):
            waiting = len(adjacent[placed] & free)
            if waiting and waiting + age > candidate:
                return
        for vertex in sorted(free):
            yield from extend([*order, vertex], free - {vertex})

    return extend([], frozenset(range(graph.vertices)))


def exact_bandwidth(graph):
    candidate = 0
    while next(orders_within(graph, candidate), None) is None:
        candidate += 1
    return candidate


def random_graph(seed, smallest=2, largest=10):
    """A tree, a mesh with chords, or a sparse, dense, disconnected or twin-rich graph."""
    draw = random.Random(seed)
    size = draw.randint(smallest, largest)
    kind = seed % 6
    if kind == 0:
        network = nx.random_labeled_tree(size, seed=seed)
    elif kind == 1:
        width = draw.randint(2, max(2, round(size**0.5)))
        network = nx.empty_graph(size)
        network.add_edges_from((v, v + 1) for v in range(size - 1) if (v + 1) % width)
        network.add_edges_from((v, v + width) for v in range(size - width))
        network.add_edges_from(draw.choices(range(size), k=2) for _ in range(draw.randint(0, 3)))
    elif kind == 2:
        network = nx.gnm_random_graph(size, draw.randint(size, 2 * size), seed=seed)
    elif kind == 3:
        network = nx.gnp_random_graph(size, draw.uniform(0.4, 0.9), seed=seed)
    elif kind == 4:
        pieces = [size // 2, size - size // 2]
        network = nx.disjoint_union_all(
            nx.gnm_random_graph(piece, draw.randint(piece, 2 * piece), seed=seed + piece)
            for piece in pieces
        )
    else:
        network = nx.gnm_random_graph(max(1, size // 2), draw.randint(size // 2, size), seed=seed)
        for twin in range(len(network), size):
            original = draw.randrange(twin)
            others = [*network[original], *[original] * draw.randint(0, 1)]
            network.add_node(twin)
            network.add_edges_from((twin, other) for other in others)
    return relabelled(from_networkx(network), seed)


def relabelled(graph, seed):
    names = random.Random(seed).sample(range(graph.vertices), graph.vertices)
    tails, heads = graph.edge_ends()
    return Graph.from_edges(graph.vertices, [names[v] for v in tails], [names[v] for v in heads])
