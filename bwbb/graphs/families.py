"""Generates the paper's graphs, and other families whose bandwidth is known."""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from bwbb.errors import InputError
from bwbb.graphs.graph import Graph

MAX_VERTICES = 20_000_000
MAX_EDGES = 50_000_000
MAX_RANDOM_EDGES = 2_000_000  # These are drawn one by one, in Python.
MAX_SUBSETS = 5_000  # Every two of these are compared.


@dataclass(frozen=True)
class Family:
    arguments: tuple[str, ...]
    description: str
    build: Callable[..., Graph]
    least: tuple[int, ...]


def generate(family: str, arguments: Sequence[int], *, shuffle: int | None = None) -> Graph:
    """One graph of a family in FAMILIES. `shuffle` is the seed of a random renumbering."""
    if family not in FAMILIES:
        raise InputError(f"there is no family {family!r}; choose from {', '.join(FAMILIES)}")
    chosen = FAMILIES[family]
    request = " ".join([family, *map(str, arguments)])
    try:
        if len(arguments) != len(chosen.arguments):
            raise InputError(f"expected {family} {' '.join(chosen.arguments)}")
        for name, least, value in zip(chosen.arguments, chosen.least, arguments, strict=True):
            if not isinstance(value, int | np.integer) or value < least:
                raise InputError(f"{name} must be a whole number of at least {least}")
        if shuffle is not None and shuffle < 0:
            raise InputError("--shuffle must be a number, 0 or more")
        graph = chosen.build(*map(int, arguments))
    except InputError as error:
        raise InputError(f"{request}: {error}") from None
    if shuffle is None:
        return graph
    # NumPy promises the same stream in every version for bit generators only.
    position = np.argsort(np.random.PCG64(shuffle).random_raw(graph.vertices), kind="stable")
    tails, heads = graph.edge_ends()
    return Graph.from_edges(graph.vertices, position[tails], position[heads])


def _check_size(vertices: int, edges: int) -> None:
    if vertices > MAX_VERTICES or edges > MAX_EDGES:
        raise InputError(
            f"too large; the limits are {MAX_VERTICES:,} vertices and {MAX_EDGES:,} edges"
        )


def _product(first: Graph, second: Graph) -> Graph:
    """The Cartesian product, with (i, j) numbered i * second.vertices + j."""
    vertices = first.vertices * second.vertices
    _check_size(vertices, first.edges * second.vertices + second.edges * first.vertices)
    number = np.arange(vertices, dtype=np.int32).reshape(first.vertices, second.vertices)
    tails, heads = (
        np.concatenate([number[rows].ravel(), number[:, columns].ravel()])
        for rows, columns in zip(first.edge_ends(), second.edge_ends(), strict=True)
    )
    return Graph.from_edges(vertices, tails, heads)


def _path(vertices: int) -> Graph:
    _check_size(vertices, vertices - 1)
    return Graph.from_edges(vertices, np.arange(vertices - 1), np.arange(1, vertices))


def _cycle(vertices: int) -> Graph:
    _check_size(vertices, vertices)
    return Graph.from_edges(vertices, np.arange(vertices), np.roll(np.arange(vertices), 1))


