"""What a relaxation costs each solver. Work is in units of about a millisecond, fitted to runs."""

import math
from dataclasses import dataclass

from bwbb.graphs.graph import Graph
from bwbb.model.dual_bytes import MAX_ORDER
from bwbb.model.partition import Partition

ADMM_ENTRY_BYTES = 48
"""The memory that solving and checking take for each entry of Y."""
USUAL_RANK = 0.12
"""The usual rank of Y, as a part of the order of a sector."""
SIGN_ITERATIONS = 50
"""What ADMM usually needs to find the sign of the bound."""
VALUE_ITERATIONS = 500
"""What it usually needs to find the value to USUAL_ACCURACY."""
USUAL_ACCURACY = 0.005
TWO_ENDS_ITERATIONS = 20
TWO_ENDS_RANK = 0.06
"""The SDP of the two ends usually takes this many iterations, at this part of its order as rank."""
TWO_ENDS_ENTRY_BYTES = 80
"""For each pair of vertices: its solver, the earlier one that it starts from, and its proof."""
MOSEK_ROUNDS = 5
CUTS_PER_ROW = 6
"""Sign constraints that one of MOSEK's rounds adds, for each row of Y."""
SCHUR_ENTRY_BYTES = 16
"""MOSEK holds and factorises a dense matrix with a row for each constraint."""


@dataclass(frozen=True)
class Footprint:
    order: int
    peak_bytes: int
    work: float

    def fits(self, memory: int) -> bool:
        return self.peak_bytes <= memory and self.order <= MAX_ORDER


def footprint(
    graph: Graph, partition: Partition, solver: str = "admm", accuracy: float | None = None
) -> Footprint:
    """Of a root, solved to `accuracy` or else for its sign. "auto" never costs more than ADMM."""
    vertices, blocks = graph.vertices, partition.blocks
    order = 1 + vertices * blocks
    peak, inner = ADMM_ENTRY_BYTES * order**2, order - vertices
    if solver == "mosek":
        far_blocks = (blocks - partition.reach) * (blocks - partition.reach - 1)
        count = vertices * math.comb(blocks, 2) + graph.edges * far_blocks + CUTS_PER_ROW * order
        peak += SCHUR_ENTRY_BYTES * count**2
        return Footprint(order, peak, MOSEK_ROUNDS * round_work(count, inner))
    odd = vertices * (blocks // 2)
    sectors = [(inner, order)]
    if partition.is_nearly_palindrome:
        sectors = [(inner - odd, order - odd), (odd, odd)]
    each = sweep_work(sum(rows**2 for _, rows in sectors))
    for dimension, rows in sectors:
        following = is_worth_following(dimension, count := int(USUAL_RANK * dimension))
        each += krylov_work(rows, count) if following else spectrum_work(dimension)
    if accuracy is None:
        return Footprint(order, peak, SIGN_ITERATIONS * each + check_work(order))
    return Footprint(order, peak, VALUE_ITERATIONS * math.sqrt(USUAL_ACCURACY / accuracy) * each)


def two_ends_footprint(vertices: int) -> Footprint:
    """Of a candidate that is well below the limit, as the first usually is."""
    each = two_ends_iteration_work(vertices, TWO_ENDS_RANK * vertices)
    work = TWO_ENDS_ITERATIONS * each + two_ends_proof_work(vertices)
    return Footprint(vertices, TWO_ENDS_ENTRY_BYTES * vertices**2, work)


def two_ends_iteration_work(order: int, vectors: float) -> float:
    """With this many eigenvectors followed for each of its two matrices."""
    products = 1.1e-7 * order**2 * vectors + 4e-7 * order * vectors**2
    return 0.8 + 3e-6 * order**2 + products + 5e-4 * vectors**2


def biclique_work(vertices: int, end_size: int, rounds: int) -> float:
    """To find the far pairs, peel them, and search them locally for this many rounds."""
    return 1 + 1e-5 * vertices**2 + rounds * (0.02 + 1e-6 * end_size * vertices)


def two_ends_proof_work(order: int) -> float:
    return 4 + 1.2e-4 * order**2 + 1.5e-8 * order**3


def spectrum_work(dimension: int) -> float:
    return 8e-5 * dimension**2 + 9e-8 * dimension**3


def krylov_work(rows: int, vectors: int) -> float:
    """With the product that makes the projection."""
    return 0.5 + 1e-7 * rows**2 * vectors + 5e-7 * rows * vectors**2 + spectrum_work(2 * vectors)


def is_worth_following(dimension: int, vectors: int) -> bool:
    """A Krylov step is not exact, so it must be well ahead."""
    return dimension >= 250 and vectors <= 0.3 * dimension


def sweep_work(entries: int) -> float:
    return 0.3 + 2e-6 * entries


def layout_work(order: int) -> float:
    return 1 + 4e-5 * order**2


def check_work(order: int) -> float:
    """To encode a dual and compute its rigorous bound."""
    return 2 + 1.3e-4 * order**2 + 6e-9 * order**3


def round_work(constraints: int, order: int) -> float:
    """Twenty interior-point iterations. With no licence to time them, this counts operations."""
    return 10 + 2e-7 * constraints**3 + 1e-4 * constraints**2 + 5e-6 * order**3


def most_constraints(order: int, memory: int) -> int:
    """What MOSEK has room for."""
    return math.isqrt(max(0, memory - ADMM_ENTRY_BYTES * order**2) // SCHUR_ENTRY_BYTES)
