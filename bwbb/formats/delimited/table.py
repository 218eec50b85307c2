"""A matrix written out in full as CSV or plain text, with or without labels round it."""

from dataclasses import replace
from itertools import dropwhile, islice

from numpy.typing import NDArray

from bwbb.errors import InputError, NeedsOptionError
from bwbb.formats.content import Matrix
from bwbb.formats.delimited import borders
from bwbb.formats.delimited.cells import BLANKS, Row, Sheet, is_value
from bwbb.formats.delimited.entries import MISSING, entry, number, number_array
from bwbb.formats.delimited.listing import SAY_HEADER
from bwbb.formats.delimited.names import element_columns
from bwbb.formats.limits import check_shape
from bwbb.formats.numbers import is_whole
from bwbb.formats.objects import from_dense
from bwbb.formats.source import Source, quoted

_SAMPLE = 50
_SMALL = 4  # An edge list may well have this many columns.


def is_table(source: Source) -> bool:
    """Whether delimited text is a matrix rather than a list."""
    sheet = Sheet(source)
    rows = _rows(sheet, _SAMPLE)
    if len(rows) < 2:
        return False
    if _labels_match(rows):
        return True
    _check_label_column(rows)
    has_header = _has_header(rows, source)
    has_text_header = has_header and not is_value(rows[0].cells[0])
    names_nodes = has_header and element_columns(rows[0].cells)
    rows = rows[has_header:]
    if names_nodes and _could_be_list(rows):
        return False
    marks = {cell for row in rows for cell in row.cells[1:]}
    if len(marks) <= 3 and all(len(row.cells) > 2 for row in rows) and all(map(_is_mark, marks)):
        return True
    width = min(len(row.cells) for row in rows)
    while width and any(entry(row.cells[width - 1]) is None for row in rows):
        width -= 1  # Remarks.
    values = [cell for row in rows for cell in row.cells[1:width]]
    has_remarks = any(len(row.cells) > width for row in rows)
    if width < 3 or any(entry(cell) is None for cell in values):
        return False
    if not any(row.cells[width - 1] for row in rows):
        width -= 1
    height = len(_rows(sheet, width + 2)) - has_header
    if height > _SMALL and width - height in (0, 1):
        if not has_text_header and _could_be_list(rows):
            raise NeedsOptionError(
                "could be a matrix, or list vertices; say --format table, --format elements or "
                "--format adjacency-list"
            )
        return True
    if height > 2 and width - height == 1 and all(entry(row.cells[0]) is None for row in rows):
        return (
            len(_first_cells(rows)) == height and sum(not entry(cell) for cell in values) >= height
        )
    if has_remarks and any(map(is_value, (cell for row in rows for cell in row.cells[width:]))):
        return False
    ends = [cell or "0" for row in rows for cell in row.cells[:2]]
    if (
        width < 3
        or height < 3
        or any(number(cell) is None and cell.casefold() not in MISSING for cell in ends)
    ):
        return False
    # No edge list has many rows on two vertices, or vertices such as -0.5.
    if set(ends) <= {"0", "1"}:
        return True
    if not all(map(is_whole, ends)) and (height == width or not has_header):
        return height == width or all(map(is_value, ends))
    if height != width:
        return False
    pairs = {frozenset(pair) for pair in zip(ends[0::2], ends[1::2], strict=True)}
    is_simple = len(pairs) == height and all(len(pair) == 2 for pair in pairs)
    is_hollow = all(row.cells[index] in ("", "0") for index, row in enumerate(rows))
    if is_hollow or not (is_simple or has_text_header):
        raise NeedsOptionError(
            "could be a matrix or an edge list; say --format table or --format edge-list"
        )
    return False


