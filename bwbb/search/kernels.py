"""Window propagation, shaving, and the depth-first search on top of them, compiled.

Windows are kept as deadlines, so that one piece of code serves both ends of the ordering:
`deadlines[0, v]` is the last position that v may take, and `deadlines[1, v]` is the same counted
from the right. docs/certificates.md states the rules and the tokens. The checker must reach the
very same fixpoint, so that of `_propagate` and that of `shave` are part of the certificate format.
"""

import numpy as np
from numpy.typing import NDArray

from bwbb.checker.balls import Bits
from bwbb.compiled import count_bits, helper, kernel
from bwbb.graph import Integers

FAILED, SPLIT, LEAF, SYMMETRY, CROWDED, SHAVE = 0, 1, 3, 4, 5, 6  # Tokens. A split adds its side.
OPEN, AFTER_REVERSAL, DEAD = 0, 1, 2  # Bits that mark a stacked node.
PAUSED = -1
TOP, TOKENS, NODES, STEPS, RANDOM, FOUND, CAUSE, OVERFLOW, COUNTERS = range(9)
SEEN, TRIAL, SHAVED, QUEUE, QUEUED, TALLY, SCRATCH_ROWS = 0, 2, 4, 6, 7, 8, 9
RECORD, PROMISE, BLAME, MERIT_ROWS = 0, 1, 2, 4

STEPS_PER_UNIT = 700_000
PROBES, FIRST_PROBES = 12, 32
UNTRIED = 1e9
FORGETTING, LEAST_BLAME = 0.03, 0.02

unsigned = np.uint32  # As an index, it spares numba's test for a negative one.


@helper
def _propagate(
    starts: Integers, neighbours: Integers, candidate: int, deadlines: Integers, scratch: Integers
) -> int:
    """Shrink the windows to the fixpoint. Return the steps taken, negated on failure.

    The SEEN rows of `scratch` hold a fixpoint with wider windows: only what differs is revisited.
    """
    size = len(starts) - 1
    queue, queued, tally = scratch[QUEUE], scratch[QUEUED], scratch[TALLY]
    steps, side, settled = 0, 1, 0
    while settled < 2:
        side = 1 - side
        own, opposite, seen = deadlines[side], deadlines[1 - side], scratch[SEEN + side]
        head = waiting = changes = 0
        for vertex in range(size):
            changes += own[vertex] < seen[vertex]
            queued[vertex] = 0
        settled = 1 if changes else settled + 1
        steps += size
        if not changes:
            continue

        for vertex in range(size):
            if own[vertex] < seen[vertex]:
                if own[vertex] + opposite[vertex] < size - 1:
                    return -steps
                reach = own[vertex] + candidate + 1
                steps += starts[vertex + 1] - starts[vertex]
                for arc in range(starts[vertex], starts[vertex + 1]):
                    other = unsigned(neighbours[unsigned(arc)])
                    degree = starts[other + 1] - starts[other]
                    if reach - degree < own[other] and not queued[other]:
                        queued[other] = 1
                        queue[unsigned(waiting)] = other
                        waiting += 1
        while waiting:
            current = unsigned(queue[unsigned(head)])
            head = head + 1 if head + 1 < size else 0
            waiting -= 1
            queued[current] = 0
            begin, end = starts[current], starts[current + 1]
            degree, earliest = end - begin, size
            steps += degree + 4
            for arc in range(begin, end):
                earliest = min(earliest, own[unsigned(neighbours[unsigned(arc)])])
            if earliest + candidate + 1 - degree >= own[current]:
                continue
            # A counting sort. Deadlines over `degree` past the earliest cannot crowd it.
            steps += 3 * degree
            for offset in range(degree + 1):
                tally[offset] = 0
            for arc in range(begin, end):
                offset = own[unsigned(neighbours[unsigned(arc)])] - earliest
                tally[unsigned(min(offset, degree))] += 1
            room = crowding = 0
            for offset in range(degree):
                room += 1 - tally[offset]
                crowding = min(crowding, room)
            deadline = earliest + crowding + candidate
            if deadline < own[current]:
                own[current] = deadline
                if deadline + opposite[current] < size - 1:
                    return -steps
                steps += 2 * degree
                reach = deadline + candidate + 1
                for arc in range(begin, end):
                    other = unsigned(neighbours[unsigned(arc)])
                    degree = starts[other + 1] - starts[other]
                    if reach - degree < own[other] and not queued[other]:
                        queued[other] = 1
                        tail = head + waiting
                        queue[unsigned(tail if tail < size else tail - size)] = other
                        waiting += 1

        steps += 2 * size
        for position in range(size):
            tally[position] = 0
        for vertex in range(size):
            tally[unsigned(own[vertex])] += 1
            seen[vertex] = own[vertex]
        due = full = 0
        for position in range(size):
            due += tally[position]
            if due > position + 1:
                return -steps
            tally[position] = full
            if due == position + 1:
                full = due
        if tally[size - 1]:
            for vertex in range(size):
                opposite[vertex] = min(opposite[vertex], size - 1 - tally[unsigned(own[vertex])])
    return steps


