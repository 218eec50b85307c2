"""Haemers' separation inequality: in an expander, an edge joins any two large sets of vertices."""

import math

import numpy as np

from bwbb.checker.bounds import EIGENVALUE_SCALE, laplacian, proven_by_eigenvalues
from bwbb.graph import Graph
from bwbb.lower.bound import LowerBound

MOST_VERTICES = 1100


def eigenvalue_bound(graph: Graph) -> LowerBound | None:
    """The bound, or None where a dense eigendecomposition is too dear."""
    if graph.vertices > MOST_VERTICES:
        return None
    eigenvalues = np.linalg.eigvalsh(laplacian(graph))
    second, largest = eigenvalues[1], eigenvalues[-1]
    # Half a unit of slack covers the checker's shift, and keeps whole eigenvalues off a tie.
    low = math.floor(second * EIGENVALUE_SCALE - 0.5)
    high = math.ceil(largest * EIGENVALUE_SCALE + 0.5)
    if low <= 0:
        return None
    witness = {"kind": "eigenvalue", "low": low, "high": high}
    reason = f"the Laplacian's nonzero eigenvalues lie between {second:.4g} and {largest:.4g}"
    return LowerBound(proven_by_eigenvalues(graph, witness), reason, witness)