def read(source: Source) -> Matrix:
    sheet = Sheet(source)
    rows = _rows(sheet, None)
    if len(rows) <= bool(rows and _has_header(rows, source)):
        raise InputError("holds no rows of numbers")
    notes = source.notes
    notes += sheet.notes
    source.skip_title(rows[0].line)
    header = rows.pop(0) if _has_header(rows, source) else None
    names = header.cells[: header.width] if header else []
    if header and _labels_match([header, *rows[:_SAMPLE]]):
        # R leaves out the corner, and blanks cannot show an empty one.
        lacks_corner = names[0].casefold() == rows[0].cells[0].casefold() and (
            len(header.cells) < len(rows[0].cells)
        )
        lacks_corner |= (
            bool(names[0])
            and len(names) == len(rows) == rows[0].width - 1
            and names[0] in _first_cells(rows)
        )
        labels, rows = borders.within_labels(names[not lacks_corner :], rows, notes)
    else:
        labels, rows = _by_position(sheet, names, rows)
    values = _values(rows, notes)
    size = borders.without_totals(values, labels, notes)
    values = values[:size, :size] if size else values
    check_shape(values.shape)
    labels = labels[: len(values)]
    if len(set(labels)) < len(labels):
        raise InputError("two rows have the same label")
    return replace(from_dense(values), labels=tuple(labels) or None)


