"""What the witness of each cheap bound proves. docs/certificates.md gives the arguments."""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from bwbb.checker.distances import ball_sizes
from bwbb.checker.rejection import Oversized, Record, Rejection, increasing, integer
from bwbb.graph import Graph, Integers

GAMMA_RADIUS = 64
GAMMA_MOST_STEPS = 10**9
EIGENVALUE_MOST_VERTICES = 2000
EIGENVALUE_SCALE = 2**12
# Over 8 times the rounding error of a Cholesky factorisation at the largest order allowed.
CHOLESKY_SHIFT = 2.0**-16


def proven_by_degree(graph: Graph, witness: Record) -> int:
    vertex = integer(witness, "vertex", 0, graph.vertices - 1)
    return (len(graph.adjacent(vertex)) + 1) // 2


def proven_by_alpha(graph: Graph, witness: Record) -> int:
    centre = integer(witness, "centre", 0, graph.vertices - 1)
    radius = integer(witness, "radius", 1, graph.vertices)
    others = int(ball_sizes(graph, [centre], radius)[0, radius]) - 1
    return -(-others // (2 * radius))


def proven_by_gamma(graph: Graph, witness: Record) -> int:
    core = graph.subgraph(increasing(witness, "core", 0, graph.vertices - 1))
    if core.vertices * (search_steps(core) + GAMMA_RADIUS**2) > GAMMA_MOST_STEPS:
        raise Oversized("the core of the gamma bound is oversized")
    sizes = all_ball_sizes(core)
    return bisect_left(range(core.vertices), True, key=lambda width: fit(margins(sizes, width)))


def search_steps(graph: Graph) -> int:
    """The cost of one breadth-first search."""
    return graph.vertices + len(graph.neighbours)


def all_ball_sizes(graph: Graph) -> Integers:
    sizes = ball_sizes(graph, np.arange(graph.vertices), GAMMA_RADIUS)
    growing = np.count_nonzero((sizes != sizes[:, -1:]).any(axis=0))
    return sizes[:, : growing + 1]


def margins(sizes: Integers, candidate: int) -> NDArray[np.int64]:
    """How far each vertex must stay from both ends of an order that meets `candidate`."""
    return (sizes - 1 - candidate * np.arange(sizes.shape[1])).max(axis=1)


def fit(margin: NDArray[np.int64]) -> bool:
    """Whether the margins can be kept: at each distance from the ends lie two positions."""
    return bool((np.sort(margin) <= np.arange(len(margin)) // 2).all())


def proven_by_eigenvalues(graph: Graph, witness: Record) -> int:
    size = graph.vertices
    if size > EIGENVALUE_MOST_VERTICES:
        raise Oversized("the graph of the eigenvalue bound is oversized")
    high = integer(witness, "high", 1, (size + 1) * EIGENVALUE_SCALE)
    low = integer(witness, "low", 0, high)
    matrix, identity = laplacian(graph), np.eye(size)
    # Adding 1 to every entry lifts the eigenvalue of the constant vector and no other.
    if not _is_positive(matrix + 1 - low / EIGENVALUE_SCALE * identity):
        raise Rejection('"low" is not below the second eigenvalue of the Laplacian')
    if not _is_positive(high / EIGENVALUE_SCALE * identity - matrix):
        raise Rejection('"high" is not above the largest eigenvalue of the Laplacian')

    def is_separable(candidate: int) -> bool:
        left = (size - candidate) // 2
        right = size - candidate - left
        outside = (size - left) * (size - right)
        return left * right * (high + low) ** 2 <= outside * (high - low) ** 2

    return bisect_left(range(size), True, key=is_separable)


def laplacian(graph: Graph) -> NDArray[np.float64]:
    matrix = np.diag(graph.degrees.astype(np.float64))
    tails, heads = graph.edge_ends()
    matrix[tails, heads] = matrix[heads, tails] = -1
    return matrix


def _is_positive(matrix: NDArray[np.float64]) -> bool:
    try:
        factor = np.linalg.cholesky(matrix - CHOLESKY_SHIFT * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        return False
    return bool(np.isfinite(factor).all())


CHEAP_KINDS: dict[str, Callable[[Graph, Record], int]] = {
    "trivial": lambda graph, witness: 0,
    "degree": proven_by_degree,
    "alpha": proven_by_alpha,
    "gamma": proven_by_gamma,
    "eigenvalue": proven_by_eigenvalues,
}
