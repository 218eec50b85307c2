"""Judges a certificate for separate orders. docs/certificates.md gives the argument."""

import numpy as np

from bwbb.checker.archive import Archive
from bwbb.checker.rejection import Rejection, integers, record
from bwbb.graphs.graph import Graph
from bwbb.model.certificate import SEPARATE


def separate_interval(bipartite: Graph, archive: Archive, bipartite_lower: int) -> tuple[int, int]:
    """The bounds on `below + above`, given a proven one on the bipartite graph's bandwidth."""
    size = bipartite.vertices // 2
    fields = record(archive.read_json(SEPARATE, 2**10 + 64 * size), SEPARATE)
    positions = []
    for key in "row_order", "column_order":
        order = integers(fields, key, 0, size - 1)
        if not np.array_equal(np.sort(order), np.arange(size)):
            raise Rejection(f'"{key}" does not list every index exactly once')
        positions.append(np.argsort(order))
    rows, columns = bipartite.edge_ends()
    offsets = positions[1][columns - size] - positions[0][rows]
    lower = max(1, bipartite_lower, int(bipartite.degrees.max(initial=0))) - 1
    return lower, int(offsets.max(initial=0) - offsets.min(initial=0))
