"""Checks a binary DRAT proof in which every addition follows by unit propagation (RUP).

The method is that of Heule, Hunt and Wetzler's drat-trim. A forward pass applies the steps
unchecked until propagation conflicts. A backward pass undoes them, and checks the *core*: those
additions that the conflict or a later check has used. Propagation prefers core clauses, which
keeps the core small.

Variable x has the literals 2x and 2x + 1 (negated), as in the proof's own bytes. A clause is an
offset into `arena`, where a header precedes its literals; 0 is no clause.
"""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bwbb.checker.rejection import Oversized, Rejection
from bwbb.checker.words import Words, wide
from bwbb.graphs.graph import Integers
from bwbb.kernels import READ_ONLY, Record, helper, kernel

Bytes: TypeAlias = NDArray[np.uint8]

WORK_PER_CALL = 10**7
MAX_WORDS = 2**30
MAX_WATCHES = 2**28

# A clause's header. LINK chains a hash bucket while parsing. Later it is where the last search
# for a watch ended.
SIZE, LINK, FLAGS, HEADER = range(4)
CORE, WATCHED = 1, 2
# In `values`, by literal. A false literal is marked once the clauses behind it are in the core.
FREE, TRUE, FALSE, FALSE_AND_MARKED = range(4)
ADD, DELETE = b"ad"

PAUSED, DONE, MALFORMED, UNKNOWN_VARIABLE, NO_CONFLICT, NOT_IMPLIED = range(6)

FAULTS = {
    MALFORMED: "the proof is cut short or is not binary DRAT",
    UNKNOWN_VARIABLE: "the proof names a variable that the formula lacks",
    NO_CONFLICT: "the proof ends without a contradiction",
    NOT_IMPLIED: "a clause of the proof does not follow by unit propagation",
}


class State(Record):
    formula_cursor: int
    proof_cursor: int
    top: int  # Of the arena.
    step: int
    height: int  # Of the trail.
    backward: int
    work: int


class Parser(NamedTuple):
    arena: Words
    steps: Words
    """The formula's clauses, then the proof's: twice the clause, plus 1 to delete it."""
    buckets: Words
    occurrences: Annotated[Words, 2]
    """The live clauses that hold each literal, now and at most."""
    present: Bytes
    state: State


class Checker(NamedTuple):
    arena: Words
    lists: Annotated[Words, 2]
    """Where each list of `watches` begins and ends."""
    watches: NDArray[np.uint64]
    values: Bytes
    reasons: Words
    trail: Words
    stack: Words
    state: State


