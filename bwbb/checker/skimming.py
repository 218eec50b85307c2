"""Passes over a subtree's tokens without checking them."""

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.graph import Integers
from bwbb.kernels import Record, kernel
from bwbb.model.certificate import HALL_INTERVAL, MIRROR_SPLIT, SHAVE, SPLIT, SYMMETRY


class Skim(Record):
    cursor: int
    depth: int
    """The splits whose first child has not ended. It is -1 once the subtree has."""
    nodes: int


@kernel
def skim(tokens: Integers, vertices: int, state: Skim, by_depth: NDArray[np.int64]) -> None:
    """Go on to the end of the subtree, or of the last whole token. Count its nodes by depth."""
    cursor, depth = state.cursor, state.depth
    while depth >= 0 and cursor < len(tokens):
        token = tokens[cursor]
        splits = token in (SPLIT, MIRROR_SPLIT)
        length = 3 if splits or token == HALL_INTERVAL else vertices + 2 if token == SYMMETRY else 1
        if cursor + length > len(tokens):
            break
        cursor += length
        if token != SHAVE and token != SYMMETRY:
            by_depth[min(depth, len(by_depth) - 1)] += 1
            state.nodes += 1
            depth += 1 if splits else -1
    state.cursor, state.depth = cursor, depth