def _by_position(sheet: Sheet, names: list[str], rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The labels and the rows of entries, where rows and columns are not labelled alike."""
    notes, firsts = sheet.source.notes, [row.cells[0] for row in rows]
    if len(names) == len(rows) + 1 and not any(firsts):
        raise InputError("the first column has a name, but neither labels nor entries")
    has_row_labels = any(entry(cell) is None for cell in firsts) or (
        bool(names)
        and (not names[0] or (len(names) == len(rows) + 1 and len(set(firsts)) == len(rows)))
    )
    # The last column may be blank, for zeros, or exist only as a delimiter at each line's end.
    width = max(len(names), *(row.width for row in rows))
    has_row_labels |= len(names) == len(rows) == width - 1 and len(set(firsts)) == len(rows)
    if not names and not has_row_labels and any("" in row.cells[: row.width] for row in rows):
        rows = _with_blank_lines(sheet, rows)
    square = len(rows) + has_row_labels
    beside = [cell for row in rows for cell in row.cells[square:] if cell]
    if beside and all(entry(cell) is None for cell in beside):
        notes.append("Ignored the remarks beside the matrix.")
        has_corner = len(names) >= square and has_row_labels
        names, width = names[: len(rows) + has_corner], square
    width = max(width, min(square, len(rows[0].cells)))
    for row in rows:
        if len(row.cells) < width:
            raise row.line.unexpected(f"{width} columns")
    size = width - has_row_labels
    if names and len(names) < size:
        raise InputError(f"the header has {len(names)} labels for {size} columns")
    names = names[-size:]
    if has_row_labels and set(names) & set(firsts):
        return borders.within_labels(names, rows, notes)
    if has_row_labels and names:
        notes.append("Rows and columns have different labels, so matched them by position.")
    labels = firsts if has_row_labels else names
    return labels, [Row(row.line, row.cells[has_row_labels:width]) for row in rows]


def _with_blank_lines(sheet: Sheet, rows: list[Row]) -> list[Row]:
    """Where an empty cell is a zero, an empty row or first column belongs to the matrix."""
    lines = sheet.source.lines("#%", blank=True)
    full = [Row(line, sheet.split(line, lines)) for line in lines]
    full = [row for row in full if len(row.cells) == sheet.margin + len(rows[0].cells)]
    if len(full) == len(rows) and not sheet.margin:
        return rows
    if sheet.delimiter == BLANKS or len(full) != len(full[0].cells):
        raise InputError(
            "has empty cells and empty rows or columns, so its corner is unclear; "
            "label the rows and columns"
        )
    return full


def _values(rows: list[Row], notes: list[str]) -> NDArray:
    values = []
    for index, row in enumerate(rows):
        found = list(map(entry, row.cells))
        if found[index : index + 1] == [None]:  # People shade or name the diagonal.
            found[index] = 0
        if None in found:
            cell = row.cells[found.index(None)]
            raise row.line.error(f"expected a number or a mark such as x, found {quoted(cell)}")
        values += found
    cells = {cell for row in rows for cell in row.cells}
    if any("," in cell and is_value(cell) for cell in cells):
        notes.append("Took the commas in numbers for decimal points.")
    if missing := sorted(cell for cell in cells if cell.casefold() in MISSING):
        notes.append(f"Took {quoted(missing[0])} for no edge.")
    if not values:
        raise InputError("holds no rows of numbers")
    return number_array(values).reshape(len(rows), -1)


def _could_be_list(rows: list[Row]) -> bool:
    """A matrix repeats its zeros, and a list names no vertex twice in a row."""
    cells = [row.cells[: row.width] for row in rows]
    most = str(sum(map(len, cells)))
    are_small = all(
        cell.isdigit() and (len(cell), cell) <= (len(most), most) for row in cells for cell in row
    )
    are_sets = all(len(set(row[1:-1])) == len(row) - 2 for row in cells)
    return are_small and are_sets and cells != list(map(list, zip(*cells, strict=False)))


def _is_mark(cell: str) -> bool:
    return entry(cell) is not None and not is_value(cell)


def _first_cells(rows: list[Row]) -> set[str]:
    return {row.cells[0] for row in rows}


def _rows(sheet: Sheet, most: int | None) -> list[Row]:
    """The rows below any title, which is text that is narrower than the table."""
    width = max((row.width for row in islice(sheet.rows(), _SAMPLE)), default=0)

    def is_title(row: Row) -> bool:
        has_entries = row.width > 1 and all(entry(cell) is not None for cell in row.cells[1:])
        is_narrow = row.width < width - 1 and row.width <= max(width // 2, 4)
        is_full = has_entries and len(row.cells) >= width - 1
        return is_narrow and not is_full and entry(row.cells[0]) is None

    return list(islice(dropwhile(is_title, sheet.rows()), most))


def _has_header(rows: list[Row], source: Source) -> bool:
    if source.header is not None:
        return source.header
    width, names = rows[0].width, rows[0].cells[1:]
    words = sum(entry(name) is None for name in names)
    is_text = 2 * words >= width - 1 > 0 and not any(map(is_value, names))
    counts = any(rows[0].cells == [str(base + k) for k in range(width)] for base in (0, 1))
    counted = [row.cells[0] for row in rows] == rows[0].cells[: len(rows)]
    if (
        counts
        and counted
        and len(rows) > 3
        and rows[0].cells[0] == "0"
        and any(row.cells.count("0") > 1 for row in rows)
    ):
        raise rows[0].line.error(f"could be the labels or the first row of a matrix; {SAY_HEADER}")
    is_extra = len(rows) == width + 1 or _SAMPLE == len(rows) <= width
    return is_text or (counts and is_extra) or _labels_match(rows)


def _labels_match(rows: list[Row]) -> bool:
    """Whether the first row names the columns much as the first column names the rows."""
    corner, *columns = (cell.casefold() for cell in rows[0].cells)
    names = {row.cells[0].casefold() for row in rows[1:]} - {""}
    if is_value(corner) or len(rows) < 3 or len(names) < len(rows) - 2:
        return False
    if corner and all(
        map(_is_mark, [corner, *columns, *names])
    ):  # As in a table of TRUE and FALSE.
        return False
    if len(rows[0].cells) < len(rows[1].cells):  # There is no corner cell.
        columns.append(corner)
    matched = names.intersection(columns)
    if len(matched) < max(2, len(names) // 2):
        return False
    if corner:  # In a list of neighbours or elements, the other cells are labels too.
        cells = [cell.casefold() for row in rows[1:] for cell in row.cells[1:] if cell]
        labels = [cell for cell in cells if cell in {corner, *names} and entry(cell) is None]
        if len(labels) > len(rows) or (labels and 4 * len(labels) >= len(cells)):
            return False
        return len(matched) > 2 or all(entry(cell) is not None for cell in rows[-1].cells[1:3])
    return True


def _check_label_column(rows: list[Row]) -> None:
    """A matrix whose labels are not in its first column must not pass for an edge list."""
    header = rows[0].cells
    if len(header) < len(rows) or len(rows) < 4:
        return
    for index in range(1, len(header)):
        names = {cell for row in rows[1:] for cell in row.cells[index : index + 1]}
        are_labels = len(names) == len(rows) - 1 and names <= {
            *header[:index],
            *header[index + 1 :],
        }
        if (
            are_labels
            and not is_value(header[0])
            and (len(rows) > 5 or not any(map(is_value, names)))
        ):
            raise InputError(f"has a matrix's row labels in column {index + 1}; move them first")
