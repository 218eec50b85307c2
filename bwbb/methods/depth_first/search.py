"""The loop of depth-first search. It is compiled, and writes its proof as it goes."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.graph import Integers, Table
from bwbb.kernels import Record, helper, kernel
from bwbb.methods.depth_first.end_filling import fill_an_end, filled_positions
from bwbb.methods.depth_first.probing import (
    NO_VERTEX,
    Prober,
    begin_probing,
    choose_probe,
    end_probing,
    note_probe,
)
from bwbb.methods.depth_first.proof_log import (
    ProofLog,
    has_room,
    write,
    write_leaf,
    write_reversal,
    write_split,
)
from bwbb.methods.depth_first.statistics import bump_activity, bump_constraint_weight
from bwbb.methods.depth_first.strong_branching import Brancher, choose_split
from bwbb.model.certificate import SHAVE
from bwbb.tree.nodes import AFTER_REVERSAL, REFUTED, UNMARKED, Stack
from bwbb.tree.propagation import Propagator, copy_windows, propagate, start_child
from bwbb.tree.shaving import Shaver, shave
from bwbb.tree.status import ALIVE, DEAD, HALL_VIOLATED, PAUSED

NO_SIBLING = 2**62
"""In `sibling_began`, a first child. Its sibling's steps are then negative, so it is not probed."""
FINAL = -1
"""In `tokens_before`, a split that is not to be taken back."""


class Counts(Record):
    stacked: int
    nodes: int


class Origins(NamedTuple):
    """Where each node on the stack comes from. This is not handed over with the node."""

    parents: Annotated[Integers, 3]
    """The parent's deadlines. Shaving tries only the prefixes that differ from them."""
    vertices: Integers
    """The vertex that the parent was split on, or NO_VERTEX."""
    sibling_began: NDArray[np.int64]
    """For a second child, the step count at which the search of its sibling began."""
    tokens_before: NDArray[np.int64]
    nodes_before: NDArray[np.int64]
    """For a second child that waits, the length of the log and the count of nodes before its
    parent was split. Filling an end would only repeat itself, so its splits are FINAL."""


class SearchState(NamedTuple):
    """What one job's search works on."""

    twins: Integers
    end_positions: int
    """How many positions at the ends are filled before strong branching takes over."""
    budget: int
    """The step count at which the search pauses."""
    stack: Stack
    origins: Origins
    log: ProofLog
    counts: Counts


@kernel
def search(
    propagator: Propagator, shaver: Shaver, brancher: Brancher, prober: Prober, state: SearchState
) -> bool:
    """Work off the stack of propagated nodes, top first. Say whether an order was found.

    An order is left on top of the stack. The search also stops when its budget is spent, or when
    the stack or the log is full. A split turns the top node into its own second child, and pushes
    the first.
    """
    _, _, budget, stack, origins, log, counts = state
    statistics, meter, size = brancher.statistics, propagator.meter, len(state.twins)
    # A node comes round again after each probe that fails, and keeps its budget for probing.
    is_new_node, probing_until = True, 0
    while 0 < counts.stacked < len(stack.marks) and has_room(log) and meter.steps < budget:
        top = counts.stacked - 1
        node = stack.deadlines[top]
        status = _shave_or_close(propagator, shaver, brancher, state)
        if status == PAUSED:
            break
        counts.nodes += 1
        if status != ALIVE:
            if origins.vertices[top] != NO_VERTEX:
                bump_activity(statistics, origins.vertices[top])
            end_probing(statistics, prober, True)
            counts.stacked, is_new_node = top, True
            continue

        if is_new_node:
            is_new_node, probing_until = False, meter.steps
            if len(shaver.balls):
                sibling_steps = meter.steps - origins.sibling_began[top]
                probing_until += begin_probing(statistics, prober, sibling_steps, stack.shares[top])
        if _probe(propagator, shaver, brancher, prober, state, min(budget, probing_until)):
            continue
        end_probing(statistics, prober, False)
        is_new_node = True

        left, right = filled_positions(node)
        if left == size:
            return True
        if left + right < state.end_positions:
            fills_all = state.end_positions >= size
            side, vertex, deadline, ways = fill_an_end(
                propagator.starts, node, left, right, fills_all
            )
            origins.tokens_before[top] = FINAL
        else:
            ways, share = 2, stack.shares[top]
            side, vertex, deadline = choose_split(propagator, shaver.balls, brancher, node, share)
            origins.tokens_before[top] = log.cursor.written
        origins.nodes_before[top] = counts.nodes - 1
        write_split(log, side, vertex, deadline)
        _push_first_child(propagator, state, side, vertex, deadline, ways)
        _become_second_child(propagator, state, side, vertex, deadline)
        origins.vertices[top] = vertex
        counts.stacked += 1
    return False


