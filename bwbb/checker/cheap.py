"""What the witness of each cheap bound proves. docs/certificates.md gives the arguments."""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from bwbb.checker.metric import all_ball_sizes, ball_sizes
from bwbb.checker.rejection import Oversized, Record, Rejection, increasing, integer
from bwbb.graphs.graph import Graph
from bwbb.model.certificate import EIGENVALUE_SCALE, GAMMA_RADIUS

GAMMA_MOST_STEPS = 4 * 10**10
EIGENVALUE_MOST_VERTICES = 2000
# Over 8 times the rounding error of a Cholesky factorisation at the largest order allowed.
CHOLESKY_SHIFT = 2.0**-16


def proven_by_degree(graph: Graph, witness: Record) -> int:
    vertex = integer(witness, "vertex", 0, graph.vertices - 1)
    return (len(graph.adjacent(vertex)) + 1) // 2


def proven_by_alpha(graph: Graph, witness: Record) -> int:
    centre = integer(witness, "centre", 0, graph.vertices - 1)
    radius = integer(witness, "radius", 1, graph.vertices)
    others = int(ball_sizes(graph, centre, radius)[radius]) - 1
    return -(-others // (2 * radius))


def proven_by_gamma(
    graph: Graph, witness: Record, claimed: int = 0, poll: Callable[[], None] = lambda: None
) -> int:
    """`poll` is called often, and may raise to end the check.

    Radii are left out that cannot matter to the `claimed` bound: those at which no ball of the
    core could overflow. That can only lower the answer, and not below a true claim.
    """
    core = graph.subgraph(increasing(witness, "core", 0, graph.vertices - 1))
    size = core.vertices
    if size * (size + 2 * core.edges + GAMMA_RADIUS**2) > GAMMA_MOST_STEPS:
        raise Oversized("the core of the gamma bound is oversized")
    radius = min(GAMMA_RADIUS, size // (claimed - 1)) if claimed > 1 else GAMMA_RADIUS
    sizes = all_ball_sizes(core, radius, poll)

    def margins_fit(candidate: int) -> bool:
        margins = (sizes - 1 - candidate * np.arange(radius + 1)).max(axis=1)
        return bool((np.sort(margins) <= np.arange(size) // 2).all())

    return bisect_left(range(size), True, key=margins_fit)


def proven_by_eigenvalues(graph: Graph, witness: Record) -> int:
    size = graph.vertices
    if size > EIGENVALUE_MOST_VERTICES:
        raise Oversized("the graph of the eigenvalue bound is oversized")
    high = integer(witness, "high", 1, (size + 1) * EIGENVALUE_SCALE)
    low = integer(witness, "low", 0, high)
    matrix, identity = np.diag(graph.degrees.astype(np.float64)), np.eye(size)
    matrix[np.repeat(np.arange(size), graph.degrees), graph.neighbours] = -1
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
