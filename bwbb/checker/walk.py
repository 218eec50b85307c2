"""The kernel that follows a tree's tokens and propagates each node.

Every rule has a mirror image, so a window is kept as two *deadlines*: the furthest that its
vertex may lie from the left end (`last`) and from the right end (n - 1 - `first`). Slot 2v holds
the first and slot 2v + 1 the second, and `slot ^ 1` is the same vertex seen from the other end.

A slot waits in the ring `queue` until it is revised. Meanwhile `wanted` holds the deadline that
was asked of it, and the windows themselves stay as they were.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.checker.metric import Balls
from bwbb.checker.words import Words, wide
from bwbb.graphs.graph import Integers, Table
from bwbb.kernels import Record, helper, kernel
from bwbb.kernels.vectors import accumulate, count_union
from bwbb.model.certificate import FAILED, HALL_INTERVAL, LEAF, SHAVE, SPLIT, SYMMETRY

IDLE = 2**31 - 1  # In `wanted`: the slot is not in the queue.
NO_LIMIT = IDLE - 1

# The phases of a node. EXCLUDING and BETWEEN lie between the two children of a split.
PROPAGATING, OPEN, EMPTY, CLOSED, EXCLUDING, BETWEEN, FINISHED = range(7)

# Why the kernel returned.
PAUSED, NEEDS_TOKENS, NEEDS_BALLS, AT_LEAF, AT_SYMMETRY, DONE = range(6)
UNKNOWN_TOKEN, NOT_FAILED, ALREADY_FAILED, BAD_SPLIT, NOT_OVERFULL, TOO_DEEP = range(6, 12)
AT_CUT = 12


class State(Record):
    phase: int
    cursor: int
    nodes: int
    work: int
    head: int
    tail: int
    height: int  # Of the trail.
    depth: int  # Of the splits.
    slot: int  # With `deadline`, what the last refuted first child had assumed.
    deadline: int
    image: int  # The slot that a symmetry takes `slot` to.
    shaving: int
    stale_ends: int  # A bit for each side that the rule has yet to revisit.
    cut: int  # The depth at which the caller decides who walks a first child, or 0.


class Walker(NamedTuple):
    starts: Words
    neighbours: Words
    next_twin: Integers
    candidate: int
    deadlines: Integers
    wanted: Integers
    queue: Integers
    counts: Integers
    splits: Table
    """For each split whose first child is being walked: its slot and deadline, the height of the
    trail, and 1 if its node needed no more shaving."""
    trail: Table
    """The slots and deadlines to restore on returning to those."""
    saved_at: NDArray[np.int64]
    """The node that last put each slot on the trail. It does so once at most."""
    unshaved: Table
    """For each side, a range that holds the ends of all prefixes in which more vertices have fallen
    due since they were last shaved against. No other prefix can newly overflow."""
    state: State


class BallSets(NamedTuple):
    balls: Balls
    due: Annotated[NDArray[np.uint64], 2]
    radius_within: Integers
    """For each distance in positions, the largest radius h of the table with hK at most that."""
    waiting: Integers
    """The vertices that have prefixes left to try."""
    firsts: Integers
    ends: Integers
    """For each vertex, its first position so far, and the end of the longest such prefix."""

    @classmethod
    def of(cls, balls: Balls, candidate: int) -> "BallSets":
        radii, size, words = balls.shape
        distances = np.arange(size, dtype=np.int32)
        radius_within = np.minimum(
            radii - 1, distances // candidate if candidate else distances + radii
        )
        due = np.empty((size, words), np.uint64)
        return cls(balls, due, radius_within, *np.empty((3, size), np.int32))


@helper
def _ask(queue: Integers, wanted: Integers, tail: int, slot: int, deadline: int) -> int:
    if wanted[slot] == IDLE:
        queue[tail & (len(queue) - 1)] = slot
        tail += 1
    wanted[slot] = min(wanted[slot], deadline)
    return tail


@helper
def _set_unshaved(unshaved: Table, side: int, size: int, all_prefixes: bool) -> None:
    unshaved[side, 0], unshaved[side, 1] = (0, size - 1) if all_prefixes else (size, 0)


@helper
def _needs_shaving(unshaved: Table, side: int) -> bool:
    return bool(unshaved[side, 0] < unshaved[side, 1])


@helper
def _propagate(walker: Walker) -> int:
    """Revise slots until the fixpoint, a failure or the end of the work. Return the new phase."""
    starts, neighbours, _, candidate, deadlines, wanted, queue, counts = walker[:8]
    trail, saved_at, unshaved, state = walker[9:]
    size = len(starts) - 1
    head, tail, height, stale = state.head, state.tail, state.height, state.stale_ends
    work, phase = state.work, PROPAGATING
    while phase == PROPAGATING and work > 0:
        if head < tail:
            slot = wide(np.uint32(queue[head & (len(queue) - 1)]))
            head += 1
            side = slot & 1
            begin, end = wide(starts[slot >> 1]), wide(starts[(slot >> 1) + 1])
            degree = end - begin
            work -= degree + 1
            deadline = wide(min(wanted[slot], deadlines[slot]))
            wanted[slot] = IDLE

            # Neighbours. Only deadlines within `degree` of the least can set the minimum, so
            # counting them takes the place of a sort.
            least = IDLE
            for arc in range(begin, end):
                least = min(least, deadlines[2 * neighbours[arc] + side])
            if least - degree + 1 + candidate < deadline:
                for offset in range(degree):
                    counts[offset] = 0
                for arc in range(begin, end):
                    counts[
                        np.uint32(min(deadlines[2 * neighbours[arc] + side] - least, degree))
                    ] += 1
                due = 0
                for offset in range(degree):
                    due += counts[offset]
                    deadline = min(deadline, least + offset - (due - 1) + candidate)

            if deadline + deadlines[slot ^ 1] < size - 1:
                phase = EMPTY
            elif deadline < deadlines[slot]:
                if saved_at[slot] != state.nodes:
                    saved_at[slot] = state.nodes
                    trail[height, 0], trail[height, 1] = slot, deadlines[slot]
                    height += 1
                unshaved[side, 0] = min(unshaved[side, 0], deadline)
                unshaved[side, 1] = max(unshaved[side, 1], deadlines[slot])
                deadlines[slot] = deadline
                stale |= 1 << side
                for arc in range(begin, end):
                    other = wide(neighbours[arc])
                    crowd = wide(starts[other + 1]) - wide(starts[other])
                    if deadline - crowd + 1 + candidate < deadlines[2 * other + side]:
                        tail = _ask(queue, wanted, tail, 2 * other + side, NO_LIMIT)
        elif stale:
            # Ends. counts[p] becomes the length of the longest full prefix that ends before p.
            side = 0 if stale & 1 else 1
            stale ^= 1 << side
            work -= size
            for position in range(size):
                counts[position] = 0
            for vertex in range(size):
                counts[np.uint32(deadlines[2 * vertex + side])] += 1
            due = full = 0
            for position in range(size):
                due += counts[position]
                counts[position] = full
                if due > position + 1:
                    phase = EMPTY
                elif due == position + 1:
                    full = due
            for vertex in range(size):
                slot = 2 * vertex + side
                deadline = size - 1 - counts[np.uint32(deadlines[slot])]
                if deadline < deadlines[slot ^ 1]:
                    tail = _ask(queue, wanted, tail, slot ^ 1, deadline)
        else:
            phase = OPEN
    if phase == EMPTY:
        for index in range(head, tail):
            wanted[queue[index & (len(queue) - 1)]] = IDLE
        head, stale = tail, 0
    state.head, state.tail, state.height, state.stale_ends = head, tail, height, stale
    state.work = work
    return phase


@helper
def _shave(walker: Walker, sets: BallSets, side: int) -> None:
    """Keep each vertex so far from one end that its balls overfill no prefix at that end.

    Each vertex tries the prefixes from the longest down. The vertices take their steps in rounds,
    so that the processor need not wait for one count before it starts the next.
    """
    balls, due, radius_within, waiting, firsts, ends = sets
    candidate, deadlines, state = walker.candidate, walker.deadlines, walker.state
    radii, size, words = balls.shape
    shortest, longest = walker.unshaved[side, 0], walker.unshaved[side, 1] - 1
    _set_unshaved(walker.unshaved, side, size, False)
    for word in range((longest + 1) * words):
        due.flat[word] = 0
    count = 0
    for vertex in range(size):
        last, first = deadlines[2 * vertex + side], size - 1 - deadlines[2 * vertex + 1 - side]
        due[np.uint32(last), vertex >> 6] |= np.uint64(1 << (vertex & 63))
        firsts[vertex], ends[vertex], waiting[np.uint32(count)] = first, longest, vertex
        # Propagation has already made the balls of a placed vertex due.
        count += 1 if first < last and longest - first >= candidate else 0
    accumulate(due, longest + 1)
    counted = size
    while count and radii > 1:
        counted, kept = counted + count, 0
        for index in range(count):
            mover = np.uint32(waiting[index])
            first, end = firsts[mover], ends[mover]
            radius = radius_within[np.uint32(end - first)]
            inside = count_union(balls, radius * size + mover, due, end)
            if inside > end + 1:
                first = firsts[mover] = end - radius * candidate + 1
                slot = 2 * int(mover) + 1 - side
                state.tail = _ask(walker.queue, walker.wanted, state.tail, slot, size - 1 - first)
            else:  # No shorter prefix or smaller ball has more inside.
                end = ends[mover] = inside - 2
            waiting[np.uint32(kept)] = mover
            kept += 1 if end >= max(first + candidate, shortest) else 0
        count = kept
    state.work -= counted * words


@kernel
def walk(walker: Walker, sets: BallSets, tokens: Integers) -> int:
    """Go on from the walker's state until the caller is needed, and say why."""
    _, _, next_twin, _, deadlines, wanted, queue, _, splits, trail, _, unshaved, state = walker
    size = len(next_twin)
    while state.work > 0:
        state.work -= 1
        phase, cursor = state.phase, state.cursor
        if phase == PROPAGATING:
            state.phase = _propagate(walker)
        elif state.shaving:
            side = 0 if _needs_shaving(unshaved, 0) else 1
            state.shaving = phase == OPEN and _needs_shaving(unshaved, side)
            if state.shaving:
                state.phase = PROPAGATING
                _shave(walker, sets, side)
        elif phase == FINISHED:
            return DONE
        elif phase == CLOSED:
            if state.depth == 0:
                state.phase = FINISHED
                continue
            state.depth -= 1
            depth = state.depth
            for index in range(state.height - 1, splits[depth, 2] - 1, -1):
                deadlines[trail[index, 0]] = trail[index, 1]
            for side in range(2):
                _set_unshaved(unshaved, side, size, not splits[depth, 3])
            state.slot = state.image = splits[depth, 0]
            state.deadline, state.height = splits[depth, 1], splits[depth, 2]
            state.phase = EXCLUDING
        elif phase == EXCLUDING:
            # Slot IMAGE cannot meet DEADLINE, and nor can that of a twin with the same window.
            slot = twin = state.image
            while True:
                if (
                    deadlines[twin] == deadlines[slot]
                    and deadlines[twin ^ 1] == deadlines[slot ^ 1]
                ):
                    deadline = size - 2 - state.deadline
                    state.tail = _ask(queue, wanted, state.tail, twin ^ 1, deadline)
                state.work -= 1
                twin = 2 * next_twin[twin >> 1] + (slot & 1)
                if twin == slot:
                    break
            state.phase = BETWEEN
        elif cursor == len(tokens):
            return NEEDS_TOKENS
        elif state.height + 2 * size > len(trail) or state.depth == len(splits):
            return TOO_DEEP
        elif phase == BETWEEN:
            if tokens[cursor] == SYMMETRY:
                return AT_SYMMETRY
            state.nodes += 1
            state.phase = PROPAGATING
        elif tokens[cursor] == SHAVE:
            if not len(sets.balls):
                return NEEDS_BALLS
            state.cursor, state.shaving = cursor + 1, 1
        elif not FAILED <= tokens[cursor] <= HALL_INTERVAL or tokens[cursor] == SYMMETRY:
            return UNKNOWN_TOKEN
        elif (tokens[cursor] == FAILED) != (phase == EMPTY):
            return ALREADY_FAILED if phase == EMPTY else NOT_FAILED
        elif tokens[cursor] == FAILED or tokens[cursor] == LEAF:
            state.cursor, state.phase = cursor + 1, CLOSED
            if tokens[cursor] == LEAF:
                return AT_LEAF
        elif cursor + 3 > len(tokens):
            return NEEDS_TOKENS
        elif tokens[cursor] == HALL_INTERVAL:
            low, high, inside = wide(tokens[cursor + 1]), wide(tokens[cursor + 2]), 0
            for vertex in range(size):
                first, last = size - 1 - deadlines[2 * vertex + 1], deadlines[2 * vertex]
                if low <= first and last <= high:
                    inside += 1
            if low > high or inside <= high - low + 1:
                return NOT_OVERFULL
            state.cursor, state.phase, state.work = cursor + 3, CLOSED, state.work - size
        else:
            side, vertex, cut = tokens[cursor] - SPLIT, tokens[cursor + 1], tokens[cursor + 2]
            slot, deadline = 2 * vertex + side, size - 1 - cut if side else wide(cut)
            if not 0 <= vertex < size:
                return BAD_SPLIT
            if not size - 1 - deadlines[slot ^ 1] <= deadline < deadlines[slot]:
                return BAD_SPLIT
            depth = state.depth
            splits[depth, 0], splits[depth, 1], splits[depth, 2] = slot, deadline, state.height
            splits[depth, 3] = not (_needs_shaving(unshaved, 0) or _needs_shaving(unshaved, 1))
            state.tail = _ask(queue, wanted, state.tail, slot, deadline)
            state.cursor, state.depth, state.phase = cursor + 3, depth + 1, PROPAGATING
            state.nodes += 1
            if state.depth == state.cut:
                return AT_CUT
    return PAUSED
