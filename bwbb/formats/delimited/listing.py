"""Finds the title, the header and the first row of a list, in which each row is one thing."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, zip_longest

import numpy as np
from numpy.typing import NDArray

from bwbb.errors import InputError, NeedsOptionError
from bwbb.formats.delimited import names
from bwbb.formats.delimited.cells import BLANKS, Row, Sheet, is_value, with_point
from bwbb.formats.numbers import is_number, is_whole, plain_columns, real_or_none
from bwbb.formats.source import Source, listed, quoted

SAY_HEADER = "say --header or --no-header"
_SAMPLE = 200
_NAMED_SAMPLE = 10_000  # Names show their kind in fewer rows than numbers do.
_LONGEST_TITLE = 20


@dataclass(frozen=True)
class Listing:
    """`sample` holds the first rows below the header, and `chosen` the user's columns."""

    sheet: Sheet
    header: Row | None
    sample: list[Row]
    chosen: tuple[int, ...]

    @classmethod
    def find(cls, source: Source, uneven: bool = False) -> "Listing":
        """In an `uneven` list a row may have any length, so that only words mark a title."""
        sheet = Sheet(source)
        rows = list(islice(sheet.rows(), _SAMPLE))
        if not rows:
            raise InputError("holds only comments and empty rows")
        start, chosen = _chosen_columns(sheet, rows)
        if start is not None:
            has_header = True
        elif uneven:
            start, has_header = _uneven_start(rows, source.header)
        else:
            turned = [_turned(row, chosen) for row in rows]
            if not all(map(is_numbered, turned[_LONGEST_TITLE:])):
                # Named vertices are told from a header by recurring.
                turned = [_turned(row, chosen) for row in sheet.rows()]
            start = _title_length(turned)
            has_header = _starts_with_header(turned[start:], source.header)
        if start + has_header == len(rows):
            raise InputError("has a header, but no edges")
        return cls(sheet, rows[start] if has_header else None, rows[start + has_header :], chosen)

    @property
    def first(self) -> Row:
        return self.sample[0]

    @property
    def names(self) -> list[str]:
        """The names of the columns. A header of numbers gives the size, and has none."""
        return self.header.cells if self.header and not is_numbered(self.header) else []

    @property
    def ends(self) -> tuple[int, ...]:
        return self.chosen or (names.end_columns(self.names) if self.names else (0, 1))

    def rows(self) -> Iterator[Row]:
        repeated = self.names  # Files were joined, each with its header.
        for row in self.sheet.rows():
            if row.line.number >= self.first.line.number and row.cells != repeated:
                if row.cells[0].casefold() in ("total", "sum") and is_whole(self.first.cells[0]):
                    raise row.line.error("is a row of totals, and no edge; remove it")
                yield row

    def plain(self, whole: tuple[int, ...] = ()) -> list[NDArray]:
        """The columns, read the quick way, if they hold nothing but numbers."""
        width = len(self.first.cells)
        if self.sheet.margin or (self.header and len(self.header.cells) != width):
            return []
        types = [np.int64 if column in whole else np.float64 for column in range(width)]
        delimiter = None if self.sheet.delimiter == BLANKS else self.sheet.delimiter
        return plain_columns(self.sheet.source.text, self.first.line.start, types, delimiter)

    @cached_property
    def columns(self) -> list[NDArray]:
        """Each column as reals, or as strings if it holds anything else."""
        if plain := self.plain():
            return plain
        most = None if is_numbered(self.first) else _NAMED_SAMPLE
        rows = (row.cells[: row.width] for row in islice(self.rows(), most))
        return [
            np.array([real_or_none(with_point(cell)) for cell in cells])
            if all(
                is_value(cell) and real_or_none(with_point(cell)) is not None for cell in set(cells)
            )
            else np.array(cells, dtype=object)
            for cells in zip_longest(*rows, fillvalue="")
        ]

    def note_reading(self, columns: tuple[int, ...], role: str) -> None:
        source = self.sheet.source
        source.notes += self.sheet.notes
        source.skip_title((self.header or self.first).line)
        if self.header and self.names:
            taken = [quoted(self.names[column]) for column in columns if column < len(self.names)]
            which = f", and {' and '.join(taken)} as the {role}" if taken else ""
            source.notes.append(f"Took line {self.header.line.number} as a header{which}.")


def is_numbered(row: Row) -> bool:
    return len(row.cells) >= 2 and is_whole(row.cells[0]) and is_whole(row.cells[1])


