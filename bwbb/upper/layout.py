"""What the kernels of one trial share: a renumbered graph, its current order and its best."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.graph import Graph, Integers, invert

# A step is about a nanosecond, and a unit of work a millisecond.
STEPS_PER_UNIT = 1_000_000
# The work of calling a kernel from Python.
CALL_WORK = 0.02

# Unsigned, which spares numba's test for negative indices.
Indices = NDArray[np.uint32]


class Arrangement(NamedTuple):
    starts: Indices
    neighbours: Indices
    order: Integers
    position: Integers
    best: Integers


def lay_out(graph: Graph, start: Integers) -> Arrangement:
    """Vertex i is `start[i]`, which keeps neighbours close in memory."""
    degrees = graph.degrees[start]
    starts = np.zeros_like(graph.starts)
    np.cumsum(degrees, out=starts[1:])
    indices = np.repeat(graph.starts[start] - starts[:-1], degrees)
    indices += np.arange(len(indices), dtype=np.int32)
    neighbours = invert(start)[graph.neighbours[indices]].view(np.uint32)
    order = np.arange(graph.vertices, dtype=np.int32)
    return Arrangement(starts.view(np.uint32), neighbours, order, order.copy(), order.copy())


def renumbered(graph: Graph, order: Integers) -> Graph:
    """Vertex i is `order[i]`. Sorting the neighbours makes this slower than `lay_out`."""
    position = invert(order)
    return Graph.from_edges(graph.vertices, *(position[ends] for ends in graph.edge_ends()))