@helper
def _crowded_stretch(deadlines: Integers, scratch: Integers) -> int:
    """Positions a..b that hold more windows than they have room for, as a * n + b, or else 0.

    Seat the vertices by deadline, each at its first free position. Propagation has already
    seen to stretches that touch an end, so windows that do are left out.
    """
    size = deadlines.shape[1]
    due, behind, free = scratch[TALLY], scratch[QUEUE], scratch[QUEUED]
    inner, narrowest = 0, size
    for vertex in range(size):
        inside = max(deadlines[0, vertex], deadlines[1, vertex]) < size - 1
        inner += inside
        width = deadlines[0, vertex] + deadlines[1, vertex] - size + 2
        narrowest = min(narrowest, width if inside else size)
    if inner <= narrowest:
        return 0
    for position in range(size):
        due[position], free[position] = -1, position
    for vertex in range(size):
        if max(deadlines[0, vertex], deadlines[1, vertex]) < size - 1:
            last = unsigned(deadlines[0, vertex])
            behind[vertex], due[last] = due[last], vertex
    for position in range(size):
        waiting = due[position]
        while waiting >= 0:
            seat = unsigned(size - 1 - deadlines[1, unsigned(waiting)])
            while free[seat] != seat:
                free[seat] = free[unsigned(free[seat])]
                seat = unsigned(free[seat])
            if seat > position:
                begin = position
                while free[begin - 1] != begin - 1:
                    begin -= 1
                return begin * size + position
            free[seat] += 1
            waiting = behind[unsigned(waiting)]
    return 0


@helper
def _settle(
    starts: Integers,
    neighbours: Integers,
    candidate: int,
    deadlines: Integers,
    scratch: Integers,
    counters: NDArray[np.int64],
) -> bool:
    """Propagate, and say whether the node lives. If not, CAUSE is its crowded stretch, or 0."""
    steps = _propagate(starts, neighbours, candidate, deadlines, scratch)
    counters[STEPS] += abs(steps) + 4 * deadlines.shape[1]
    counters[CAUSE] = _crowded_stretch(deadlines, scratch) if steps > 0 else 0
    return steps > 0 and not counters[CAUSE]


@helper
def _copy(source: Integers, target: Integers, scratch: Integers) -> None:
    """Start a child of the propagated node `source`."""
    for side in range(2):
        for vertex in range(source.shape[1]):
            target[side, vertex] = scratch[SEEN + side, vertex] = source[side, vertex]


@helper
def _volume(deadlines: Integers) -> int:
    total = 0
    for side in range(2):
        for vertex in range(deadlines.shape[1]):
            total += deadlines[side, vertex]
    return total


