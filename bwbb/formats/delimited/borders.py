"""Tells a matrix from the totals and remarks that people keep beside it."""

import re

import numpy as np
from numpy.typing import NDArray

from bwbb.errors import InputError
from bwbb.formats.delimited.cells import Row
from bwbb.formats.delimited.entries import entry, number_array
from bwbb.formats.delimited.names import simplified
from bwbb.formats.source import listed, quoted

_TOTAL = re.compile(r"(?:grand|row|col|column|in|out)?(?:totals?|sums?|summe|gesamt|degrees?)")
_REMARK = re.compile(r"remarks?|notes?|comments?|description|count|all|mean|average|unnamed\d+")


def within_labels(
    names: list[str], rows: list[Row], notes: list[str]
) -> tuple[list[str], list[Row]]:
    """The labels that a row and a column share, and the rows of entries in their order.

    Columns are matched by label, since a sorted sheet has the labels in two different orders.
    """
    keys = [row.cells[0] for row in rows]
    shown = dict(enumerate(names, 1))
    if not (set(keys) <= set(names) or set(names) <= set(keys)):
        keys, names = ([text.casefold() for text in texts] for texts in (keys, names))
    column = {name: place for place, name in enumerate(names, 1) if name}
    for name in _summaries(column, dict(zip(keys, rows, strict=True))):
        del column[name]
    inner = [row for key, row in zip(keys, rows, strict=True) if key in column]
    places = [column[key] for key in keys if key in column]
    if sum(name in column and column[name] in set(places) for name in names) > len(set(places)):
        raise InputError("two columns have the same label")
    for row in inner:
        if len(row.cells) <= max(places):
            raise row.line.unexpected(f"{max(places) + 1} columns")
    block = [Row(row.line, [row.cells[place] for place in places]) for row in inner]
    ignored = []
    for key, row in zip(keys, rows, strict=True):
        if key not in column:
            cells = [_cell(row, place) for place in places]
            is_footnote = row.width == 1 and len(key.split()) > max(
                len(name.split()) for name in column
            )
            across = [list(cells) for cells in zip(*(row.cells for row in block), strict=True)]
            if not is_footnote and not _is_border(key, cells, across):
                raise row.line.error(f"the row {quoted(row.cells[0])} has no column of that label")
            ignored.append(row.cells[0])
    for place in sorted(
        set(range(1, max(len(names) + 1, *(row.width for row in inner)))) - set(places)
    ):
        name, cells = shown.get(place, ""), [_cell(row, place) for row in inner]
        if not name and not any(cells):
            continue
        if not _is_border(name, cells, [row.cells for row in block]):
            raise InputError(
                f"column {place + 1}, {quoted(name)}, has no row of that label; the matrix is "
                f"{len(places)} x {len(places) + 1}, and bandwidth needs a square one"
            )
        ignored.append(name or f"column {place + 1}")
    if ignored:
        notes.append(f"Ignored {listed(list(dict.fromkeys(ignored)))} beside the matrix.")
    return [row.cells[0] for row in inner], block


def without_totals(values: NDArray, labels: list[str], notes: list[str]) -> int | None:
    """The size of the matrix, if a row or column of totals has passed for a part of it."""
    height, width = values.shape
    size = max(height, width) - 1
    if size < 2 or min(height, width) < size:
        return None
    name = labels[size] if len(labels) > size else ""
    block = values[:size, :size]
    sides = [(values[:size, size], block)] if width > size else []
    sides += [(values[size, :size], block.T)] if height > size else []
    adds_up = all(_adds_up(totals, lines) for totals, lines in sides)
    is_named = _TOTAL.fullmatch(simplified(name))
    if not is_named and (size < 4 or max(abs(sides[0][0])) <= max(abs(block.ravel()))):
        return None
    if not adds_up:
        return None
    notes.append(f"Ignored {quoted(name) if name else 'the totals'} beside the matrix.")
    return size


def _summaries(column: dict[str, int], rows: dict[str, Row]) -> list[str]:
    """The labels of totals that have both a row and a column, as a vertex has."""
    shared = [name for name in column if name in rows]
    named = [name for name in shared if _is_summary(name)]
    others = [name for name in shared if name not in named]
    if not named or len(others) < 2:
        return []

    def values(names: list[str]) -> NDArray:
        cells = (_cell(rows[row], column[name]) for row in others for name in names)
        return number_array([entry(cell) or 0 for cell in cells]).reshape(len(others), -1)

    block = values(others)
    if block.any() and any(_adds_up(totals, block) for totals in values(named).T):
        return named
    for name in named:
        if "total" in name.casefold():
            raise InputError(
                f"{quoted(name)} could be a vertex, as it does not add up; rename or remove it"
            )
    return []


def _is_summary(name: str) -> bool:
    return any(pattern.fullmatch(simplified(name)) for pattern in (_TOTAL, _REMARK))


def _cell(row: Row, place: int) -> str:
    return row.cells[place] if place < len(row.cells) else ""


def _is_border(name: str, cells: list[str], lines: list[list[str]]) -> bool:
    """Whether a row or column is no vertex's. Each of `cells` stands beside one of `lines`."""
    if _is_summary(name):
        return True
    values = list(map(entry, cells))
    if values.count(None) > 1 or (None in values and not any(values)):
        return True
    block = number_array([entry(cell) or 0 for line in lines for cell in line])
    side = number_array([value or 0 for value in values])
    if np.isin(block, (0, 1)).all() and block.any() and np.isin(side, (0, 1)).mean() < 0.5:
        return True
    return len(side) > 3 and _adds_up(side, block.reshape(len(side), -1))


def _adds_up(totals: NDArray, lines: NDArray) -> bool:
    if object in (totals.dtype, lines.dtype):
        return False
    with np.errstate(all="ignore"):
        sums = (lines.sum(axis=1), np.count_nonzero(lines, axis=1))
        tolerance = 0 if totals.dtype.kind == "i" else 0.01  # Sheets print rounded numbers.
        return any(np.allclose(totals, each, rtol=tolerance, atol=0) for each in sums)
