"""Reads the numbers of a section, from text or binary alike, and notes where node tags stand."""

import re
import warnings
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.errors import InputError
from bwbb.formats.source import quoted


class Column(NamedTuple):
    kind: str
    """One of "int", "size" and "real", which matters in a binary file only."""
    width: int = 1
    holds_nodes: bool = False


class Places(NamedTuple):
    """Node tags, and the bytes of the file that hold each."""

    tags: NDArray[np.int64]
    starts: NDArray[np.int64]
    ends: NDArray[np.int64]
    binary: np.dtype | None
    row_ends: NDArray[np.int64] | None = None
    """Given if each tag starts a row, and the rows are to be sorted by their new tags."""


class Cursor(ABC):
    """A section is a sequence of cells: the tokens of text, or the bytes of a binary file."""

    length: int

    def __init__(self, name: str, places: list[Places]) -> None:
        self.name, self.at, self._places = name, 0, places

    def number(self, kind: str) -> int:
        return int(self.table(1, Column(kind))[0][0, 0])

    def numbers(self, kind: str, count: int) -> list[int]:
        return list(self.table(1, Column(kind, count))[0][0].tolist())

    def table(self, rows: int, *columns: Column, sorts: bool = False) -> list[NDArray]:
        """An array for each column. With `sorts`, a rewritten file sorts the rows by node."""
        stride = sum(self.size_of(column.kind) * column.width for column in columns)
        if min(rows, *(column.width for column in columns)) < 0:
            raise self.error("has a negative count")
        if self.at + max(rows, 1) * stride > self.length and rows:
            raise self.error("holds less than it announces")
        row_starts, offset, found = self.at + stride * np.arange(rows), 0, []
        for kind, width, holds_nodes in columns:
            size = self.size_of(kind)
            cells = row_starts[:, None] + offset + size * np.arange(width if rows else 0)
            found.append(self.values(cells, kind).reshape(rows, width))
            if holds_nodes:
                self.note(cells.ravel(), kind, row_starts + stride if sorts else None)
            offset += size * width
        self.at += rows * stride
        return found

    def note(self, cells: NDArray, kind: str, row_stops: NDArray | None = None) -> None:
        """Note that these cells hold node tags."""
        starts, ends = self.span(cells, cells + self.size_of(kind))
        row_ends = None if row_stops is None else self.span(cells, row_stops)[1]
        tags = self.values(cells, kind)
        self._places.append(Places(tags, starts, ends, self.binary_type(kind), row_ends))

    def error(self, cause: str) -> InputError:
        return InputError(f"the section ${self.name} {cause}")

    def finish(self) -> None:
        if self.at != self.length:
            raise self.error("holds more than it announces")

    @abstractmethod
    def size_of(self, kind: str) -> int: ...

    @abstractmethod
    def values(self, cells: NDArray, kind: str) -> NDArray: ...

    @abstractmethod
    def span(self, first: NDArray, stop: NDArray) -> tuple[NDArray, NDArray]:
        """The offsets in the file at which runs of cells start and end."""

    def binary_type(self, kind: str) -> np.dtype | None:
        return None


class TextCursor(Cursor):
    def __init__(self, name: str, places: list[Places], data: bytes, start: int, end: int) -> None:
        super().__init__(name, places)
        body = data[start:end].replace(b"Affine", b"nan   ")  # The only word among the numbers.
        filled = np.frombuffer(body, np.uint8) > ord(" ")
        edges = np.flatnonzero(np.diff(filled, prepend=False, append=False)) + start
        self._starts, self._ends = edges[0::2], edges[1::2]
        self.length = len(self._starts)
        try:
            with warnings.catch_warnings(action="ignore"):
                self._values = np.fromstring(body, sep=" ") if self.length else np.empty(0)
        except ValueError:
            self._values = np.empty(0)
        if len(self._values) != self.length:
            word = next(re.finditer(rb"\S+", body), None)
            word = next((each for each in re.finditer(rb"\S+", body) if _is_word(each[0])), word)
            assert word
            line = data.count(b"\n", 0, start + word.start()) + 1
            found = quoted(word[0].decode(errors="replace"))
            raise InputError(f"line {line}: expected a number, found {found}")

    def is_at_affine(self) -> bool:
        return self.at < self.length and bool(np.isnan(self._values[self.at]))

    def size_of(self, kind: str) -> int:
        return 1

    def values(self, cells: NDArray, kind: str) -> NDArray:
        values = self._values[cells]
        if kind == "real":
            return values
        if not ((abs(values) < 2**53) & (values == np.round(values))).all():
            raise self.error("has a fraction where it should have a count or a tag")
        return values.astype(np.int64)

    def span(self, first: NDArray, stop: NDArray) -> tuple[NDArray, NDArray]:
        return self._starts[first], self._ends[stop - 1]


class BinaryCursor(Cursor):
    def __init__(
        self, name: str, places: list[Places], data: bytes, start: int, end: int, types: dict
    ) -> None:
        super().__init__(name, places)
        self._data, self._start, self._types = data, start, types
        self.length = end - start

    def size_of(self, kind: str) -> int:
        return int(self._types[kind].itemsize)

    def values(self, cells: NDArray, kind: str) -> NDArray:
        count = max(0, self.length - self.size_of(kind) + 1)
        at_every_byte = np.ndarray(count, self._types[kind], self._data, self._start, (1,))
        return at_every_byte[cells].astype(np.float64 if kind == "real" else np.int64)

    def span(self, first: NDArray, stop: NDArray) -> tuple[NDArray, NDArray]:
        return self._start + first, self._start + stop

    def binary_type(self, kind: str) -> np.dtype | None:
        return np.dtype(self._types[kind])

    def finish(self) -> None:
        if self._data[self._start + self.at : self._start + self.length].strip():
            super().finish()


def _is_word(token: bytes) -> bool:
    try:
        float(token.replace(b"_", b"x"))
    except ValueError:
        return True
    return False
