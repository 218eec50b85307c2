"""Haemers' separation inequality: in an expander, an edge joins any two large sets of vertices."""

import math

import numpy as np

from bwbb.graphs.graph import Graph
from bwbb.lower.witnessed import LowerBound
from bwbb.model.certificate import EIGENVALUE_SCALE
from bwbb.parameters import cheap_bounds as tuned


def eigenvalue_bound(graph: Graph) -> LowerBound | None:
    """The bound, or None where a dense eigendecomposition is too dear."""
    if graph.vertices > tuned.EIGENVALUE_MAX_VERTICES:
        return None
    laplacian = np.diag(graph.degrees.astype(np.float64))
    laplacian[graph.edge_ends()] = -1
    eigenvalues = np.linalg.eigvalsh(laplacian, "U")
    second, largest = eigenvalues[1], eigenvalues[-1]
    # Half a unit of slack covers the checker's shift, and keeps whole eigenvalues off a tie.
    low = math.floor(second * EIGENVALUE_SCALE - 0.5)
    high = math.ceil(largest * EIGENVALUE_SCALE + 0.5)
    if low <= 0:
        return None
    witness = {"kind": "eigenvalue", "low": low, "high": high}
    reason = f"the Laplacian's nonzero eigenvalues lie between {second:.4g} and {largest:.4g}"
    size = apart = graph.vertices  # The two sets that no edge joins hold this many together.
    while apart > 1:
        left, right = apart // 2, apart - apart // 2
        if left * right * (high + low) ** 2 <= (size - left) * (size - right) * (high - low) ** 2:
            break
        apart -= 1
    return LowerBound(size - apart, reason, witness)
