"""Harwell-Boeing and Rutherford-Boeing, assembled and elemental.

SciPy reads only the real, unsymmetric, assembled kind.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np
from numpy.typing import NDArray

from bwbb.errors import InputError
from bwbb.formats.content import Matrix, counted
from bwbb.formats.limits import check_shape, check_size
from bwbb.formats.matrices.matrix_market import array_cells, count_array_cells
from bwbb.formats.numbers import (
    check_announced,
    check_indices,
    integer,
    integer_array,
    integers,
    join_parts,
    real,
)
from bwbb.formats.source import Line, Source, quoted

_TYPE = re.compile(r"\s*([rcipq][suhzr][ae])((?:\s+\d+){3,4})\s*", re.I | re.A)
_SYMMETRIES = {"s": "symmetric", "h": "hermitian", "z": "skew-symmetric"}
_FORMAT = re.compile(r"\((?:[^()]|\([^()]*\))*\)")
_DESCRIPTOR = re.compile(
    r"\((?:(?P<scale>[+-]?\d{1,2})P,?)?(?P<repeat>\d{0,4})\(?(?:(?P<gap>\d{1,2})X,?)?"
    r"(?:(?P<inner_scale>[+-]?\d{1,2})P,?)?(?:E[SN]|[IEDFG])(?P<width>[1-9]\d{0,2})"
    r"(?:\.(?P<decimals>\d{1,2})(?:E\d)?)?(?:,(?P<gap_after>\d{1,2})X)?\)?\)"
)


@dataclass(frozen=True)
class Layout:
    """A Fortran format such as (1P3D24.15): `repeat` fields a line, each `width` wide."""

    repeat: int
    width: int
    decimals: int
    scale: int


def find_header(source: Source) -> list[Line] | None:
    """The lines of counts, type and formats. The title above them may be anything, or blank."""
    lines = list(islice(source.lines(), 12))
    for counts, kind, formats in zip(lines, lines[1:], lines[2:], strict=False):
        if _TYPE.fullmatch(kind.text) and formats.text.lstrip().startswith("("):
            return [counts, kind, formats]
    return None


def read(source: Source) -> Matrix:
    header = find_header(source)
    if header is None:
        raise InputError("has no Harwell-Boeing header: a title, counts, a type and formats")
    count_line, type_line, format_line = header
    line_counts = integers(count_line)
    if len(line_counts) not in (4, 5):
        raise count_line.unexpected("four or five counts of lines")
    code, *numbers = type_line.text.lower().split()
    field, shape, storage = list(code)
    size, groups, entries = (integer(token, type_line) for token in numbers[:3])
    elemental, symmetry = storage == "e", _SYMMETRIES.get(shape, "general")
    if elemental and shape == "r":
        raise type_line.error("the elements are rectangular; bandwidth needs a square matrix")
    check_shape((size, size if elemental else groups), max(groups, entries))
    has_values = field in "rci" and (line_counts[3] > 0 or not entries)
    layouts = _layouts(format_line, 3 if has_values else 2)
    lines = source.lines(after=format_line)
    if any(line_counts[4:]):
        next(lines, None)
        source.notes.append("Ignored the right-hand sides.")

    starts = _indices(lines, layouts[0], groups + 1, entries + 1, "pointers")
    if starts[0] != 0 or starts[-1] != entries or (np.diff(starts) < 0).any():
        raise InputError(f"the pointers do not rise from 1 to {entries + 1}")
    rows = _indices(lines, layouts[1], entries, size, "indices")
    if elemental:
        rows, columns = _element_cells(starts, rows, symmetry if has_values else "symmetric")
        if has_values and numbers[3:]:
            check_announced(integer(numbers[3], type_line), len(rows), "element values")
    else:
        columns = np.repeat(np.arange(size), np.diff(starts))
    values = _values(lines, layouts[2], len(rows), field, source.notes) if has_values else None
    if not elemental:
        return Matrix(size, rows, columns, values, symmetry)
    source.notes.append(f"Assembled {counted(groups, 'element')}, each a clique.")
    if not has_values and symmetry == "general":
        rows, columns = np.append(rows, columns), np.append(columns, rows)
    return _assembled(Matrix(size, rows, columns, values, symmetry))


def _layouts(line: Line, count: int) -> list[Layout]:
    formats = _FORMAT.findall("".join(line.text[:200].upper().split()))[:count]
    if len(formats) < count:
        raise line.unexpected(f"{count} Fortran formats")
    layouts = []
    for text in formats:
        if not (match := _DESCRIPTOR.fullmatch(text)):
            raise line.error(f"the Fortran format {quoted(text)} is not one that bwbb reads")
        part = {name: int(value or 0) for name, value in match.groupdict().items()}
        scale = part["inner_scale"] or part["scale"]
        width = part["gap"] + part["width"] + part["gap_after"]
        layouts.append(Layout(part["repeat"] or 1, width, part["decimals"], scale))
    return layouts


def _fields(
    lines: Iterator[Line], layout: Layout, count: int, things: str
) -> Iterator[tuple[Line, list[str]]]:
    """Split at blanks, as many writers ignore their own format, unless fields run together."""
    found, width = 0, layout.width
    while found < count and (line := next(lines, None)):
        # Old compilers print a blank for the plus sign of an exponent.
        text = re.sub(r"(?<=[EDed]) (?=\d)", "+", line.text.rstrip())
        tokens = text.split()
        if len(tokens) < min(layout.repeat, count - found) and max(map(len, tokens)) > width:
            tokens = [text[start : start + width].strip() for start in range(0, len(text), width)]
            if len(text) % width and text.replace(" ", "").isdigit():
                raise line.unexpected(f"{things} in fields of {width} characters")
        if len(text) == 80 and len(tokens) > layout.repeat and layout.repeat * width <= 72:
            tokens = tokens[: layout.repeat]  # A punched card's serial number.
        found += len(tokens)
        if found > count:
            raise line.error(f"has more {things} than the {count:,} announced")
        yield line, tokens
    check_announced(count, found, things)


def _indices(
    lines: Iterator[Line], layout: Layout, count: int, largest: int, things: str
) -> NDArray[np.int64]:
    indices = []
    for line, tokens in _fields(lines, layout, count, things):
        found = [integer(token, line) for token in tokens]
        check_indices(found, line, largest)
        indices += found
    return np.array(indices, dtype=np.int64) - 1


def _values(
    lines: Iterator[Line], layout: Layout, count: int, field: str, notes: list[str]
) -> NDArray | None:
    parts = 2 if field == "c" else 1
    fields = _fields(lines, layout, parts * count, "values")
    if field == "i":
        return integer_array([integer(token, line) for line, tokens in fields for token in tokens])
    values, rescaled = [], 0
    for line, tokens in fields:
        for token in tokens:
            value = real(token, line)
            # On input, Fortran scales a field that has no exponent, and implies a missing point.
            if value and (layout.scale or "." not in token) and _is_fixed_point(token):
                shift = layout.scale + (0 if "." in token else layout.decimals)
                value, rescaled = float(f"{token}e{-shift}"), rescaled + (1 if shift else 0)
            values.append(value)
    if rescaled:
        notes.append(f"Scaled {counted(rescaled, 'value')} as the Fortran format implies.")
    return join_parts(list(np.array(values, dtype=np.float64).reshape(count, parts).T))


def _is_fixed_point(token: str) -> bool:
    return token.lstrip("+-").replace(".", "").isdigit()


def _element_cells(starts: NDArray, variables: NDArray, symmetry: str) -> tuple[NDArray, NDArray]:
    """The row and column of every element's entries, in the order of their values."""
    sizes = np.diff(starts).tolist()
    check_size(0, sum(count_array_cells(size, symmetry) for size in sizes))
    cells = {size: np.array(array_cells(size, symmetry)) for size in set(sizes)}
    blocks = [variables[start + cells[end - start]] for start, end in pairwise(starts.tolist())]
    rows, columns = np.hstack([np.empty((2, 0), dtype=np.int64), *blocks])
    return rows, columns


def _assembled(elements: Matrix) -> Matrix:
    matrix = elements.in_lower_triangle()
    cells, cell = np.unique(matrix.columns << 32 | matrix.rows, return_inverse=True)
    sums = None
    if matrix.values is not None:
        # Python's integers cannot overflow.
        kind = object if matrix.values.dtype.kind == "i" else matrix.values.dtype
        sums = np.zeros(len(cells), dtype=kind)
        with np.errstate(all="ignore"):
            np.add.at(sums, cell, matrix.values.astype(kind))
    return Matrix(matrix.size, cells & 0xFFFFFFFF, cells >> 32, sums, matrix.symmetry)
