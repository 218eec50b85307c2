"""Edge lists and CSV: a row is an edge, and the vertices are the labels that occur."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import cast

import numpy as np
from numpy.typing import NDArray

from bwbb.errors import NeedsOptionError
from bwbb.formats.content import Edges, counted, edges_by_name
from bwbb.formats.delimited.cells import BLANKS, COMMENTS, Row, Sheet, is_value
from bwbb.formats.delimited.entries import number, number_array
from bwbb.formats.delimited.listing import SAY_HEADER, Listing, is_numbered
from bwbb.formats.delimited.names import named_ends, simplified, weight_columns
from bwbb.formats.limits import check_size
from bwbb.formats.numbers import check_announced, integer, is_whole
from bwbb.formats.source import Source, quoted

_MISSING = re.compile(r"#?n/?a|nan|-?inf|null|none|#\S+[!?]|[-?.]", re.I)
_LEADING_ZERO = re.compile(rb"[\s,;|]0\d")
_ATTRIBUTE = re.compile(r"\{.*'weight': (?:np\.\w+\()?([^,)}]+)")
_SAY_LIST = "--format adjacency-list or --format elements reads rows of any length"


def read(source: Source, listing: Listing | None = None) -> Edges:
    listing = listing or Listing.find(source)
    header, first = listing.header, listing.first
    if len(listing.chosen) > 3 or (listing.chosen[2:] and not source.weighted):
        raise NeedsOptionError(
            "--columns names two ends, unless with --format elements or --threshold"
        )
    listing.note_reading(listing.ends[:2], "ends")
    edges = _read_numbered(listing) or _read_any(listing)
    has_values = first.width == 3 and is_value(first.cells[2]) and listing.ends == (0, 1)
    if source.weighted or (source.drop_zeros and has_values):
        edges = replace(edges, weights=_weights(listing))
    if header and is_numbered(header):
        return _with_size(edges, header, source)
    if not header and source.header is None and _could_be_size(first, edges):
        raise first.line.error(
            f"could be an edge, or the numbers of vertices and edges; {SAY_HEADER}"
        )
    if _has_gaps(edges):
        source.notes.append("The vertices are the numbers that occur; others were left out.")
    used = 3 if edges.weights is not None and first.width > 2 else 2
    if further := first.width - used:
        remedy = "; --format triplets keeps the values" if has_values and is_numbered(first) else ""
        source.notes.append(f"Ignored {counted(further, 'further column')}{remedy}.")
    return edges


def edges_between(listing: Listing, ends: list[str], declared: Sequence[str] = ()) -> Edges:
    """The graph whose edges are consecutive pairs of `ends`, with its vertices numbered."""
    sheet, first = listing.sheet, listing.first
    names, notes = list(dict.fromkeys(chain(declared, ends))), sheet.source.notes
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
            line = next((row.line for row in sheet.rows() if word in row.cells), first.line)
            raise line.error(f"has the missing value {quoted(word)} in place of a vertex")
        notes.append(f"Took {quoted(words[0])} as a vertex, though most vertices are numbers.")
    _note_lookalikes(names, map(simplified, names), notes)
    return edges_by_name(names, ends)


def _read_numbered(listing: Listing) -> Edges | None:
    """The quick way, for a table of nothing but numbers."""
    text, first, columns = listing.sheet.source.text, listing.first, listing.ends[:2]
    if _LEADING_ZERO.search(text, max(first.line.start - 1, 0)) or re.match(rb"0\d", text):
        return None
    if len(table := listing.plain(columns)) <= max(columns):
        return None
    names, ends = np.unique(np.stack([table[column] for column in columns]), return_inverse=True)
    check_size(len(names), ends.shape[1])
    return Edges(len(names), ends[0], ends[1], tuple(map(str, names.tolist())))


def _read_any(listing: Listing) -> Edges:
    ends: list[str] = []
    columns, first, delimiter = listing.ends[:2], listing.first, listing.sheet.delimiter
    header = listing.header if listing.names else None
    if header and columns != (0, 1):
        first, header = header, None
    for row in listing.rows():
        if row.width <= max(columns) or not all(row.cells[column] for column in columns):
            error = row.line.unexpected("an edge: two vertices")
            raise NeedsOptionError(f"{error}; {_SAY_LIST}") if row.width == 1 else error
        _check_width(row, first, header, delimiter)
        ends += (row.cells[column] for column in columns)
    return edges_between(listing, ends)


def _weights(listing: Listing) -> NDArray | None:
    """The column that --columns or the header names, or else the only other one of numbers."""
    first = listing.first
    others = [
        column
        for column, cell in enumerate(first.cells)
        if column > min(listing.ends) and column not in listing.ends and number(cell) is not None
    ]
    columns = list(listing.chosen[2:]) or weight_columns(listing.names) or others
    if len(columns) > 1:
        raise NeedsOptionError(
            "has several columns of numbers; give the weights as a third in --columns"
        )
    if not columns and not any(_ATTRIBUTE.search(row.line.text) for row in listing.sample):
        return None
    if columns and len(plain := listing.plain()) > columns[0]:
        return plain[columns[0]]
    weights = []
    for row in listing.rows():
        if columns:
            cell = row.cells[columns[0]] if columns[0] < row.width else ""
        else:
            cell = attribute[1] if (attribute := _ATTRIBUTE.search(row.line.text)) else "1"
        if not cell and not listing.sheet.source.weighted:
            cell = "1"
        if (weight := number(cell)) is None:
            raise row.line.unexpected("an edge with a number as its weight")
        weights.append(weight)
    return number_array(weights)


def _check_width(row: Row, first: Row, header: Row | None, delimiter: str) -> None:
    """Uneven rows are lists of neighbours, or labels that hold the delimiter, if not weights."""
    if header:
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
        if cell.isdigit() if is_numbered(extra) else not is_value(cell):
            raise row.line.error(
                f"has {row.width} columns, and line {first.line.number} has {first.width}; "
                f"an edge list needs even rows and the right --delimiter, and {_SAY_LIST}"
            )


def _check_comments(sheet: Sheet, first: Row, numbered: bool) -> None:
    """A row that starts with a hashtag, or a spreadsheet's #N/A, must not vanish as a comment."""
    start = re.compile(r"\s*#(N/A|\S+[!?])" if numbered else rf"\s*[{COMMENTS}]\w")
    for line in sheet.source.lines():
        if start.match(line.text):
            row = Row(line, sheet.split(line._replace(text=line.text.replace('"', "")), iter(())))
            is_header = line.number == 1 and sheet.source.header is False
            if row.width == first.width and not is_header and not named_ends(row.cells):
                raise line.error(
                    "could be an edge or a comment; put the label in double quotes, "
                    f"or a space after the {line.text.lstrip()[0]}"
                )


def _could_be_size(first: Row, edges: Edges) -> bool:
    if first.width != 2 or not is_numbered(first):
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
