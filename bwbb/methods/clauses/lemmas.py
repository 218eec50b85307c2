"""Reads what an earlier solver had learnt out of its binary DRAT log, for the next to start from.

The next solver also starts with the whole formula. So the log's deletions of the formula's own
clauses are cut out, and then the next solver's log can follow it as one proof.
"""

from functools import cache
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.graph import Integers
from bwbb.kernels import READ_ONLY, kernel
from bwbb.kernels.random import bits, next_state
from bwbb.model.drat import NUMBER, decoded
from bwbb.parameters import clauses as tuned

ADD = ord("a")
# A line of the log is left out, or kept though its lemma is deleted, or kept as a live lemma.
SKIPPED, SPENT, LIVE = range(3)


def take_over(log: bytes) -> tuple[bytes, list[list[int]]]:
    """The start of the next solver's proof, and the lemmas to give it."""
    data = np.frombuffer(log, np.uint8)
    starts = np.concatenate([[0], np.flatnonzero(data == 0) + 1])
    lengths, fates = np.diff(starts), np.zeros(len(starts) - 1, np.int8)
    buckets = np.full(1 << len(fates).bit_length(), -1, np.int32)
    _match(data, fates, buckets, np.empty(len(fates), np.int32), np.empty(len(fates), np.int64))
    live = np.flatnonzero(fates == LIVE)
    shortest = live[np.argsort(lengths[live], kind="stable")[: tuned.MAX_INHERITED_LEMMAS]]
    literal = cache(decoded)  # The same few thousand recur.
    lemmas = [
        list(map(literal, NUMBER.findall(log, starts[line] + 1, starts[line + 1] - 1)))
        for line in shortest
    ]
    return data[np.repeat(fates != SKIPPED, lengths)].tobytes(), lemmas


@kernel
def _match(
    data: Annotated[NDArray[np.uint8], READ_ONLY],
    fates: NDArray[np.int8],
    buckets: Integers,
    links: Integers,
    digests: NDArray[np.int64],
) -> None:
    """Pair each deletion with a live lemma of the same digest, if there is one.

    A clash of digests could spoil a proof but never a bound: every lemma follows from the formula.
    """
    cursor = 0
    for line in range(len(fates)):
        adds, digest, value, shift = data[cursor] == ADD, 0, 0, 0
        cursor += 1
        while data[cursor]:
            value, shift = value | (data[cursor] & 127) << shift, shift + 7
            if data[cursor] < 128:
                mixed = next_state(np.uint64(value))
                mixed = next_state(mixed ^ mixed >> np.uint64(29))
                digest += bits(mixed, 2, 62)  # The digest is a sum, since solvers reorder literals.
                value = shift = 0
            cursor += 1
        cursor += 1
        bucket = digest >> 30 & (len(buckets) - 1)
        if adds:
            fates[line], digests[line] = LIVE, digest
            links[line], buckets[bucket] = buckets[bucket], line
            continue
        previous, lemma = -1, buckets[bucket]
        while lemma >= 0 and digests[lemma] != digest:
            previous, lemma = lemma, links[lemma]
        if lemma >= 0:
            fates[line] = fates[lemma] = SPENT
            if previous >= 0:
                links[previous] = links[lemma]
            else:
                buckets[bucket] = links[lemma]
