"""Lists whose rows hold any number of vertices: elements, and a vertex with its neighbours."""

import re
from itertools import islice

import numpy as np

from bwbb.errors import InputError
from bwbb.formats.content import Edges
from bwbb.formats.delimited import names
from bwbb.formats.delimited.cells import BLANKS, COMMENTS, Row, is_value
from bwbb.formats.delimited.edge_list import edges_between
from bwbb.formats.delimited.listing import Listing
from bwbb.formats.limits import check_size
from bwbb.formats.numbers import is_whole
from bwbb.formats.source import Source, quoted

_COLON = re.compile(r"\s*\w+\s?:(?:\s[\w\s,\[\]]*)?")
_SEPARATORS = re.compile(r"[\s,;|\[\]{}']+")


def has_colons(source: Source) -> bool:
    """Whether every row starts as "7: 2 5" does."""
    lines = list(islice(source.lines(COMMENTS), 200))
    return len(lines) > 1 and all(_COLON.fullmatch(line.text) for line in lines)


def read_adjacency(source: Source) -> Edges:
    if has_colons(source):
        source.delimiter = source.delimiter or BLANKS
    listing = Listing.find(source, uneven=True)
    listing.note_reading((), "")
    rows = list(listing.rows())
    if weighted := next(
        (row for row in rows if re.search(r"\{(?:'\w+':|\})", row.line.text)), None
    ):
        raise weighted.line.error("has NetworkX's attributes; write it with write_adjlist")
    groups = _groups(rows, listing.chosen)
    ends = [end for first, *others in groups for other in others for end in (first, other)]
    return edges_between(listing, ends, [group[0] for group in groups])


def read_elements(source: Source) -> Edges:
    listing = Listing.find(source, uneven=True)
    columns = listing.chosen or tuple(names.element_columns(listing.names))
    if not columns and len(listing.names) > 2:
        columns = tuple(
            column
            for column, name in enumerate(listing.names)
            if not names.numbers_rows(name) and not names.is_quantity(name)
        )
    elif not columns and listing.names and names.numbers_rows(listing.names[0]):
        columns = tuple(range(1, max(row.width for row in listing.rows())))
    listing.note_reading(columns, "nodes")
    groups = _groups(list(listing.rows()), columns)
    padded = [group for group in groups if len(group) > 3 and group[-1] in ("0", "-1")]
    if len(padded) > 1 and not any(padded[0][-1] in group[:3] for group in groups):
        raise InputError(
            f"{padded[0][-1]} ends several elements and starts none, so it could be a node or "
            "fill a short row; leave such cells empty"
        )
    firsts = [group[0] for group in groups]
    if not columns and len(firsts) > 2 and firsts == [str(k + 1) for k in range(len(firsts))]:
        source.notes.append(
            "Took the first column for nodes, though it counts the rows; --columns names them."
        )
    check_size(0, sum(len(group) * (len(group) - 1) // 2 for group in groups))
    named = edges_between(listing, [node for group in groups for node in group for _ in "ab"])
    nodes, sizes = np.asarray(named.tails), np.array([len(group) for group in groups])
    starts = np.cumsum(sizes) - sizes
    blocks = [nodes[starts[sizes == size, None] + np.arange(size)] for size in np.unique(sizes)]
    return Edges.of_elements(named.vertices, blocks, named.labels)


def _groups(rows: list[Row], columns: tuple[int, ...]) -> list[list[str]]:
    """The vertices of each row. One cell may list several, as "2 3" or "[2, 3]" does."""
    table = [
        [row.cells[column] for column in columns if column < row.width] if columns else row.cells
        for row in rows
    ]
    if all(cells and (cells[0].endswith(":") or cells[1:2] == [":"]) for cells in table):
        table = [[cell.strip(":,[]") for cell in cells] for cells in table]
    known = {cells[0] for cells in table if cells}
    groups = []
    for row, cells in zip(rows, table, strict=True):
        group: list[str] = []
        for cell in filter(None, cells):
            parts = [] if cell in known else list(filter(None, _SEPARATORS.split(cell)))
            is_list = cell not in known and all(part in known or part.isdigit() for part in parts)
            group += parts if is_list else [cell]
        for cell in group:
            if is_value(cell) and not is_whole(cell):
                raise row.line.error(f"{quoted(cell)} is not a vertex; name those with --columns")
        if not group:
            raise row.line.unexpected("a vertex")
        groups.append(group)
    vertices = {vertex for group in groups for vertex in group}
    words = {vertex for vertex in vertices if not is_whole(vertex)}
    if 2 * len(words) < len(vertices):
        for row, group in zip(rows, groups, strict=True):
            if strays := words.intersection(group):
                raise row.line.error(f"has {quoted(min(strays))} among numbered vertices")
    return groups
