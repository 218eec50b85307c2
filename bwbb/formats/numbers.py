"""Parses numbers strictly: a token is read whole, or refused with its line."""

import io
import re
import warnings
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bwbb.errors import InputError
from bwbb.formats.long_tables import triplet_columns
from bwbb.formats.source import Line, Source, quoted

# Fortran writes D or Q for E, and drops the letter from an exponent of three digits.
_REAL = re.compile(r"([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[edq]([+-]?\d+)|([+-]\d+))?", re.I | re.A)
_SPECIAL = re.compile(r"[+-]?(?:inf|infinity|nan)", re.I | re.A)
_PLAIN_INTEGERS = re.compile(r"(?:[ \t]*+[0-9]{1,18}+\b)*+[ \t]*")
_MOST_DIGITS = 4000  # Python converts no more than 4300.


def is_number(token: str) -> bool:
    return _REAL.fullmatch(token) is not None


def is_whole(token: str) -> bool:
    return _whole(token) is not None


def real(token: str, line: Line) -> float:
    if (value := real_or_none(token)) is None:
        raise line.error(f"expected a number, found {quoted(token)}")
    return value


def real_or_none(token: str) -> float | None:
    if _SPECIAL.fullmatch(token):
        return float(token)
    match = _REAL.fullmatch(token)
    if not match or (match[3] and "." not in token):
        return None
    return float(f"{match[1]}e{match[2] or match[3] or 0}")


def integer(token: str, line: Line) -> int:
    if (value := _whole(token)) is None:
        raise line.error(f"expected a whole number, found {quoted(token)}")
    return value


def _whole(token: str) -> int | None:
    """A whole number, also as numerical programs print one: 3.0 or 3.000e+00."""
    if len(token) > _MOST_DIGITS:
        return None
    if token.isascii() and token.isdigit():
        return int(token)
    match = _REAL.fullmatch(token)
    if not match or match[3] or len(match[2] or "") > 4:
        return None
    value = Decimal(f"{match[1]}e{match[2] or 0}")
    is_integral = value == value.to_integral_value() and value.adjusted() < _MOST_DIGITS
    return int(value) if is_integral else None


def integers(line: Line) -> list[int]:
    if _PLAIN_INTEGERS.fullmatch(line.text):
        return list(map(int, line.text.split()))
    return [integer(token, line) for token in uncommented(line).split()]


def uncommented(line: Line) -> str:
    return line.text.partition("%")[0].partition("#")[0]


def vertex(token: str, line: Line, vertices: int) -> int:
    """The vertex, counted from 0, that a token names counting from 1."""
    index = integer(token, line)
    check_indices([index], line, vertices)
    return index - 1


def check_indices(indices: Sequence[int], line: Line, count: int) -> None:
    for index in indices:
        if index == 0:
            raise line.error("has index 0, and this format counts from 1")
        if not 1 <= index <= count:
            raise line.error(f"index {index} is outside 1 to {count}")


def integer_array(values: Sequence[int]) -> NDArray:
    try:
        return np.array(values, dtype=np.int64)
    except OverflowError:
        return np.array(values, dtype=object)


class Table:
    """The rest of a file as columns of numbers, each parsed by `integer` or `real`."""

    def __init__(
        self,
        source: Source,
        after: Line | None,
        parsers: Sequence[Callable[[str, Line], Any]],
        comments: str,
    ) -> None:
        self._lines = lambda: source.lines(comments, after=after)
        types = [np.int64 if parse is integer else np.float64 for parse in parsers]
        start = after.end if after else 0
        self.columns = (
            triplet_columns(source.text, start) if [*parsers] == [integer, integer, real] else []
        )
        self.columns = self.columns or plain_columns(source.text, start, types)
        if self.columns:
            return
        columns: list[list[Any]] = [[] for _ in parsers]
        for line in self._lines():
            tokens = uncommented(line).split()
            if len(tokens) != len(parsers):
                raise line.unexpected(f"{len(parsers)} numbers" if parsers[1:] else "one number")
            for column, parse, token in zip(columns, parsers, tokens, strict=True):
                column.append(parse(token, line))
        self.columns = [
            integer_array(column) if parse is integer else np.array(column, dtype=np.float64)
            for column, parse in zip(columns, parsers, strict=True)
        ]

    def __len__(self) -> int:
        return len(self.columns[0])

    def vertices(self, count: int) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """The first two columns, which count from 1, as vertices that count from 0."""
        tails, heads = self.columns[:2]
        if len(self) and (
            min(tails.min(), heads.min()) < 1 or max(tails.max(), heads.max()) > count
        ):
            row = int(
                np.argmax((np.minimum(tails, heads) < 1) | (np.maximum(tails, heads) > count))
            )
            check_indices([tails[row], heads[row]], next(islice(self._lines(), row, None)), count)
        return _from_zero(tails), _from_zero(heads)


def _from_zero(indices: NDArray) -> NDArray[np.int32]:
    return np.subtract(indices, 1, out=np.empty(len(indices), np.int32), casting="unsafe")


def plain_columns(
    text: bytes, start: int, types: Sequence[type], delimiter: str | None = None
) -> list[NDArray]:
    """Parse a table at the speed of C. There are no columns if anything in it is unusual."""
    stream = io.BytesIO(text)
    stream.seek(start)
    with warnings.catch_warnings():
        # Before NumPy 2.3, reading 1.5 as the integer 1 is only a warning.
        warnings.simplefilter("error")
        try:
            record = np.dtype([("", kind) for kind in types])
            table = np.loadtxt(stream, record, None, delimiter, ndmin=1, encoding="ascii")
        except (ValueError, Warning):
            return []
    return [table[name] for name in record.names or ()]


def check_announced(announced: int, found: int, things: str) -> None:
    if found != announced:
        hint = "; the file may be truncated" if found < announced else ""
        raise InputError(f"{announced:,} {things} announced, {found:,} found{hint}")


def join_parts(columns: list[NDArray]) -> NDArray | None:
    """Values from no column, from one, or from their real and imaginary parts."""
    if len(columns) == 2:  # Arithmetic with 1j would turn an infinite part into NaN.
        return np.column_stack(columns).view(np.complex128).ravel()
    return np.ascontiguousarray(columns[0]) if columns else None
