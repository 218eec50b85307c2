"""Takes back a dive that has stalled, so that its splits are chosen again.

The splits of a dive into a new part of the tree are chosen before the statistics know that part.
Many may then have no bearing on why its nodes fail, and each of those doubles the work. By the time
that shows, the statistics have learnt better.
"""

import numpy as np

from bwbb.methods.depth_first.probing import NO_VERTEX
from bwbb.methods.depth_first.search import FINAL, NO_SIBLING, SearchState
from bwbb.parameters import depth_first as tuned
from bwbb.tree.nodes import UNMARKED


def stalled_split(state: SearchState) -> int | None:
    """The oldest split under which next to nothing is closed, as its second child's level."""
    stacked = state.counts.stacked
    shares, levels = state.stack.shares[:stacked], max(0, stacked - tuned.STALLED_SPLITS)
    # A split that is not final has given each child half of its node's share.
    open_shares = np.cumsum(shares[::-1])[::-1]
    is_stalled = open_shares > 2 * shares * (1 - 0.5**tuned.STALLED_SPLITS)
    is_stalled &= state.origins.tokens_before[:stacked] != FINAL
    return next(map(int, np.flatnonzero(is_stalled[:levels])), None)


def nodes_since(state: SearchState, level: int) -> int:
    return int(state.counts.nodes - state.origins.nodes_before[level])


def take_back(state: SearchState, level: int) -> None:
    """Return the stack and the proof to where they stood before the split at this level."""
    stack, origins = state.stack, state.origins
    state.log.cursor.written = int(origins.tokens_before[level])
    state.counts.nodes, state.counts.stacked = int(origins.nodes_before[level]), level + 1
    stack.deadlines[level], stack.marks[level] = origins.parents[level], UNMARKED
    stack.shares[level] *= 2
    origins.vertices[level], origins.sibling_began[level] = NO_VERTEX, NO_SIBLING
