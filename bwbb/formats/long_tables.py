"""Parses long tables of row, column and real value with SciPy, which is faster at reals than NumPy.

SciPy reads what it can of a token and skips the rest, so the text is vetted first.
"""

import io
import re

import numpy as np
from numpy.typing import NDArray

SHORTEST_TEXT = 2**24  # Below this many bytes, importing SciPy costs more than it saves.
_CHUNK = 2**18  # Stays in the processor's cache.
_SKELETON = re.compile(rb"(?:  \.?+[eE]?+\n)*+")


def triplet_columns(text: bytes, start: int) -> list[NDArray]:
    """The columns of `text[start:]`. There are none if it is short or in any way unusual."""
    if len(text) - start < SHORTEST_TEXT or (lines := _count_plain_lines(text, start)) is None:
        return []
    from scipy.io import mmread

    size = np.iinfo(np.int32).max
    banner = f"%%MatrixMarket matrix coordinate real general\n{size} {size} {lines}\n"
    try:
        matrix = mmread(io.BytesIO(banner.encode() + memoryview(text)[start:]), spmatrix=False)
    except (ValueError, OverflowError):
        return []
    return [matrix.row + 1, matrix.col + 1, matrix.data]


def _count_plain_lines(text: bytes, start: int) -> int | None:
    lines = 0
    while start < len(text):
        end = text.find(b"\n", start + _CHUNK) + 1 or len(text)
        chunk, start = text[start:end], end
        skeleton = chunk.translate(None, b"0123456789+-")
        if not (chunk[:1].isdigit() and chunk.endswith(b"\n") and _SKELETON.fullmatch(skeleton)):
            return None
        codes = np.frombuffer(chunk, dtype=np.uint8)
        before, after = codes[:-1], codes[1:]
        may_end = (before - ord("0") < 10) | (before == ord("."))
        may_sign = (before == ord(" ")) | (before | 32 == ord("e"))
        is_sign = (after == ord("-")) | (after == ord("+"))
        if ((after <= ord(" ")) & ~may_end | is_sign & ~may_sign).any():
            return None
        lines += skeleton.count(b"\n")
    return lines
