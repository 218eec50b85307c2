"""A sparse matrix as rows "i j value", as MATLAB's spconvert takes them."""

import numpy as np
from numpy.typing import NDArray

from bwbb.errors import InputError
from bwbb.formats.content import Matrix
from bwbb.formats.delimited import names
from bwbb.formats.delimited.entries import number, number_array
from bwbb.formats.delimited.listing import Listing
from bwbb.formats.limits import check_size
from bwbb.formats.numbers import integer, integer_array, is_whole, join_parts
from bwbb.formats.source import Source


def are_triplets(listing: Listing) -> bool:
    """Whether there is a diagonal, or a row "n n 0" for the size. Edge lists have neither."""
    header = [names.simplified(name) for name in listing.names]
    if listing.first.width not in (3, 4) or (listing.header and not header):
        return False
    is_named = header[:2] in (["row", "col"], ["row", "column"]) and len(header) == 3
    if header and not is_named and (header[:2] != ["i", "j"] or len(header) != 3):
        return False
    if not all(is_whole(cell) for row in listing.sample for cell in row.cells[:2]):
        return False
    rows, columns, *values = listing.columns
    if object in (rows.dtype, columns.dtype) or min(rows.min(), columns.min()) < 0:
        return False
    if any(part.dtype == object for part in values) and not _are_numbers(values):
        return False
    size = max(rows.max(), columns.max())
    has_size_row = any(
        rows[end] == columns[end] == size and all(part[end] == 0 for part in values)
        for end in (0, -1)
    )
    if (
        len(values) > 1
        and all((part == part.round()).all() for part in values)
        and not has_size_row
    ):
        return False  # Rather two attributes, or a matrix in full, than a complex number.
    diagonal = len(np.unique(rows[rows == columns]))
    return bool(has_size_row or (diagonal > 1 and 2 * diagonal >= size) or is_named)


def read(source: Source) -> Matrix:
    listing = Listing.find(source)
    ends = listing.ends[:2]
    others = [column for column in range(listing.first.width) if column not in ends]
    if listing.names:
        others = names.weight_columns(listing.names) or [
            column for column in others if any(listing.names[column : column + 1])
        ]
    parts = list(listing.chosen[2:]) or others
    if len(parts) not in (1, 2):
        raise listing.first.line.unexpected("'ROW COLUMN VALUE', or --columns to name the three")
    listing.note_reading(ends, "row and column")
    rows, columns, *found = _columns(listing, ends, parts)
    if len(found) == 2:
        source.notes.append("Took two values in a row for the real and the imaginary part.")
        found = [part.real.astype(np.float64) for part in found]
    values = join_parts(found)
    assert values is not None
    base = min(int(rows.min()), int(columns.min()), 1)
    if base < 0:
        raise InputError(f"has the index {base}; rows and columns count from 0 or 1")
    last = int(max(rows.max(), columns.max()))
    check_size(last + 1 - base, len(rows))
    source.notes.append(f"Took the rows for 'i j value', counted from {base}.")
    kept = (rows != last) | (columns != last) | (values != 0)  # "n n 0" only gives the size.
    rows, columns = ((indices[kept] - base).astype(np.int32) for indices in (rows, columns))
    labels = tuple(map(str, range(base, last + 1)))
    return Matrix(len(labels), rows, columns, values[kept], labels=labels)


def _are_numbers(values: list[NDArray]) -> bool:
    return len(values) == 1 and all(number(cell) is not None for cell in values[0])


def _columns(listing: Listing, ends: tuple[int, ...], parts: list[int]) -> list[NDArray]:
    wanted = (*ends, *parts)
    plain = listing.plain(wanted) or listing.plain(ends)
    if len(plain) > max(wanted):
        return [plain[column] for column in wanted]
    indices, values = [], []
    for row in listing.rows():
        is_even = row.width == listing.first.width or listing.names or listing.chosen
        if row.width <= max(wanted) or not is_even:
            raise row.line.unexpected("'ROW COLUMN VALUE'")
        indices += [integer(row.cells[end], row.line) for end in ends]
        values += [number(row.cells[part]) for part in parts]
        if None in values[-len(parts) :]:
            raise row.line.unexpected("a number as the value")
    return [
        *integer_array(indices).reshape(-1, 2).T,
        *number_array(values).reshape(-1, len(parts)).T,
    ]
