"""The literals of a binary DRAT proof, for code that is not compiled."""

import re

NUMBER = re.compile(rb"[\x80-\xff]{0,4}[\x01-\x7f]")


def decoded(encoded: bytes) -> int:
    """The literal that one NUMBER of a binary proof stands for."""
    number = sum((byte & 127) << 7 * place for place, byte in enumerate(encoded))
    return -(number >> 1) if number & 1 else number >> 1