def check_proof(variables: int, formula: Integers, proof: bytes) -> None:
    """Raise a Rejection unless `proof` refutes the 0-terminated DIMACS clauses in `formula`."""
    literals, premises = 2 * variables + 2, len(formula) - int(np.count_nonzero(formula))
    most_steps = premises + proof.count(0)
    words = 1 + len(formula) + len(proof) + 2 * most_steps + HEADER
    if words + literals > MAX_WORDS:
        raise Oversized("the proof is oversized")
    arena, steps = np.empty(words, dtype=np.uint32), np.empty(most_steps, dtype=np.uint32)
    values = np.zeros(literals, dtype=np.uint8)
    occurrences = np.zeros((2, literals), dtype=np.uint32)
    buckets = np.zeros(1 << (most_steps // 2).bit_length(), dtype=np.uint32)
    state = State(top=1)
    data = np.frombuffer(proof, dtype=np.uint8)
    formula = np.require(formula, np.int32, ["C", "W"])
    _run(_parse, Parser(arena, steps, buckets, occurrences, values.copy(), state), formula, data)

    # List 2l + 1 holds the core clauses that watch l, and list 2l the others. Each has room for
    # as many clauses as ever hold l at one time, so none has to grow.
    room = np.repeat(occurrences[1], 2)
    if (total := int(room.sum(dtype=np.int64))) > MAX_WATCHES:
        raise Oversized("the proof is oversized")
    lists = np.repeat(np.cumsum(room, dtype=np.uint32) - room, 2).reshape(-1, 2)
    watches = np.empty(total, dtype=np.uint64)
    steps = steps[: state.step]
    state.step = 0
    reasons, trail, stack = np.zeros((3, literals), dtype=np.uint32)
    checker = Checker(arena, lists, watches, values, reasons, trail, stack, state)
    _run(_check, checker, premises, steps, np.empty_like(steps))


def _run(resume: Callable[..., int], machine: Parser | Checker, *arguments: Any) -> None:
    """Call a kernel in slices, between which Ctrl-C is seen."""
    status = PAUSED
    while status == PAUSED:
        machine.state.work = WORK_PER_CALL
        status = resume(machine, *arguments)
    if status != DONE:
        raise Rejection(FAULTS[status])


@kernel
def _parse(parser: Parser, formula: Integers, proof: Annotated[Bytes, READ_ONLY]) -> int:
    arena, steps, buckets, occurrences, present, state = parser
    while state.work > 0:
        read, cursor, clause = state.formula_cursor, state.proof_cursor, state.top
        is_premise, action = read < len(formula), ADD
        if not is_premise:
            if cursor == len(proof):
                return DONE
            action = proof[cursor]
            cursor += 1
            if action != ADD and action != DELETE:
                return MALFORMED
        begin = end = clause + HEADER
        digest = 0
        while True:
            if is_premise:
                if read == len(formula):
                    return MALFORMED
                literal = 2 * abs(wide(formula[read])) + (1 if formula[read] < 0 else 0)
                read += 1
            else:
                literal, shift, byte = 0, 0, 128
                while byte >= 128:
                    if cursor == len(proof) or shift > 28:
                        return MALFORMED
                    byte = proof[cursor]
                    literal |= (byte & 127) << shift
                    cursor, shift = cursor + 1, shift + 7
            if literal == 0:
                break
            if not 2 <= literal < len(present):
                return UNKNOWN_VARIABLE
            if not present[literal]:
                present[literal] = 1
                arena[end] = literal
                end += 1
                mixed = literal * 0x9E3779B1 & 0xFFFFFFFF
                digest += (mixed ^ mixed >> 15) * 0x2C1B3C6D >> 29  # A sum ignores the order.
        size, bucket = end - begin, digest & (len(buckets) - 1)
        state.formula_cursor, state.proof_cursor = read, cursor
        state.work -= size + 1

        if action == ADD:
            arena[clause + SIZE], arena[clause + LINK] = size, buckets[bucket]
            arena[clause + FLAGS], buckets[bucket], state.top = 0, clause, end
        else:
            previous, clause = 0, wide(buckets[bucket])
            while clause:
                same = 0
                if arena[clause + SIZE] == size:
                    while same < size and present[arena[clause + HEADER + same]]:
                        same += 1
                    if same == size:
                        break
                state.work -= same + 1
                previous, clause = clause, wide(arena[clause + LINK])
            if clause and previous:
                arena[previous + LINK] = arena[clause + LINK]
            elif clause:
                buckets[bucket] = arena[clause + LINK]
        for index in range(begin, end):
            literal = arena[index]
            present[literal] = 0
            if clause:
                occurrences[0, literal] += 1 if action == ADD else -1
                occurrences[1, literal] = max(occurrences[0, literal], occurrences[1, literal])
        if clause:  # Deleting a clause that is absent does nothing.
            steps[state.step] = 2 * clause + (1 if action == DELETE else 0)
            state.step += 1
    return PAUSED


@helper
def _toggle_watches(checker: Checker, clause: int) -> None:
    """Start or stop watching the first two literals of a clause.

    A watch holds the clause, whether it is binary, and in its low half a *blocker*: another of
    its literals, which if true spares a visit to the arena.
    """
    arena, lists, watches, state = checker.arena, checker.lists, checker.watches, checker.state
    size, flags = arena[clause + SIZE], arena[clause + FLAGS]
    if size >= 2:
        arena[clause + FLAGS] = flags ^ WATCHED
        tag = 2 * clause + (1 if size == 2 else 0)
        for index in range(2):
            row = 2 * arena[clause + HEADER + index] + (flags & CORE)
            end = wide(lists[row, 1])
            if flags & WATCHED:
                place = end - 1
                while wide(watches[place]) >> 32 != tag:
                    place -= 1
                watches[place], lists[row, 1] = watches[end - 1], end - 1
                state.work -= end - place
            else:
                watches[end] = tag << 32 | arena[clause + HEADER + 1 - index]
                lists[row, 1] = end + 1


@helper
def _assign(
    literal: int, reason: int, height: int, values: Bytes, reasons: Words, trail: Words
) -> int:
    """Make `literal` true. The trail and the reasons go by the literal that turns false."""
    values[literal], values[literal ^ 1] = TRUE, FALSE
    reasons[literal ^ 1], trail[height] = reason, literal ^ 1
    return height + 1


@helper
def _propagate(checker: Checker, start: int) -> int:
    """Propagate the trail from `start`, core clauses first. Return a false clause, or 0."""
    arena, lists, watches, values, reasons, trail, _, state = checker
    height, core_head, other_head, conflict, work = state.height, start, start, 0, 0
    while other_head < height and not conflict:
        if core_head < height:
            false, core = wide(trail[np.uint32(core_head)]), 1
            core_head += 1
        else:
            false, core = wide(trail[np.uint32(other_head)]), 0
            other_head += 1
        row = 2 * false + core
        place, end = wide(lists[row, 0]), wide(lists[row, 1])
        work += end - place + 1
        while place < end:
            watch = wide(watches[np.uint32(place)])
            place += 1
            other = watch & 0xFFFFFFFF
            if values[other] == TRUE:
                continue
            clause = (watch >> 33) & 0x7FFFFFFF
            if not watch & (1 << 32):
                body = clause + HEADER
                other = wide(arena[body] ^ arena[body + 1]) ^ false
                watch = watch >> 32 << 32 | other
                watches[np.uint32(place - 1)] = watch
                if values[other] == TRUE:
                    continue
                stop, middle = body + arena[clause + SIZE], wide(arena[clause + LINK])
                index = middle
                while index < stop and values[arena[np.uint32(index)]] >= FALSE:
                    index += 1
                if index == stop:
                    index, stop = body + 2, middle
                    while index < stop and values[arena[np.uint32(index)]] >= FALSE:
                        index += 1
                if index < stop:
                    fresh = wide(arena[np.uint32(index)])
                    arena[clause + LINK] = index
                    arena[body], arena[body + 1], arena[np.uint32(index)] = other, fresh, false
                    watches[lists[2 * fresh + core, 1]] = watch
                    lists[2 * fresh + core, 1] += 1
                    place, end = place - 1, end - 1
                    watches[np.uint32(place)] = watches[np.uint32(end)]
                    continue
            if values[other] != FREE:
                conflict = clause
                break
            height = _assign(other, clause, height, values, reasons, trail)
        lists[row, 1] = end
    state.height = height
    state.work -= work
    return conflict


@helper
def _mark_core(checker: Checker, conflict: int) -> None:
    """Put `conflict` in the core, with the reasons of its false literals, and theirs in turn."""
    arena, _, _, values, reasons, _, stack, _ = checker
    stack[0], depth = conflict, 1
    while depth:
        depth -= 1
        clause = wide(stack[depth])
        if not arena[clause + FLAGS] & CORE:
            is_watched = arena[clause + FLAGS] & WATCHED
            if is_watched:
                _toggle_watches(checker, clause)
            arena[clause + FLAGS] |= CORE
            if is_watched:
                _toggle_watches(checker, clause)
        for index in range(clause + HEADER, clause + HEADER + arena[clause + SIZE]):
            literal = arena[index]
            if values[literal] == FALSE and reasons[literal]:
                values[literal] = FALSE_AND_MARKED
                stack[depth] = reasons[literal]
                depth += 1


@helper
def _undo(height: int, values: Bytes, trail: Words, state: State) -> None:
    for index in range(height, state.height):
        values[trail[index]] = values[trail[index] ^ 1] = FREE
    state.height = height


@kernel
def _check(checker: Checker, premises: int, steps: Words, heights: Words) -> int:
    """Apply the steps up to a conflict, then undo them down to the formula and check the core.

    `heights` has the length of the trail before each step. A literal stays true if its reason is
    deleted, and the reason can still join the core.
    """
    arena, _, _, values, reasons, trail, _, state = checker
    while state.work > 0:
        backward = state.backward
        if backward and state.step <= premises:
            return DONE
        if not backward and state.step == len(steps):
            return NO_CONFLICT
        step = state.step - backward
        state.step += -1 if backward else 1
        clause, is_deletion = wide(steps[step]) >> 1, steps[step] & 1
        body = clause + HEADER
        stop = body + arena[clause + SIZE]
        state.work -= stop - clause
        conflict = 0

        if not is_deletion and not backward:
            heights[step], arena[clause + LINK] = state.height, body + 2
            front = body  # Literals that are not false move to the front, to be watched.
            for index in range(body, stop):
                if values[arena[index]] < FALSE:
                    arena[front], arena[index] = arena[index], arena[front]
                    front += 1
            if front == body:
                conflict = clause
            elif front == body + 1 and values[arena[body]] == FREE:
                unit = wide(arena[body])
                state.height = _assign(unit, clause, state.height, values, reasons, trail)
        _toggle_watches(checker, clause)
        if is_deletion:
            continue

        height = wide(heights[step])
        if backward:
            _undo(height, values, trail, state)
            if not arena[clause + FLAGS] & CORE:
                continue
            is_tautology = False
            for index in range(body, stop):
                literal = wide(arena[index])
                if values[literal] == FREE:
                    state.height = _assign(literal ^ 1, 0, state.height, values, reasons, trail)
                elif values[literal] == TRUE:
                    conflict = wide(reasons[literal ^ 1])
                    is_tautology = conflict == 0
                    break
            if is_tautology:
                _undo(height, values, trail, state)
                continue
        if not conflict:
            conflict = _propagate(checker, height)
        if conflict:
            _mark_core(checker, conflict)
            _undo(height, values, trail, state)
            state.backward = 1
        elif backward:
            return NOT_IMPLIED
    return PAUSED