def _complete(vertices: int) -> Graph:
    _check_size(vertices, vertices * (vertices - 1) // 2)
    return Graph.from_edges(vertices, *np.triu_indices(vertices, 1))


def _complete_bipartite(left: int, right: int) -> Graph:
    _check_size(left + right, left * right)
    tails, heads = np.divmod(np.arange(left * right), right)
    return Graph.from_edges(left + right, tails, left + heads)


def _grid(rows: int, columns: int) -> Graph:
    return _product(_path(rows), _path(columns))


def _torus(side: int) -> Graph:
    return _product(_cycle(side), _cycle(side))


def _torus_path(side: int) -> Graph:
    """The torus numbered row by row, plus the path through that numbering.

    Rows and columns are both taken as 1, k, 2, k-1, ... Adjacent ones are then at most two
    apart, which gives the paper's bandwidth of 2k, and nearly every step of the path is new.
    """
    _check_size(side * side, 3 * side * side)
    tails, heads = _torus(side).edge_ends()
    indices = np.arange(side)
    folded = np.minimum(2 * indices, 2 * (side - indices) - 1)
    position = (folded[:, None] * side + folded).ravel()
    steps = np.arange(side * side - 1)
    return Graph.from_edges(
        side * side, np.append(position[tails], steps), np.append(position[heads], steps + 1)
    )


def _hamming(dimension: int, symbols: int) -> Graph:
    vertices = symbols ** min(dimension, 64)  # Any larger power is over the limit too.
    _check_size(vertices, vertices * dimension * (symbols - 1) // 2)
    graph = factor = _complete(symbols)
    for _ in range(dimension - 1):
        graph = _product(graph, factor)
    return graph


def _subset_graph(symbols: int, size: int, shared: int) -> Graph:
    """The subsets of this `size` in lexicographic order, joined if they have `shared` in common."""
    if size > symbols:
        raise InputError("K must be at most N")
    if symbols > MAX_SUBSETS or math.comb(symbols, size) > MAX_SUBSETS:
        raise InputError(f"too large; the limit is {MAX_SUBSETS:,} vertices")
    subsets = np.array(list(combinations(range(symbols), size)))
    members = np.zeros((len(subsets), symbols), np.float32)
    np.put_along_axis(members, subsets, 1, axis=1)
    return Graph.from_edges(len(subsets), *np.nonzero(np.triu(members @ members.T == shared, 1)))


def _tree(children: int, height: int) -> Graph:
    vertices = (children ** (min(height, 64) + 1) - 1) // (children - 1)
    _check_size(vertices, vertices - 1)
    below = np.arange(1, vertices)
    return Graph.from_edges(vertices, below, (below - 1) // min(children, vertices))


def _triangle(side: int) -> Graph:
    vertices = (side + 1) * (side + 2) // 2
    _check_size(vertices, 3 * side * (side + 1) // 2)
    rows = np.repeat(np.arange(side), np.arange(1, side + 1))
    apex = np.arange(len(rows))
    left, right = apex + rows + 1, apex + rows + 2
    return Graph.from_edges(
        vertices, np.concatenate([apex, left, right]), np.concatenate([left, right, apex])
    )


def _regular(vertices: int, degree: int, seed: int) -> Graph:
    if degree >= vertices or vertices * degree % 2:
        raise InputError("DEGREE must be below VERTICES, and one of the two must be even")
    _check_size(vertices, 0)
    if vertices * degree // 2 > MAX_RANDOM_EDGES:
        raise InputError(f"too large; the limit is {MAX_RANDOM_EDGES:,} edges")
    import networkx as nx

    # Random pairing almost never ends on a dense graph, so draw its complement.
    sparse_degree = min(degree, vertices - 1 - degree)
    network = nx.random_regular_graph(sparse_degree, vertices, seed=random.Random(seed))
    if sparse_degree != degree:
        network = nx.complement(network)
    return Graph.from_edges(vertices, *np.array(list(network.edges())).reshape(-1, 2).T)


FAMILIES = {
    "torus": Family(("K",), "the K by K grid, wrapped round both ways", _torus, (3,)),
    "torus-path": Family(
        ("K",), "the torus plus a Hamiltonian path that keeps bandwidth 2K", _torus_path, (3,)
    ),
    "hypercube": Family(
        ("D",), "the cube of dimension D", lambda dimension: _hamming(dimension, 2), (1,)
    ),
    "hamming": Family(("D", "Q"), "the product of D complete graphs of size Q", _hamming, (1, 2)),
    "johnson": Family(
        ("N", "K"),
        "the subsets of K out of N, joined if they differ in one member",
        lambda symbols, size: _subset_graph(symbols, size, size - 1),
        (1, 1),
    ),
    "kneser": Family(
        ("N", "K"),
        "the subsets of K out of N, joined if they are disjoint",
        lambda symbols, size: _subset_graph(symbols, size, 0),
        (1, 1),
    ),
    "grid": Family(("ROWS", "COLUMNS"), "the rectangular mesh", _grid, (1, 1)),
    "path": Family(("VERTICES",), "the path", _path, (1,)),
    "cycle": Family(("VERTICES",), "the cycle", _cycle, (3,)),
    "complete": Family(("VERTICES",), "the complete graph", _complete, (1,)),
    "bipartite": Family(
        ("LEFT", "RIGHT"), "the complete bipartite graph", _complete_bipartite, (1, 1)
    ),
    "tree": Family(
        ("CHILDREN", "HEIGHT"), "the complete tree, HEIGHT edges from root to leaf", _tree, (2, 0)
    ),
    "triangle": Family(
        ("SIDE",), "the triangulated triangle with SIDE edges along a side", _triangle, (1,)
    ),
    "regular": Family(
        ("VERTICES", "DEGREE", "SEED"), "a random regular graph", _regular, (1, 0, 0)
    ),
}