@helper
def _shave_or_close(
    propagator: Propagator, shaver: Shaver, brancher: Brancher, state: SearchState
) -> int:
    """Shave the top node and return its status. If it holds no order, write its leaf."""
    stack, log, conflict, top = state.stack, state.log, shaver.conflict, state.counts.stacked - 1
    if stack.marks[top] & AFTER_REVERSAL:
        write_reversal(log)
    if stack.marks[top] & REFUTED:
        first, last = stack.hall_intervals[top, 0], stack.hall_intervals[top, 1]
        write_leaf(log, last > 0, first, last)
        return DEAD
    if len(shaver.balls):
        write(log, SHAVE)
    copy_windows(state.origins.parents[top], shaver.shaved)
    status = shave(propagator, shaver, state.budget, stack.deadlines[top])
    if status == PAUSED:
        stack.marks[top] = UNMARKED
    elif status != ALIVE:
        write_leaf(log, status == HALL_VIOLATED, conflict.hall_first, conflict.hall_last)
        if conflict.has_overflow:
            bump_constraint_weight(
                brancher.statistics, propagator.candidate, conflict.side, conflict.prefix_end
            )
    return status


@helper
def _probe(
    propagator: Propagator,
    shaver: Shaver,
    brancher: Brancher,
    prober: Prober,
    state: SearchState,
    until: int,
) -> bool:
    """Probe the top node until a probe fails, and say whether one did before step `until`.

    The failed probe is logged as a split, and the node becomes that split's second child.
    """
    top, log, probe, conflict = state.counts.stacked - 1, state.log, prober.probe, shaver.conflict
    node, child = state.stack.deadlines[top], state.stack.deadlines[top + 1]
    while propagator.meter.steps < until and choose_probe(brancher.statistics, prober, node):
        side, vertex, deadline = probe.side, probe.vertex, probe.deadline
        start_child(propagator, node, child, side, vertex, deadline)
        copy_windows(node, shaver.shaved)
        propagated = propagate(propagator, child)
        status = shave(propagator, shaver, until, child) if propagated else DEAD
        failed = status in (DEAD, HALL_VIOLATED)
        note_probe(probe, failed)
        if failed:
            write_split(log, side, vertex, deadline)
            if propagated:
                write(log, SHAVE)
            write_leaf(log, status == HALL_VIOLATED, conflict.hall_first, conflict.hall_last)
            state.counts.nodes += 1
            _become_second_child(propagator, state, side, vertex, deadline)
            state.origins.vertices[top] = NO_VERTEX
            return True
    return False


@helper
def _push_first_child(
    propagator: Propagator, state: SearchState, side: int, vertex: int, deadline: int, ways: int
) -> None:
    """Put the first child above the top node. It gets 1 / `ways` of the node's share."""
    stack, origins, top = state.stack, state.origins, state.counts.stacked - 1
    node, child = stack.deadlines[top], stack.deadlines[top + 1]
    start_child(propagator, node, child, side, vertex, deadline)
    alive = propagate(propagator, child)
    stack.marks[top + 1] = UNMARKED if alive else REFUTED
    stack.hall_intervals[top + 1, 0] = stack.hall_intervals[top + 1, 1] = 0
    stack.shares[top + 1] = stack.shares[top] / ways if alive else 0.0
    stack.shares[top] -= stack.shares[top + 1]
    copy_windows(node, origins.parents[top + 1])
    origins.vertices[top + 1] = vertex
    origins.sibling_began[top] = propagator.meter.steps
    origins.sibling_began[top + 1] = NO_SIBLING


@helper
def _become_second_child(
    propagator: Propagator, state: SearchState, side: int, vertex: int, deadline: int
) -> None:
    """Take the first child out of the top node, with its images under twins and reversal."""
    stack, twins, top = state.stack, state.twins, state.counts.stacked - 1
    node: Table = stack.deadlines[top]
    size, reversible = len(twins), True
    copy_windows(node, state.origins.parents[top])
    copy_windows(node, propagator.seen)
    for other in range(size):
        reversible &= node[0, other] == node[1, other]
    last, mirrored_last = node[0, vertex], node[1, vertex]
    for other in range(size):
        alike = node[0, other] == last and node[1, other] == mirrored_last
        if alike and twins[other] == twins[vertex]:
            node[1 - side, other] = size - 2 - deadline
            if reversible:
                node[side, other] = size - 2 - deadline
    propagator.meter.steps += 6 * size
    stack.marks[top] = AFTER_REVERSAL if reversible else UNMARKED
    if not propagate(propagator, node):
        stack.marks[top] |= REFUTED
        stack.hall_intervals[top, 0] = stack.hall_intervals[top, 1] = 0
