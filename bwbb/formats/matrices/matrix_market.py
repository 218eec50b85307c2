"""Matrix Market, in coordinate and array storage.

SciPy's reader takes 1.5D+02 for 1.5, refuses forms that are common in practice, and is slow
to import.
"""

import re
from collections.abc import Callable
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bwbb.errors import InputError
from bwbb.formats.content import Matrix
from bwbb.formats.limits import check_shape
from bwbb.formats.numbers import (
    Table,
    check_announced,
    integer,
    integers,
    join_parts,
    real,
    uncommented,
)
from bwbb.formats.source import Line, Source, quoted

_BANNER = re.compile(r"\s*%*\s*MatrixMarket\s+(?:matrix|vector)\b|\s*%%MatrixMarket", re.I)
_COMMENTS = "%#"
_FIELDS: dict[str, list[Callable[[str, Line], Any]]] = {
    "pattern": [],
    "integer": [integer],
    "unsigned-integer": [integer],
    "real": [real],
    "double": [real],
    "complex": [real, real],
}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def find_banner(source: Source) -> Line | None:
    return next((line for line in islice(source.lines(), 100) if _BANNER.match(line.text)), None)


def read(source: Source) -> Matrix:
    banner = find_banner(source)
    lines = source.lines(_COMMENTS, after=banner)
    size_line, first_entry = next(lines, None), next(lines, None)
    if size_line is None:
        raise InputError("ends before the line that gives the matrix's size")
    width = len(uncommented(first_entry).split()) if first_entry else None
    if banner:
        storage, field, symmetry = _parse_banner(banner, source.notes)
        source.skip_title(banner)
    else:
        storage, symmetry = "coordinate", "general"
        field = {3: "real", 4: "complex"}.get(width or 2, "pattern")
        source.notes.append(f"Found no banner, so assumed Matrix Market {field} general.")
    dense = storage == "array"
    if len(uncommented(size_line).split()) != (2 if dense else 3):
        raise size_line.unexpected("rows and columns" if dense else "rows, columns and entries")
    height, size, *entries = integers(size_line)
    check_shape((height, size), size * size if dense else entries[0])
    if dense:
        return _read_array(Table(source, size_line, _FIELDS[field], _COMMENTS), size, symmetry)
    if field == "pattern" and width == 3:
        field = "real"
        source.notes.append("The banner says pattern, but entries have values; read them as real.")
    elif field != "pattern" and width == 2 and entries[0] > 1:
        source.notes.append(f"The banner says {field}, but entries have no values.")
        field = "pattern"
    table = Table(source, size_line, [integer, integer, *_FIELDS[field]], _COMMENTS)
    check_announced(entries[0], len(table), "entries")
    return Matrix(size, *table.vertices(size), join_parts(table.columns[2:]), symmetry)


def array_cells(size: int, symmetry: str) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The rows and columns that array storage lists, in its order: down each column."""
    lowest = {"general": -size, "skew-symmetric": 1}.get(symmetry, 0)
    columns, rows = np.triu_indices(size, lowest)
    return rows, columns


def count_array_cells(size: int, symmetry: str) -> int:
    if symmetry == "general":
        return size * size
    return size * (size - 1 if symmetry == "skew-symmetric" else size + 1) // 2


def _parse_banner(banner: Line, notes: list[str]) -> tuple[str, str, str]:
    words = banner.text.lower().partition("matrixmarket")[2].split()
    if len(words) == 3:
        words.append("general")
        notes.append("The banner names no symmetry, so assumed general.")
    if len(words) < 4:
        raise banner.unexpected("'%%MatrixMarket matrix STORAGE FIELD SYMMETRY'")
    choices = (["matrix"], ["coordinate", "array"], _FIELDS, _SYMMETRIES)
    for word, known in zip(words, choices, strict=False):
        if word not in known:
            raise banner.error(f"expected {' or '.join(known)} in the banner, found {quoted(word)}")
    if words[1:3] == ["array", "pattern"]:
        raise banner.error("an array cannot be a pattern")
    return words[1], words[2], words[3]


def _read_array(table: Table, size: int, symmetry: str) -> Matrix:
    check_announced(count_array_cells(size, symmetry), len(table), "entries")
    values = join_parts(table.columns)
    return Matrix(size, *array_cells(size, symmetry), values, symmetry, dense=True).without_zeros()
