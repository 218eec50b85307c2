"""Splits delimited text into rows of cells, as spreadsheets and scripts write it."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from bwbb.errors import NeedsOptionError
from bwbb.formats.numbers import is_number
from bwbb.formats.source import Line, Source

COMMENTS = "#%"
BLANKS = " "
_DELIMITERS = "\t;,|"
_NAMES = {"tab": "\t", "\\t": "\t", "space": BLANKS}
_DECLARATION = re.compile(r'"?sep=(.)"?', re.I)  # Excel's first line.
# NetworkX writes tuples as labels, and a dictionary after them.
_GROUP = r'"[^"]*"|\([^()]*\)'
_WORD = re.compile(rf"(?:{_GROUP})(?!\S)|\S+")
_TRAILER = re.compile(r"\s(?:\{(?:'.*)?\}\s*|[#%](?:\s.*)?)$")
_BRACKETED = re.compile(r"\s*[(\[\uff08]([^()\[\]]*,[^()\[\]]*)[)\]\uff09],?\s*")
_BLANK_SEPARATED = re.compile(r"\s*(?:\d+\s+\d+(?:\s.*)?|[^\s,;]+ +[^\s,;]+ +[+-]?\d+,\d+\s*)")


class Row(NamedTuple):
    line: Line
    cells: list[str]

    @property
    def width(self) -> int:
        """The number of cells, up to the last that is filled."""
        width = len(self.cells)
        while width and not self.cells[width - 1]:
            width -= 1
        return width


class Sheet:
    """The rows of a source, without empty rows, comments, and empty columns at the left."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.notes: list[str] = []
        first = next(source.lines(), None)
        declared = _DECLARATION.fullmatch(first.text.strip(" ")) if first else None
        self._after = first if declared else None
        given = source.delimiter or (declared[1] if declared else None)
        # Python prints a pair as "(0, 1)".
        top = list(islice(source.lines(COMMENTS), 200))
        self._bracketed = 2 * sum(bool(_BRACKETED.fullmatch(line.text)) for line in top) > len(top)
        given = given or ("," if self._bracketed else None)
        self.delimiter = _NAMES.get(given, given) if given else self._detect_delimiter()
        if len(self.delimiter) != 1 or self.delimiter in '"\r\n':
            raise NeedsOptionError("--delimiter must be one character, 'tab' or 'space'")
        self.margin = 0
        filled = (next(i for i, cell in enumerate(row.cells) if cell) for row in self.rows())
        self.margin = min(islice(filled, 200), default=0)

    def rows(self) -> Iterator[Row]:
        lines = self.source.lines(COMMENTS, after=self._after)
        for line in lines:
            cells = self.split(line, lines)
            if any(cells[: self.margin]):
                raise line.error("has a cell to the left of the table")
            if any(cells):
                yield Row(line, cells[self.margin :])

    def split(self, line: Line, following: Iterator[Line]) -> list[str]:
        """The cells of a line. A quoted cell may run on into the `following` lines."""
        text = line.text
        if self._bracketed and (inside := _BRACKETED.fullmatch(text)):
            text = re.sub(r"'([^']*)'", r'"\1"', inside[1])
            line = line._replace(text=text)
        if self.delimiter == BLANKS:
            words = _WORD.findall(_TRAILER.sub("", text))
            cells = [word[1:-1] if word[0] == word[-1] == '"' else word for word in words]
        elif '"' not in text:
            cells = text.split(self.delimiter)
        else:
            reader = csv.reader(
                _record(line, following), delimiter=self.delimiter, skipinitialspace=True
            )
            try:
                cells = next(reader)
            except csv.Error as error:
                raise line.error(f"is not valid CSV: {error}") from None
        if not text.isascii():  # The byte-order mark is that of a file appended to another.
            cells = [unicodedata.normalize("NFC", cell).strip("\ufeff\u200b") for cell in cells]
        return [cell.strip() for cell in cells]

    def _detect_delimiter(self) -> str:
        """The delimiter that parts the most lines into the same number of cells."""
        lines = [line.text for line in islice(self.source.lines(COMMENTS), 200)]
        bare = [re.sub(_GROUP, "x", _TRAILER.sub("", text[:10_000])) for text in lines]
        if 2 * sum(bool(_BLANK_SEPARATED.fullmatch(text)) for text in bare) > len(bare):
            # Only tabs can mark an empty cell, but uneven ones just align the columns.
            tabs = {text.count("\t") for text in bare if "\t" in text}
            if len(tabs) != 1 or any(re.search(r"\d\s* \s*\d", text) for text in bare):
                return BLANKS
        has_blanks = any(" " in text.strip() for text in bare)
        scores = {}
        for delimiter in _DELIMITERS:
            parted = [text for text in bare if delimiter in text.strip()]
            if parted and (2 * len(parted) >= len(bare) or bare[-1] in parted or not has_blanks):
                counts = Counter(text.count(delimiter) for text in parted)
                scores[delimiter] = (len(parted), max(counts.values()))
        best = [delimiter for delimiter in scores if scores[delimiter] == max(scores.values())]
        if len(best) > 1:
            self.notes.append(
                f"Split lines at {best[0]!r} and not {best[1]!r}; --delimiter names another."
            )
        return best[0] if best else BLANKS


def with_point(cell: str) -> str:
    return cell.replace(",", ".")


def is_value(cell: str) -> bool:
    """Whether a cell is a number, with a decimal point or a decimal comma."""
    return is_number(with_point(cell))


def _record(first: Line, following: Iterator[Line]) -> Iterator[str]:
    yield first.text + "\n"
    yield from (line.text + "\n" for line in following)
    raise first.error("opens a quotation that is never closed")
