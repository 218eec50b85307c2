import numba
import numpy as np
import pytest

from bwbb.kernels import intrinsics, vectors
from bwbb.kernels.vectors import LANES, padded_words


def using_all(module):
    accumulate, count_union = module.accumulate, module.count_union
    first_below, count_bits = module.first_below, module.count_bits

    def use_all(sets, others, numbers, start, limit):
        union = count_union(sets, 5, others, 1)
        accumulate(others, 3)
        return union, first_below(numbers, start, limit), count_bits(sets[0, 0, 0])

    return use_all


@pytest.mark.parametrize("use_all", [using_all(vectors), numba.njit(using_all(intrinsics))])
@pytest.mark.parametrize("bits", [1, 256, 257, 1000])
def test_vectors_agree_with_numpy(bits, use_all):
    random, words = np.random.default_rng(bits), padded_words(bits)
    assert bits <= 64 * words < bits + 256
    for _ in range(50):
        sets = random.integers(2**64, size=(2, 3, words), dtype=np.uint64)
        others = random.integers(2**64, size=(4, words), dtype=np.uint64)
        numbers = random.integers(2**15, size=3 * LANES, dtype=np.int16)
        start, limit = random.integers(2 * LANES), random.integers(1000)
        union = np.bitwise_count(sets[1, 2] | others[1]).sum()
        accumulated = [*np.bitwise_or.accumulate(others[:3]), others[3].copy()]
        below = [*np.flatnonzero(numbers[start : start + LANES] < limit), LANES][0]
        expected = union, below, np.bitwise_count(sets[0, 0, 0])
        assert use_all(sets, others, numbers, start, limit) == expected
        assert np.array_equal(others, accumulated)