def _chosen_columns(sheet: Sheet, rows: list[Row]) -> tuple[int | None, tuple[int, ...]]:
    """The place of the header, if --columns gives names, and the columns counted from 0."""
    wanted, start = sheet.source.columns, None
    header: list[str] = []
    if words := [name for name in wanted if not name.isdecimal()]:
        top = rows[:_LONGEST_TITLE]
        headers = ([cell.casefold() for cell in row.cells] for row in top)
        fits = [{word.casefold() for word in words} <= set(cells) for cells in headers]
        if not any(fits) or sheet.source.header is False:
            found = listed(max(top, key=lambda row: row.width).cells)
            raise NeedsOptionError(
                f"--columns: no header has {listed(words)}; the file starts {found}"
            )
        start = fits.index(True)
        header = rows[start].cells
    width, chosen = max(row.width for row in rows), []
    for name in wanted:
        if name.isdecimal():
            places = [int(name[:20]) - 1 - sheet.margin]
        else:
            places = [place for place, cell in enumerate(header) if cell == name] or [
                place for place, cell in enumerate(header) if cell.casefold() == name.casefold()
            ]
        if len(places) > 1:
            raise NeedsOptionError(
                f"--columns: two columns are named {quoted(name)}; give its number"
            )
        if not 0 <= places[0] < width:
            span = f"{sheet.margin + 1} to {sheet.margin + width}"
            raise NeedsOptionError(f"--columns: there is no column {name}, only {span}")
        chosen += places
    if len(set(chosen)) < len(chosen):
        raise NeedsOptionError("--columns names one column twice")
    return start, tuple(chosen)


def _turned(row: Row, chosen: tuple[int, ...]) -> Row:
    """The row with the chosen columns first, where the search for a header looks."""
    if not chosen or row.width <= max(chosen):
        return row
    others = [cell for column, cell in enumerate(row.cells) if column not in chosen]
    return Row(row.line, [row.cells[column] for column in chosen] + others)


def _uneven_start(rows: list[Row], given: bool | None) -> tuple[int, bool]:
    for index, row in enumerate(rows[:_LONGEST_TITLE]):
        is_named = _names_ends(row, rows[index + 1 :]) or re.search("neighbo", row.line.text, re.I)
        if (
            is_named
            and given is not False
            and not any(_recurs(above, rows[index + 1 :]) for above in rows[: index + 1])
        ):
            return index, True
    has_numbers = [any(is_whole(cell.rstrip(":")) for cell in row.cells) for row in rows]
    start = has_numbers.index(True) if any(has_numbers) else 0
    is_numbered_below = all(is_whole(row.cells[0].rstrip(":")) for row in rows[start:])
    if 0 < start <= _LONGEST_TITLE and is_numbered_below:
        below = {cell for row in rows[start:] for cell in row.cells} - {""}
        if not any(below.intersection(row.cells) for row in rows[:start]):
            return (start, False) if given is False else (start - 1, True)
    return 0, bool(given)


def _recurs(row: Row, below: list[Row]) -> bool:
    """Whether a row names a vertex of the rows below, other than copies of itself."""
    ends = set(row.cells[:2]) - {""}
    return any(other.cells != row.cells and ends.intersection(other.cells[:2]) for other in below)


def _names_ends(row: Row, below: list[Row]) -> bool:
    """Whether a row is a header by its names. Above "n3 n4", "n1 n2" is none."""
    if not (ends := names.named_ends(row.cells)):
        return False
    if not (name := row.cells[ends[0]])[-1].isdigit():
        return True
    others = (other for other in below[:_SAMPLE] if other.cells != row.cells)
    alike = re.compile(re.escape(name.rstrip("0123456789")) + r"\d+")
    return bool(below) and not any(alike.fullmatch(cell) for each in others for cell in each.cells)


def _title_length(rows: list[Row]) -> int:
    """Count the leading rows that cannot be an edge or the header."""
    usual = Counter(row.width for row in reversed(rows)).most_common(1)[0][0]
    for index, row in enumerate(rows[: min(_LONGEST_TITLE, len(rows) - 1)]):
        below = rows[index + 1 :]
        if row.width < 2:
            continue
        if is_numbered(row):
            return index
        is_above_header = _names_ends(below[0], below[1:]) and not _recurs(below[0], below)
        if is_above_header and not _recurs(row, below):
            continue
        is_aligned = row.width == usual or len(row.cells) == len(rows[-1].cells)
        is_named_edge = _recurs(row, below) and not all(map(is_numbered, below))
        if is_aligned or is_named_edge or (_names_ends(row, below) and row.width <= usual + 1):
            return index
    return min(_LONGEST_TITLE, len(rows) - 1)


def _starts_with_header(rows: list[Row], given: bool | None) -> bool:
    first, below = rows[0], rows[1:]
    if given is not None or first.width < 2:
        return bool(given) and first.width >= 2
    if not below:
        return _names_ends(first, below)
    if is_numbered(first):  # Two numbers above weighted edges are the size.
        return first.width == 2 and len(first.cells) < min(len(row.cells) for row in below) > 2
    if not first.cells[0] and first.width > 2:  # The corner above a column of row numbers.
        return True
    if all(is_numbered(row) or row.cells == first.cells for row in below):
        if not any(map(is_number, first.cells[:2])):
            return True
    elif _recurs(first, below):
        return False
    elif _names_ends(first, below):
        return True
    else:
        for column, cell in enumerate(first.cells):
            values = [row.cells[column] for row in below if any(row.cells[column : column + 1])]
            if cell and values and all(map(is_value, values)):
                return not is_value(cell)
    raise first.line.error(f"{quoted(first.line.text)} could be an edge or a header; {SAY_HEADER}")
