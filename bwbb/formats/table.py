"""A matrix written out in full as CSV or plain text, with or without labels round it."""

import re
from dataclasses import replace
from itertools import dropwhile, islice

import numpy as np

from bwbb.errors import InputError
from bwbb.formats.cells import Row, Sheet, is_value, with_point
from bwbb.formats.content import Matrix
from bwbb.formats.limits import check_shape
from bwbb.formats.numbers import integer, integer_array, is_whole, real
from bwbb.formats.objects import from_dense
from bwbb.formats.source import Source, quoted

_SAMPLE = 50
_SMALL = 4  # An edge list may well have this many columns.


def is_table(source: Source) -> bool:
    """Whether delimited text is a matrix rather than an edge list."""
    sheet = Sheet(source)
    rows = _rows(sheet, _SAMPLE)
    if len(rows) < 2:
        return False
    if _labels_match(rows):
        return True
    _check_label_column(rows)
    has_header = _has_header(rows, source)
    has_text_header = has_header and not is_value(rows[0].cells[0])
    rows = rows[has_header:]
    width = len(rows[0].cells)
    values = [cell for row in rows for cell in row.cells[1:] if cell]
    if width < 3 or any(len(row.cells) != width for row in rows) or not all(map(is_value, values)):
        return False
    if not any(row.cells[-1] for row in rows):
        width -= 1
    height = len(_rows(sheet, width + 2)) - has_header
    if height > _SMALL and width - height in (0, 1):
        return True
    ends = [cell or "0" for row in rows for cell in row.cells[:2]]
    if width < 3 or height < 3 or not all(map(is_value, ends)):
        return False
    # No edge list has many rows on two vertices, or vertices such as -0.5.
    if set(ends) <= {"0", "1"}:
        return True
    if not all(map(is_whole, ends)) and (height == width or not has_header):
        return True
    if height != width:
        return False
    pairs = {frozenset(pair) for pair in zip(ends[0::2], ends[1::2], strict=True)}
    is_simple = len(pairs) == height and all(len(pair) == 2 for pair in pairs)
    is_hollow = all(row.cells[index] in ("", "0") for index, row in enumerate(rows))
    if is_hollow or not (is_simple or has_text_header):
        raise InputError(
            "could be a matrix or an edge list; say --format table or --format edge-list"
        )
    return False


def read(source: Source) -> Matrix:
    sheet = Sheet(source)
    rows = _rows(sheet, None)
    if len(rows) <= bool(rows and _has_header(rows, source)):
        raise InputError("holds no rows of numbers")
    source.notes += sheet.notes
    source.skip_title(rows[0].line)
    header = rows.pop(0) if _has_header(rows, source) else None
    # The last column may be blank, for zeros, or exist only as a delimiter at each line's end.
    width = max(row.width for row in [*rows, header or rows[0]])
    has_row_labels = not all(is_value(row.cells[0] or "0") for row in rows) or (
        header is not None and (not header.cells[0] or header.width == len(rows) + 1)
    )
    has_row_labels |= header is not None and header.width == len(rows) == width - 1
    width = max(width, min(len(rows) + has_row_labels, len(rows[0].cells)))
    for row in rows:
        if len(row.cells) < width:
            raise row.line.unexpected(f"{width} columns")
    size = width - has_row_labels
    check_shape((len(rows), size))
    cells = [(cell or "0", row.line) for row in rows for cell in row.cells[has_row_labels:width]]
    if all(re.fullmatch(r"[+-]?\d+", cell) for cell, _ in cells):
        values = integer_array([integer(*cell) for cell in cells])
    else:
        values = np.array([real(with_point(cell), line) for cell, line in cells])
    if any("," in cell for cell, _ in cells):
        source.notes.append("Took the commas in numbers for decimal points.")
    values = values.reshape(size, size)
    labels = [row.cells[0] for row in rows] if has_row_labels else None
    if header:
        names = header.cells[: header.width][-size:]
        if len(names) < size:
            raise header.line.unexpected(f"{size} labels")
        labels = labels or names
        values = values[:, _columns_of(labels, names, source.notes)]
    if labels and len(set(labels)) < size:
        raise InputError("two rows have the same label")
    return replace(from_dense(values), labels=tuple(labels) if labels else None)


def _rows(sheet: Sheet, most: int | None) -> list[Row]:
    """The rows below any title, which is text that is narrower than the table."""
    width = max((row.width for row in islice(sheet.rows(), _SAMPLE)), default=0)
    rows = dropwhile(
        lambda row: row.width < width - 1 and not is_value(row.cells[0] or "0"), sheet.rows()
    )
    return list(islice(rows, most))


def _has_header(rows: list[Row], source: Source) -> bool:
    if source.header is not None:
        return source.header
    is_text = not any(map(is_value, rows[0].cells[1:])) and rows[0].width > 1
    width = rows[0].width
    counts = any(rows[0].cells == [str(base + k) for k in range(width)] for base in (0, 1))
    is_extra = len(rows) == width + 1 or _SAMPLE == len(rows) <= width
    return is_text or (counts and is_extra) or _labels_match(rows)


def _labels_match(rows: list[Row]) -> bool:
    """Whether the first row names the columns much as the first column names the rows."""
    corner, *columns = (cell.casefold() for cell in rows[0].cells)
    names = {row.cells[0].casefold() for row in rows[1:]} - {""}
    if is_value(corner) or len(rows) < 3 or len(names) < len(rows) - 2:
        return False
    if len(rows[0].cells) < len(rows[1].cells):  # There is no corner cell.
        columns.append(corner)
    elif corner and not all(is_value(cell) for cell in rows[-1].cells[1:] if cell):
        return False
    return len(names.intersection(columns)) >= max(2, len(names) // 2)


def _check_label_column(rows: list[Row]) -> None:
    """A matrix whose labels are not in its first column must not pass for an edge list."""
    header = rows[0].cells
    if len(header) != len(rows) or len(rows) < 4:
        return
    for index in range(1, len(header)):
        names = {cell for row in rows[1:] for cell in row.cells[index : index + 1]}
        if names == {*header[:index], *header[index + 1 :]} and not any(map(is_value, names)):
            raise InputError(f"has a matrix's row labels in column {index + 1}; move them first")


def _columns_of(labels: list[str], names: list[str], notes: list[str]) -> list[int]:
    """The column of each row's label, since a sorted sheet has them in two different orders."""
    if set(labels) != set(names):
        labels, names = ([text.casefold() for text in texts] for texts in (labels, names))
    column = {name: number for number, name in enumerate(names)}
    if column.keys().isdisjoint(labels):
        notes.append("Rows and columns have different labels, so matched them by position.")
        return list(range(len(names)))
    for label in labels:
        if label not in column:
            raise InputError(f"the row {quoted(label)} has no column of that label")
    if len(column) < len(names):
        raise InputError("two columns have the same label")
    return [column[label] for label in labels]
