"""Edge lists and CSV: a row is an edge, and the vertices are the labels that occur."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, islice
from typing import cast

import numpy as np

from bwbb.errors import InputError
from bwbb.formats.cells import BLANKS, COMMENTS, Row, Sheet, is_value
from bwbb.formats.content import Edges, counted, edges_by_name
from bwbb.formats.limits import check_size
from bwbb.formats.numbers import check_announced, integer, is_number, is_whole, plain_columns
from bwbb.formats.source import Source, quoted

_SAMPLE = 200
_LONGEST_TITLE = 20
_NOUN = "(?:node|vertex|id|name|label)"
_TAIL = re.compile(rf"{_NOUN}?(?:source|src|from|tail|origin|start|parent){_NOUN}*|{_NOUN}[1a]")
_HEAD = re.compile(
    rf"{_NOUN}?(?:target|dst|dest|destination|to|head|end|child){_NOUN}*|{_NOUN}[2b]"
)
_ROW_NUMBERS = ("", "id", "index", "edge", "edgeid", "no", "unnamed0")
_MISSING = re.compile(r"#?n/?a|nan|-?inf|null|none|#\S+[!?]|[-?.]", re.I)
_LEADING_ZERO = re.compile(rb"[\s,;|]0\d")
_SAY_HEADER = "say --header or --no-header"


def read(source: Source) -> Edges:
    sheet = Sheet(source)
    source.notes += sheet.notes
    rows = list(islice(sheet.rows(), _SAMPLE))
    if not rows:
        raise InputError("holds only comments and empty rows")
    if not all(map(_is_numbered, rows[_LONGEST_TITLE:])):
        rows = list(sheet.rows())  # Named vertices are told from a header by recurring.
    rows = rows[_title_length(rows) :]
    source.skip_title(rows[0].line)
    header = rows.pop(0) if _starts_with_header(rows, source.header) else None
    if not rows:
        raise InputError("has a header, but no edges")
    columns = _end_columns(header)
    edges = _read_numbered(sheet, rows[0], header, columns) or _read_any(
        sheet, rows[0], header, columns
    )
    if header and _is_numbered(header):
        return _with_size(edges, header, source)
    if header:
        names = " and ".join(quoted(header.cells[column]) for column in columns)
        source.notes.append(f"Took line {header.line.number} as a header, and {names} as the ends.")
    elif source.header is None and _could_be_size(rows[0], edges):
        raise rows[0].line.error(
            f"could be an edge, or the numbers of vertices and edges; {_SAY_HEADER}"
        )
    if _has_gaps(edges):
        source.notes.append("The vertices are the numbers that occur; others were left out.")
    if further := rows[0].width - 2:
        source.notes.append(f"Ignored {counted(further, 'further column')}.")
    return edges


def _is_numbered(row: Row) -> bool:
    return len(row.cells) >= 2 and is_whole(row.cells[0]) and is_whole(row.cells[1])


def _simplified(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def _named_ends(row: Row) -> tuple[int, int] | None:
    names = [_simplified(cell) for cell in row.cells]
    tails = [column for column, name in enumerate(names) if _TAIL.fullmatch(name)]
    heads = [column for column, name in enumerate(names) if _HEAD.fullmatch(name)]
    return (tails[0], heads[0]) if tails and heads else None


def _recurs(row: Row, below: list[Row]) -> bool:
    """Whether a row names a vertex of the rows below, other than copies of itself."""
    ends = set(row.cells[:2]) - {""}
    return any(other.cells != row.cells and ends.intersection(other.cells[:2]) for other in below)


def _title_length(rows: list[Row]) -> int:
    """Count the leading rows that cannot be an edge or the header."""
    usual = Counter(row.width for row in reversed(rows)).most_common(1)[0][0]
    for index, row in enumerate(rows[: min(_LONGEST_TITLE, len(rows) - 1)]):
        below = rows[index + 1 :]
        if row.width < 2:
            continue
        if _is_numbered(row):
            return index
        if _named_ends(below[0]) and not _recurs(below[0], below) and not _recurs(row, below):
            continue
        is_aligned = row.width == usual or len(row.cells) == len(rows[-1].cells)
        is_named_edge = _recurs(row, below) and not all(map(_is_numbered, below))
        if is_aligned or is_named_edge or (_named_ends(row) and row.width <= usual + 1):
            return index
    return min(_LONGEST_TITLE, len(rows) - 1)


def _starts_with_header(rows: list[Row], given: bool | None) -> bool:
    first, below = rows[0], rows[1:]
    if given is not None or first.width < 2:
        return bool(given) and first.width >= 2
    if not below:
        return bool(_named_ends(first))
    if _is_numbered(first):  # Two numbers above weighted edges are the size.
        return first.width == 2 and len(first.cells) < min(len(row.cells) for row in below) > 2
    if not first.cells[0] and first.width > 2:  # The corner above a column of row numbers.
        return True
    if all(_is_numbered(row) or row.cells == first.cells for row in below):
        if not any(map(is_number, first.cells[:2])):
            return True
    elif _recurs(first, below):
        return False
    elif _named_ends(first):
        return True
    else:
        for column, cell in enumerate(first.cells):
            values = [row.cells[column] for row in below if any(row.cells[column : column + 1])]
            if cell and values and all(map(is_value, values)):
                return not is_value(cell)
    raise first.line.error(f"{quoted(first.line.text)} could be an edge or a header; {_SAY_HEADER}")


def _end_columns(header: Row | None) -> tuple[int, int]:
    if header is None:
        return 0, 1
    has_row_numbers = header.width > 2 and _simplified(header.cells[0]) in _ROW_NUMBERS
    return _named_ends(header) or ((1, 2) if has_row_numbers else (0, 1))


def _read_numbered(
    sheet: Sheet, first: Row, header: Row | None, columns: tuple[int, int]
) -> Edges | None:
    """The quick way, for a table of nothing but numbers."""
    text, width = sheet.source.text, len(first.cells)
    if sheet.margin or max(columns) >= width or (header and len(header.cells) != width):
        return None
    if _LEADING_ZERO.search(text, max(first.line.start - 1, 0)) or re.match(rb"0\d", text):
        return None
    types = [np.int64 if column in columns else np.float64 for column in range(width)]
    delimiter = None if sheet.delimiter == BLANKS else sheet.delimiter
    if not (table := plain_columns(text, first.line.start, types, delimiter)):
        return None
    names, ends = np.unique(np.stack([table[column] for column in columns]), return_inverse=True)
    check_size(len(names), ends.shape[1])
    return Edges(len(names), ends[0], ends[1], tuple(map(str, names.tolist())))


def _read_any(sheet: Sheet, first: Row, header: Row | None, columns: tuple[int, int]) -> Edges:
    ends: list[str] = []
    for row in sheet.rows():
        if row.line.number < first.line.number:
            continue
        if header and row.cells == header.cells and not _is_numbered(header):
            continue  # Files were joined, each with its header.
        if row.width <= max(columns) or not all(row.cells[column] for column in columns):
            raise row.line.unexpected("an edge: two vertices")
        _check_width(row, first, header, sheet.delimiter)
        ends += (row.cells[column] for column in columns)
    names, notes = list(dict.fromkeys(ends)), sheet.source.notes
    check_size(len(names), len(ends) // 2)
    words = [name for name in names if not is_whole(name)]
    _check_comments(sheet, first, numbered=not words)
    if not words:
        values = {name: integer(name, first.line) for name in names}
        # Numerical programs write 3.0 for 3. A leading zero, though, is part of a name.
        spelling = {name: name if name.isdigit() else str(values[name]) for name in names}
        names = list(
            dict.fromkeys(spelling[name] for name in sorted(names, key=values.__getitem__))
        )
        _note_lookalikes(names, (name.lstrip("0") for name in names), notes)
        return edges_by_name(names, map(spelling.__getitem__, ends))
    if 2 * len(words) < len(names):
        for word in filter(_MISSING.fullmatch, words):
            line = next(row.line for row in sheet.rows() if word in row.cells)
            raise line.error(f"has the missing value {quoted(word)} in place of a vertex")
        notes.append(f"Took {quoted(words[0])} as a vertex, though most vertices are numbers.")
    _note_lookalikes(names, map(_simplified, names), notes)
    return edges_by_name(names, ends)


def _check_width(row: Row, first: Row, header: Row | None, delimiter: str) -> None:
    """Uneven rows are lists of neighbours, or labels that hold the delimiter, if not weights."""
    if header and not _is_numbered(header) and _end_columns(header) != (0, 1):
        first = header
    elif header and not _is_numbered(header):
        if row.width > len(header.cells) and (row.width, delimiter) != (first.width, BLANKS):
            raise row.line.error(f"has {row.width} columns, and the header {len(header.cells)}")
        if row.width > len(header.cells) and row.line.text.lstrip().startswith('"'):
            raise row.line.error("has a column that the header lacks; leave out the row names")
        if delimiter != BLANKS:
            return
    if len(row.cells) == len(first.cells) or row.width == first.width:
        return
    extra = max(row, first, key=lambda either: either.width)
    for cell in filter(None, extra.cells[2:]):
        if cell.isdigit() if _is_numbered(extra) else not is_value(cell):
            raise row.line.error(
                f"has {row.width} columns, and line {first.line.number} has {first.width}; "
                "an edge list needs even rows, and --format or --delimiter reads it otherwise"
            )


def _check_comments(sheet: Sheet, first: Row, numbered: bool) -> None:
    """A row that starts with a hashtag, or a spreadsheet's #N/A, must not vanish as a comment."""
    start = re.compile(r"\s*#(N/A|\S+[!?])" if numbered else rf"\s*[{COMMENTS}]\w")
    for line in sheet.source.lines():
        if start.match(line.text):
            row = Row(line, sheet.split(line._replace(text=line.text.replace('"', "")), iter(())))
            is_header = line.number == 1 and sheet.source.header is False
            if row.width == first.width and not is_header and not _named_ends(row):
                raise line.error(
                    "could be an edge or a comment; put the label in double quotes, "
                    f"or a space after the {line.text.lstrip()[0]}"
                )


