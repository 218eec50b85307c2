"""Short loops that kernels need as a few vector instructions, which numba would not make of them.

These definitions serve a debugger and the tests. Machine code gets those of `intrinsics.py`,
which read whole vectors, so the arrays must be padded.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

WORDS = 4
"""The 64-bit words of a bit set that one vector holds."""
LANES = 64
"""The 16-bit numbers that `first_below` compares at once."""


def padded_words(bits: int) -> int:
    """The words of a bit set, in whole vectors."""
    return -(-bits // (64 * WORDS)) * WORDS


def count_bits(word: Any) -> int:
    """The bits that are set in a uint64."""
    return int(word).bit_count()


def count_union(ones: NDArray[np.uint64], one: Any, others: NDArray[np.uint64], other: Any) -> int:
    """The bits in either of two sets. Each is given as an array of sets and a row, counted flat."""
    words = ones.shape[-1]
    union = ones.reshape(-1, words)[one] | others.reshape(-1, words)[other]
    return int(np.bitwise_count(union).sum())


def accumulate(sets: NDArray[np.uint64], count: int) -> None:
    """Unite each of the first `count` sets with all before it."""
    sets[:count] = np.bitwise_or.accumulate(sets[:count])


def first_below(numbers: NDArray[np.int16], start: int, limit: int) -> int:
    """How far past `start` the first number below `limit` lies, or else LANES."""
    below = np.flatnonzero(numbers[start : start + LANES] < limit)
    return int(below[0]) if len(below) else LANES
