"""The bytes of a `two-ends` leaf. docs/certificates.md defines them."""

import zlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

MAX_ORDER = 8192
PAIR_SCALE = 2**16
"""The pairs' multipliers are stored in coarser units than the vectors, which makes them
compress."""
MAX_PAIR = 2**30
MAX_SIZE_MULTIPLIER = 2**36
MAX_DIAGONAL = 2**50


class Multipliers(NamedTuple):
    """A dual of the SDP of the two ends, on m vertices."""

    pairs: NDArray[np.int32]
    """Below the diagonal, for two vertices at the same end. Above it, for two at opposite ends."""
    diagonal: NDArray[np.int64]
    total: NDArray[np.int64]
    """For the equation that the two ends hold 2a vertices."""
    balance: NDArray[np.int64]
    """For the equation that they hold equally many."""

    def is_in_range(self) -> bool:
        """Within these limits, all sums of the check are exact in float64."""
        limits = MAX_PAIR, MAX_DIAGONAL, MAX_SIZE_MULTIPLIER, MAX_SIZE_MULTIPLIER
        arrays: tuple[NDArray, ...] = self.pairs, self.diagonal, self.total, self.balance
        return all(
            -limit <= values.min() and values.max() <= limit
            for values, limit in zip(arrays, limits, strict=True)
        )


def encode(multipliers: Multipliers) -> bytes:
    stream = zlib.compressobj(1)
    planes = multipliers.pairs.astype("<i4", copy=False).reshape(-1).view(np.uint8).reshape(-1, 4).T
    chunks = [stream.compress(np.array(multipliers[1:], "<i8").tobytes())]
    chunks += (stream.compress(plane.tobytes()) for plane in planes)
    return b"".join([*chunks, stream.flush()])


def decode(data: bytes, order: int) -> Multipliers:
    length, stream = 24 * order + 4 * order**2, zlib.decompressobj()
    try:
        numbers = stream.decompress(data, length + 1)
    except zlib.error as error:
        raise ValueError("the dual is damaged") from error
    if len(numbers) != length or not stream.eof or stream.unused_data:
        raise ValueError(f"the dual is not one for {order:,} vertices")
    vectors = np.frombuffer(numbers, "<i8", 3 * order).reshape(3, order)
    planes = np.frombuffer(numbers, np.uint8, offset=24 * order).reshape(4, -1)
    multipliers = Multipliers(planes.T.copy().view("<i4").reshape(order, order), *vectors)
    if not multipliers.is_in_range():
        raise ValueError("the dual's entries are too large")
    return multipliers
