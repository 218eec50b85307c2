"""The windows of a node, as the deadlines that `propagation` describes."""

import numpy as np

from bwbb.graphs.graph import Graph, Integers
from bwbb.tree.propagation import Propagator, propagate


def whole(vertices: int) -> Integers:
    """The root's windows: any vertex anywhere."""
    return np.full((2, vertices), vertices - 1, dtype=np.int32)


def first_and_last(deadlines: Integers) -> tuple[Integers, Integers]:
    return deadlines.shape[1] - 1 - deadlines[1], deadlines[0]


def is_reversible(deadlines: Integers) -> bool:
    return np.array_equal(deadlines[0], deadlines[1])


def propagated(graph: Graph, candidate: int, deadlines: Integers) -> Integers | None:
    """The fixpoint, or None if it shows that no ordering within the windows meets `candidate`."""
    deadlines = np.array(deadlines, dtype=np.int32)
    return deadlines if propagate(Propagator.of(graph, candidate), deadlines) else None
