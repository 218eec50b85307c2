"""A matrix written out in full as CSV or plain text, with or without labels round it."""

import re
from dataclasses import replace
from itertools import dropwhile, islice

import numpy as np

from bwbb.errors import InputError
from bwbb.formats.cells import Row, Sheet
from bwbb.formats.content import Matrix
from bwbb.formats.limits import check_shape
from bwbb.formats.numbers import integer, integer_array, is_number, is_whole, real
from bwbb.formats.objects import from_dense
from bwbb.formats.source import Source

_SMALL = 4  # An edge list may well have this many columns.


def is_table(source: Source) -> bool:
    """Whether delimited text is a matrix rather than an edge list."""
    sheet = Sheet(source)
    rows = _rows(sheet, 200)
    if len(rows) < 2:
        return False
    if len(rows) > 2 and _has_row_labels(rows):
        return True
    if source.header or not any(map(is_number, rows[0].cells)):
        rows = rows[1:]
    width = len(rows[0].cells)
    cells = [_with_point(cell) for row in rows for cell in row.cells if cell]
    if any(len(row.cells) != width for row in rows) or not all(map(is_number, cells)):
        return False
    ends = [cell or "0" for row in rows for cell in row.cells[:2]]
    if width > _SMALL and width == len(_rows(sheet, None)) - (_rows(sheet, 1) != rows[:1]):
        return True
    if width < 3 or len(rows) < 3:
        return False
    # No edge list has only two vertices and many rows, or vertices such as -0.5.
    if set(ends) <= {"0", "1"} or (len(rows) == width and not all(map(is_whole, ends))):
        return True
    pairs = {frozenset(pair) for pair in zip(ends[0::2], ends[1::2], strict=True)}
    is_simple = len(pairs) == len(rows) and all(len(pair) == 2 for pair in pairs)
    if len(rows) == width and not is_simple and rows == _rows(sheet, None):
        raise InputError(
            "could be a matrix or an edge list; say --format table or --format edge-list"
        )
    return False


def read(source: Source) -> Matrix:
    sheet = Sheet(source)
    rows = _rows(sheet, None)
    if not rows:
        raise InputError("holds no table")
    source.notes += sheet.notes
    source.skip_title(rows[0].line)
    labels = None
    if source.header is not False and len(rows) > 1 and _has_row_labels(rows):
        labels = tuple(row.cells[0] for row in rows[1:])
        rows = [Row(row.line, row.cells[1:]) for row in rows[1:]]
    elif source.header or (source.header is None and not any(map(is_number, rows[0].cells))):
        labels, rows = tuple(rows[0].cells[: rows[0].width]), rows[1:]
    if labels and len(set(labels)) < len(labels):
        raise InputError("two columns have the same label")
    filled = (index + 1 for row in rows for index, cell in enumerate(row.cells) if cell)
    width = len(labels) if labels else min(len(rows[0].cells), max(len(rows), *filled))
    for row in rows:
        if len(row.cells) < width or any(row.cells[width:]):
            raise row.line.unexpected(f"{width} numbers")
    check_shape((len(rows), width))
    cells = [(_with_point(cell or "0"), row.line) for row in rows for cell in row.cells[:width]]
    if all(re.fullmatch(r"[+-]?\d+", cell) for cell, _ in cells):
        values = integer_array([integer(*cell) for cell in cells])
    else:
        values = np.array([real(*cell) for cell in cells])
    if any("," in cell for row in rows for cell in row.cells):
        source.notes.append("Took the commas in numbers for decimal points.")
    return replace(from_dense(values.reshape(width, width)), labels=labels)


def _rows(sheet: Sheet, most: int | None) -> list[Row]:
    """The rows below any title, which is text that is narrower than the table."""
    width = max((row.width for row in islice(sheet.rows(), 20)), default=0)
    rows = dropwhile(
        lambda row: row.width < width - 1 and not is_number(row.cells[0] or "0"), sheet.rows()
    )
    return list(islice(rows, most))


def _has_row_labels(rows: list[Row]) -> bool:
    """Whether the first row names the columns as the first column names the rows."""
    header, names = rows[0].cells[: rows[0].width], [row.cells[0] for row in rows[1:]]
    if len(header) == len(rows[1].cells) - 1:  # There is no corner cell.
        header = ["", *header]
    if is_number(header[0]) or len(header) < 3:
        return False
    is_whole_table = len(names) == len(header) - 1 or len(names) >= 100
    # Below 'from,1,2' or the like, only numbers make a matrix.
    numeric = all(is_number(_with_point(cell)) for cell in rows[1].cells[2:] if cell)
    return is_whole_table and numeric and header[1 : len(names) + 1] == names[: len(header) - 1]


def _with_point(cell: str) -> str:
    return cell.replace(",", ".")