@helper
def _shave_side(
    balls: Bits,
    candidate: int,
    side: int,
    deadlines: Integers,
    scratch: Integers,
    due: Bits,
    counters: NDArray[np.int64],
) -> int:
    """One pass of the ball rule from one end. Return the steps taken, negated on failure.

    OVERFLOW becomes the last stretch that a ball overfilled, as side * n + its last position.
    The SHAVED rows hold the deadlines at the last pass, or n before the first. Only stretches in
    which more vertices have since fallen due are tried again.
    """
    size, radii, words = balls.shape
    own, opposite, shaved = deadlines[side], deadlines[1 - side], scratch[SHAVED + side]
    shortest, longest, unplaced = size if shaved[0] < size else 0, 0, 0
    for vertex in range(size):
        if own[vertex] < shaved[vertex]:
            shortest, longest = min(shortest, own[vertex]), max(longest, shaved[vertex])
        if own[vertex] + opposite[vertex] >= size:
            unplaced = max(unplaced, own[vertex])
        shaved[vertex] = own[vertex]
    longest = min(longest, unplaced) - 1
    if shortest > longest:
        return size

    for position in range(size):
        for word in range(words):
            due[position, word] = 0
    for vertex in range(size):
        due[unsigned(own[vertex]), vertex >> 6] |= np.uint64(1 << (vertex & 63))
    for position in range(1, longest + 1):
        for word in range(words):
            due[position, word] |= due[position - 1, word]

    counted = size
    for vertex in range(size):
        first, end = size - 1 - opposite[vertex], longest
        if first == own[vertex] or end < first + candidate:
            continue
        radius = min(radii - 1, unsigned(end - first) // unsigned(candidate))
        reached = first + radius * candidate
        while end >= shortest:
            while end < reached:
                radius, reached = radius - 1, reached - candidate
            if radius <= 0:
                break
            inside = 0
            for word in range(words):
                inside += count_bits(
                    balls[vertex, unsigned(radius), word] | due[unsigned(end), word]
                )
            counted += 1
            if inside <= end + 1:  # Only a stretch of fewer positions than this can overflow.
                end = inside - 2
                continue
            first, reached = end - radius * candidate + 1, end + 1
            counters[OVERFLOW] = side * size + end
            if first > own[vertex]:
                return -counted * (7 + words // 2)
        opposite[vertex] = size - 1 - first
    return counted * (7 + words // 2)


@kernel("i8(i4[::1], i4[::1], u8[:, :, ::1], i8, i8, i4[:, ::1], i4[:, ::1], u8[:, ::1], i8[::1])")
def shave(
    starts: Integers,
    neighbours: Integers,
    balls: Bits,
    candidate: int,
    budget: int,
    deadlines: Integers,
    scratch: Integers,
    due: Bits,
    counters: NDArray[np.int64],
) -> int:
    """Shave and propagate a propagated node, to the fixpoint. Return OPEN, DEAD or PAUSED.

    It pauses only once it has changed something, so a pause is always progress.
    """
    _copy(deadlines, deadlines, scratch)
    for side in range(2):
        for vertex in range(deadlines.shape[1]):
            scratch[SHAVED + side, vertex] = deadlines.shape[1]
    side, calm, volume = 0, 0, _volume(deadlines)
    while calm < 2 and len(balls):
        steps = _shave_side(balls, candidate, side, deadlines, scratch, due, counters)
        counters[STEPS] += abs(steps)
        side, calm = 1 - side, calm + 1
        if steps > 0 and _volume(deadlines) < volume:
            steps = _propagate(starts, neighbours, candidate, deadlines, scratch)
            counters[STEPS] += abs(steps)
            calm, volume = 0, _volume(deadlines)
        if steps < 0:
            return DEAD
        if not calm and counters[STEPS] > budget:
            return PAUSED
    return OPEN


@helper
def _uniform(counters: NDArray[np.int64]) -> float:
    counters[RANDOM] = counters[RANDOM] * 6364136223846793005 + 1442695040888963407
    return (counters[RANDOM] >> 40 & 1023) / 1024


@helper
def _blame(overflow: int, spread: int, merits: NDArray[np.float64]) -> None:
    """A node died of this stretch, so it and those within `spread` of its length gain weight."""
    size = merits.shape[1]
    for row in range(BLAME, BLAME + 2):
        for position in range(size):
            merits[row, position] += FORGETTING * (LEAST_BLAME - merits[row, position])
    row, end = BLAME + overflow // size, overflow % size
    for position in range(max(0, end - spread), min(size, end + spread + 1)):
        merits[row, position] += FORGETTING * size / (2 + 4 * spread)


@helper
def _room(
    deadlines: Integers, worth: NDArray[np.float64], merits: NDArray[np.float64], scratch: Integers
) -> float:
    """The `worth` of the spare positions in each stretch at either end, weighted by its blame."""
    tally, room = scratch[TALLY], 0.0
    for side in range(2):
        for position in range(len(tally)):
            tally[position] = 0
        for vertex in range(len(tally)):
            tally[unsigned(deadlines[side, vertex])] += 1
        slack = 0
        for position in range(len(tally)):
            slack += 1 - tally[position]
            room += worth[unsigned(slack)] * merits[BLAME + side, position]
    return room


@helper
def _fill_an_end(starts: Integers, deadlines: Integers, limit: int) -> tuple[int, int, int, int]:
    """Choose the first open position at the end that fewer vertices can take, and its most
    urgent vertex. Return (side, vertex, position, how many can take it).

    The side is -1 if every vertex is placed, and -2 if `limit` positions are already filled.
    """
    size = deadlines.shape[1]
    left = right = size
    for vertex in range(size):
        if deadlines[0, vertex] + deadlines[1, vertex] >= size:
            left = min(left, size - 1 - deadlines[1, vertex])
            right = min(right, size - 1 - deadlines[0, vertex])
    if left == size or left + right >= limit:
        return -1 if left == size else -2, 0, 0, 0
    on_left = on_right = 0
    for vertex in range(size):
        if deadlines[0, vertex] + deadlines[1, vertex] >= size:
            on_left += left == size - 1 - deadlines[1, vertex]
            on_right += right == size - 1 - deadlines[0, vertex]
    side = int(left > right) if limit < size else int(on_left > on_right)
    position, best, least = right if side else left, 0, size * size
    for vertex in range(size):
        if (
            deadlines[side, vertex] > position
            and deadlines[1 - side, vertex] == size - 1 - position
        ):
            urgency = deadlines[side, vertex] * size + starts[vertex + 1] - starts[vertex]
            if urgency < least:
                best, least = vertex, urgency
    return side, best, position, on_right if side else on_left


@helper
def _look_ahead(
    starts: Integers,
    neighbours: Integers,
    candidate: int,
    deadlines: Integers,
    probes: int,
    worth: NDArray[np.float64],
    scratch: Integers,
    merits: NDArray[np.float64],
    counters: NDArray[np.int64],
) -> tuple[int, int, int, int]:
    """Halve the window whose halves both take away the most room, or one with a failing half.

    Only the vertices with the best record are tried: the RECORD row is each one's running gain
    per unit of width. Return (side, vertex, deadline, 2), or 0 in place of 2 if that half fails.
    """
    size = len(starts) - 1
    record, promise, trial = merits[RECORD], merits[PROMISE], scratch[TRIAL : TRIAL + 2]
    room = _room(deadlines, worth, merits, scratch)
    for vertex in range(size):
        width = deadlines[0, vertex] + deadlines[1, vertex] - (size - 1)
        promise[vertex] = record[vertex] * width * (0.5 + _uniform(counters))
    best, best_deadline, best_gain = 0, 0, 0.0
    for _ in range(probes):
        vertex = 0
        for other in range(size):
            if promise[other] > promise[vertex]:
                vertex = other
        if promise[vertex] == 0:
            break
        promise[vertex] = 0
        # Cuts that stray from the middle give the probes more to choose from.
        width = deadlines[0, vertex] + deadlines[1, vertex] - (size - 1)
        middle = size - 1 - deadlines[1, vertex] + int(width * (0.3 + 0.4 * _uniform(counters)))
        gain = 1.0
        for side in range(2):
            deadline = size - 2 - middle if side else middle
            _copy(deadlines, trial, scratch)
            trial[side, vertex] = deadline
            if not _settle(starts, neighbours, candidate, trial, scratch, counters):
                record[vertex] = min(UNTRIED, 1.1 * record[vertex])
                return side, vertex, deadline, 0
            gain *= max(room - _room(trial, worth, merits, scratch), 1e-9)
            counters[STEPS] += 4 * size
        rate = gain**0.5 / width
        record[vertex] = rate if record[vertex] == UNTRIED else 0.8 * record[vertex] + 0.2 * rate
        if gain > best_gain:
            best, best_deadline, best_gain = vertex, middle, gain
    return 0, best, best_deadline, 2


@kernel("b1(i4[::1], i4[::1], i8, i4[:, ::1], i4[:, ::1])")
def propagate(
    starts: Integers, neighbours: Integers, candidate: int, deadlines: Integers, scratch: Integers
) -> bool:
    return _propagate(starts, neighbours, candidate, deadlines, scratch) > 0


@kernel(
    "void(i4[::1], i4[::1], i4[::1], u8[:, :, ::1], i8, i8, f8[::1], i8, i4[:, :, ::1], i1[::1],"
    " f8[::1], i4[::1], i4[:, ::1], u8[:, ::1], f8[:, ::1], i8[::1])"
)
def descend(
    starts: Integers,
    neighbours: Integers,
    twins: Integers,
    balls: Bits,
    candidate: int,
    ends: int,
    worth: NDArray[np.float64],
    budget: int,
    stack: Integers,
    marks: NDArray[np.int8],
    shares: NDArray[np.float64],
    tokens: Integers,
    scratch: Integers,
    due: Bits,
    merits: NDArray[np.float64],
    counters: NDArray[np.int64],
) -> None:
    """Work off a stack of propagated nodes, top first, and write the proof to `tokens`.

    Branch by filling the ends until `ends` positions are filled, then by looking ahead. Stop
    after `budget` steps, when an array is full, or at an ordering, which is left on top.
    """
    size = len(starts) - 1
    top, written = counters[TOP], counters[TOKENS]
    while 0 < top < len(stack) and written + size + 6 <= len(tokens) and counters[STEPS] < budget:
        node, mark, share = stack[top - 1], marks[top - 1], shares[top - 1]
        if mark & AFTER_REVERSAL:
            tokens[written], tokens[written + 1] = SYMMETRY, 1
            for vertex in range(size):
                tokens[written + 2 + vertex] = vertex
            written += size + 2
        if mark < DEAD and len(balls):
            tokens[written] = SHAVE
            written, counters[OVERFLOW] = written + 1, -1
            mark = shave(starts, neighbours, balls, candidate, budget, node, scratch, due, counters)
            if mark == PAUSED:
                marks[top - 1] = OPEN
                break
            cause = 0 if mark == DEAD else _crowded_stretch(node, scratch)
            if cause or mark == DEAD:
                mark, node[0, 0] = DEAD, cause
                if counters[OVERFLOW] >= 0:
                    _blame(counters[OVERFLOW], candidate // 10, merits)
        counters[NODES] += 1
        if mark >= DEAD:
            cause = node[0, 0]  # A dead node has no more use for its windows.
            tokens[written] = CROWDED if cause else FAILED
            tokens[written + 1], tokens[written + 2] = cause // size, cause % size
            written += 3 if cause else 1
            top -= 1
            continue
        side, vertex, deadline, ways = _fill_an_end(starts, node, ends)
        if side == -1:
            counters[FOUND] = 1
            break
        if side == -2:
            probes = FIRST_PROBES if share > 0.2 else PROBES  # The first choices weigh the most.
            side, vertex, deadline, ways = _look_ahead(
                starts, neighbours, candidate, node, probes, worth, scratch, merits, counters
            )
        tokens[written], tokens[written + 1] = SPLIT + side, vertex
        tokens[written + 2] = size - 1 - deadline if side else deadline
        written += 3

        child = stack[top]
        if ways:
            _copy(node, child, scratch)
            child[side, vertex] = deadline
        marks[top], shares[top] = OPEN, share / ways if ways else 0.0
        if not ways or not _settle(starts, neighbours, candidate, child, scratch, counters):
            marks[top], child[0, 0] = DEAD, counters[CAUSE]

        # The second child takes its parent's place.
        _copy(node, node, scratch)
        reversible = True
        for other in range(size):
            reversible &= node[0, other] == node[1, other]
        last, mirrored_last = node[0, vertex], node[1, vertex]
        for other in range(size):
            alike = node[0, other] == last and node[1, other] == mirrored_last
            if alike and twins[other] == twins[vertex]:
                node[1 - side, other] = size - 2 - deadline
                if reversible:
                    node[side, other] = size - 2 - deadline
        counters[STEPS] += 6 * size
        marks[top - 1] = AFTER_REVERSAL * reversible
        if not _settle(starts, neighbours, candidate, node, scratch, counters):
            marks[top - 1], node[0, 0] = marks[top - 1] | DEAD, counters[CAUSE]
        shares[top - 1] = share - shares[top]
        top += 1
    counters[TOP], counters[TOKENS] = top, written