def _could_be_size(first: Row, edges: Edges) -> bool:
    if first.width != 2 or not _is_numbered(first):
        return False
    vertices, count = (integer(cell, first.line) for cell in first.cells[:2])
    tails, heads = np.asarray(edges.tails), np.asarray(edges.heads)
    if not 0 < count == len(tails) - 1 or edges.labels is None:
        return False
    names = (str(edges.labels[end]) for end in set(chain(tails[1:], heads[1:])))
    return all(name.isdigit() and integer(name, first.line) <= vertices for name in names)


def _with_size(edges: Edges, header: Row, source: Source) -> Edges:
    """Apply a header "VERTICES EDGES", which also declares the vertices that have no edge."""
    vertices, count = (integer(cell, header.line) for cell in header.cells[:2])
    if vertices == 0:  # pandas numbers the columns that have no name.
        return edges
    check_size(vertices, count)
    check_announced(count, np.size(edges.tails), "edges")
    numbers = [integer(str(label), header.line) for label in edges.labels or ()]
    base = 0 if 0 in numbers else 1
    if min(numbers) < base or max(numbers) >= vertices + base:
        raise header.line.error(
            f"announces {vertices} vertices, but they run from {min(numbers)} to {max(numbers)}"
        )
    source.notes.append(f"Took line {header.line.number} as the size, and counted from {base}.")
    index = np.array(numbers) - base
    tails, heads = index[np.asarray(edges.tails)], index[np.asarray(edges.heads)]
    return replace(edges, vertices=vertices, tails=tails, heads=heads, labels=None)


def _has_gaps(edges: Edges) -> bool:
    labels = cast(tuple[str, ...], edges.labels)
    return all(map(str.isdecimal, labels)) and float(labels[-1]) - float(labels[0]) >= len(labels)


def _note_lookalikes(names: list[str], keys: Iterable[str], notes: list[str]) -> None:
    seen: dict[str, str] = {}
    for name, key in zip(names, keys, strict=True):
        if seen.setdefault(key, name) != name:
            notes.append(f"Kept {quoted(seen[key])} and {quoted(name)} as two vertices.")
            return
