"""The random generator of the kernels, which cannot call NumPy's."""

from numpy import int64, uint64

from bwbb.kernels import helper


@helper
def next_state(state: uint64) -> uint64:
    """One step of Knuth's 64-bit linear congruential generator. Only its high bits are good."""
    return state * uint64(6364136223846793005) + uint64(1442695040888963407)


@helper
def bits(state: uint64, lowest: int, count: int) -> int:
    """The number that is formed by `count` bits of the state, from bit `lowest` up."""
    return int(int64(state >> uint64(lowest))) & ((1 << count) - 1)
