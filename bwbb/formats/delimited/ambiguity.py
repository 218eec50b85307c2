"""Signs that rows which would pass for an edge list are something else."""

import re
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from bwbb.errors import NeedsOptionError
from bwbb.formats.delimited import names
from bwbb.formats.delimited.cells import is_value
from bwbb.formats.delimited.listing import Listing
from bwbb.formats.numbers import is_whole
from bwbb.formats.source import quoted

_WIDEST = 9  # Columns that are compared with each other.
_OR_EDGES = "or --format edge-list"


def check_edge_list(listing: Listing) -> None:
    """Refuse a list with another likely reading, and name the options that settle it."""
    header, ends = listing.names, listing.ends
    _check_labels(listing)
    first = listing.first
    if (
        len(listing.sample) == 1
        and not header
        and first.width > 3
        and not any(map(is_value, first.cells))
    ):
        raise first.line.error(
            "is the only row, and looks like a header; add data, or say --format edge-list"
        )
    if max(row.width for row in listing.sample) < 3 or len(listing.sample) < 2:
        return
    shapes = ((row.width, len(row.cells)) for row in listing.sample)
    if not header and all(len(set(sizes)) > 1 for sizes in zip(*shapes, strict=True)):
        return  # The reader names the uneven row.
    if names.named_ends(header):
        _check_times(listing)
        return
    skipped = ends[0]
    if any(map(names.is_quantity, header[skipped + 2 : skipped + 3])):
        return
    if _is_padded_list(listing):
        raise NeedsOptionError(
            "a row could be a vertex and its neighbours, or an element's nodes; "
            f"say --format adjacency-list, --format elements {_OR_EDGES}"
        )
    columns = listing.columns[skipped:]
    if len(columns) < 3:
        return
    leading = next((k for k, column in enumerate(columns) if not _is_whole(column)), len(columns))
    if leading > 2:
        _check_numbers(np.column_stack(columns[:leading]), bool(header))
    elif all(column.dtype == object for column in columns[:3]):
        codes = np.unique(np.column_stack(columns[:3]).astype(str), return_inverse=True)[1]
        if _count(columns[2]) > 1 and _is_mesh(codes.reshape(-1, 3)):
            raise NeedsOptionError(
                f"a row could be an element's nodes; say --format elements, --columns {_OR_EDGES}"
            )
    if other := _other_ends(columns[:_WIDEST], bool(header)):
        one, two = (column + 1 + skipped + listing.sheet.margin for column in other)
        raise NeedsOptionError(
            f"the ends of an edge could be in columns {one} and {two}; say "
            f"--columns {one},{two}, --format elements, --format adjacency-list {_OR_EDGES}"
        )
    labels, *values = columns
    are_values = len(values) > 2 and all(column.dtype != object for column in values)
    if are_values and labels.dtype == object and _is_unique(labels):
        raise NeedsOptionError(
            f"looks like a labelled matrix of {len(labels)} x {len(values)}, and bandwidth needs "
            f"a square one; if it is a list, say --columns {_OR_EDGES}"
        )


def _is_padded_list(listing: Listing) -> bool:
    """Whether the rows are filled to different lengths, and most further cells name a vertex."""
    rows = [row.cells[: row.width] for row in listing.sample]
    vertices = {cell for row in rows for cell in row[:2]}
    further = [cell in vertices for row in rows for cell in row[2:] if cell]
    are_sets = all(len(set(row[1:])) == len(row) - 1 for row in rows)
    return are_sets and len(set(map(len, rows))) > 1 and 2 * sum(further) > len(further)


def _check_labels(listing: Listing) -> None:
    rows = [row for row in listing.sample if row.width > max(listing.ends)]
    tails, heads = ([row.cells[end] for row in rows] for end in listing.ends)
    if listing.ends != (0, 1) and [listing.names[end].lower() for end in listing.ends] == [
        "x",
        "y",
    ]:
        raise NeedsOptionError(f"looks like coordinates; name the ends with --columns, {_OR_EDGES}")
    is_mixed = all(map(str.isdigit, tails)) and all("." in cell for cell in heads)
    for cells in (tails, heads):
        fractions = [
            cell
            for cell in cells
            if is_value(cell) and (not is_whole(cell) or (is_mixed and cells is heads))
        ]
        if fractions and all(map(is_value, cells)):
            raise rows[cells.index(fractions[0])].line.error(
                f"{quoted(fractions[0])} is more like a value than a vertex; name the ends "
                f"with --columns, or say --format table {_OR_EDGES}"
            )
    known = set(tails)
    if len(known) < len(tails):
        return
    parts = [set(re.findall(r"[^\s,;|\[\]{}']+", cell)) for cell in heads if cell not in known]
    lists = [part for part in parts if len(part) > 1]
    if lists and all(part & known or all(map(str.isdigit, part)) for part in lists):
        raise NeedsOptionError(
            f"cells hold lists of vertices; say --format adjacency-list, --format elements "
            f"{_OR_EDGES}"
        )


def _check_times(listing: Listing) -> None:
    """Beside two columns of vertices, "start" and "end" are rather times."""
    name = listing.names[listing.ends[0]]
    if min(listing.ends) > 1 and names.simplified(name) in ("start", "begin"):
        first, second = listing.columns[:2]
        if _overlap(first, second) and not _counts_up(first):
            raise NeedsOptionError(
                f"the ends could be the first two columns, or start at {quoted(name)}; "
                "name them with --columns"
            )


def _check_numbers(table: NDArray, has_header: bool) -> None:
    """Whole numbers after the first two may be weights, but also further vertices."""
    height, width = table.shape
    if _is_adjacency_list(table):
        raise NeedsOptionError(
            f"a row could be a vertex and its neighbours; say --format adjacency-list {_OR_EDGES}"
        )
    varying = [column for column in range(min(width, _WIDEST)) if np.ptp(table[:, column])]
    # The nodes may stand after the element's number, and before its material.
    after_number = [varying[1:], varying[1:-1]] if _counts_up(table[:, 0]) else []
    for nodes in [*after_number, varying, varying[:-1]]:
        if len(nodes) > 2 and _is_mesh(table[:, nodes]):
            which = ",".join(str(node + 1) for node in nodes)
            option = f" (with --columns {which} for the nodes)" if len(nodes) < width else ""
            raise NeedsOptionError(
                "each row could be an element's nodes, or an edge with whole weights; "
                f"say --format elements{option if width < _WIDEST else ''} {_OR_EDGES}"
            )
    if not has_header and _is_matrix(table):
        raise NeedsOptionError(
            f"looks like a matrix of {height} x {width}, and bandwidth needs a square one; "
            f"if it is a list, say --format elements, --format adjacency-list {_OR_EDGES}"
        )


def _is_adjacency_list(table: NDArray) -> bool:
    vertices, neighbours = table[:, 0], table[:, 1:]
    if not _is_unique(vertices) or not np.isin(neighbours, vertices).all():
        return False
    if table.shape[1] > 3:
        return _rows_are_sets(table)
    arcs = {(row[0], other) for row in table.tolist() for other in row[1:]}
    return _rows_are_sets(table) and all((head, tail) in arcs for tail, head in arcs)


def _is_mesh(table: NDArray) -> bool:
    height, width = table.shape
    if not _rows_are_sets(table):
        return False
    pool, nodes = np.unique(table, return_inverse=True)
    nodes = nodes.reshape(table.shape)
    counts = [np.bincount(column, minlength=len(pool)) for column in nodes.T]
    if min(map(np.count_nonzero, counts)) * 2 * width < len(pool):
        return False
    # A weight equals an end of its edge now and then. So many misses are one chance in 1,000.
    if sum(counts[2:]) @ (counts[0] + counts[1]) >= 7 * height:
        return True
    sides = [
        nodes[:, pair].min(axis=1) * len(pool) + nodes[:, pair].max(axis=1)
        for pair in combinations(range(width), 2)
    ]
    _, side, uses = np.unique(sides, return_inverse=True, return_counts=True)
    side = side.reshape(-1, height)
    is_shared = np.zeros(len(uses), dtype=bool)
    is_shared[side[1:]] = uses[side[1:]] > 1  # An edge list may repeat its first two columns.
    if width == 3 and uses.max() > 2:  # Two triangles meet at a side.
        return False
    is_covered = len(pool) > np.ptp(pool) / 2 or height > 8
    are_distinct = len(np.unique(np.sort(nodes, axis=1), axis=0)) == height
    return is_covered and are_distinct and is_shared[side].any(axis=0).mean() >= 0.9


def _is_matrix(table: NDArray) -> bool:
    """Whether the further columns look like the first two, and those not like edges."""
    ends, further = table[:, :2], table[:, 2:]
    has_loops = bool((ends[:, 0] == ends[:, 1]).any())
    if min(np.mean(ends == 0), np.mean(further == 0)) >= 0.25 and (
        has_loops or further[0].size > 2
    ):
        return True
    if not has_loops and (np.diff(ends[:, 0]) >= 0).all():
        return False
    largest = np.abs(ends).max()
    alike = sum(
        np.ptp(each) > 0 and 0.5 <= abs(each).max() / (largest or 1) <= 2 for each in further.T
    )
    return alike >= max(2 if has_loops else 3, further.shape[1] / 2)


def _other_ends(columns: list[NDArray], has_header: bool) -> tuple[int, int] | None:
    """Two columns, not the first two, that could as well hold the vertices."""
    first, second, third = columns[:3]
    for one, other in combinations(range(len(columns)), 2):
        tails, heads = columns[one], columns[other]
        if other < 2 or tails.dtype != heads.dtype:
            continue
        if tails.dtype == object:
            if _name_vertices(first, second, tails, heads, one < 2):
                return one, other
        elif _number_vertices(first, second, tails, heads, has_header):
            return one, other
    if second.dtype != object or _overlap(first, second):
        return None
    if third.dtype == object and has_header and _counts_up(first):
        return 1, 2
    is_relation = 2 * _count(second) <= _count(third)  # As in "a likes b".
    is_likely = _overlap(first, third) or (_count(second) <= 3 and not has_header)
    return (0, 2) if is_relation and first.dtype == third.dtype and is_likely else None


def _name_vertices(
    first: NDArray, second: NDArray, tails: NDArray, heads: NDArray, has_end: bool
) -> bool:
    ends = np.append(first.astype(object), second)
    if has_end:
        least = 0.5 if _overlap(first, second) else 0.2
        return _overlap(tails, heads) > 0 and _overlap(ends, heads) >= least
    # Two attributes of the ends, such as their countries, are few, or agree in some row.
    are_many = 3 * _count(np.append(tails, heads)) >= _count(ends)
    return are_many and not (tails == heads).any() and _overlap(tails, heads) >= 0.2


def _number_vertices(
    first: NDArray, second: NDArray, tails: NDArray, heads: NDArray, has_header: bool
) -> bool:
    if len(first) < 4 - has_header or not (_is_whole(tails) and _is_whole(heads) and np.ptp(heads)):
        return False
    if (tails == heads).any() or not _overlap(tails, heads) or _count(np.append(tails, heads)) < 3:
        return False
    is_apart = not _is_whole(first) or first.min() > 2 * max(tails.max(), heads.max())
    if is_apart and min(_overlap(tails, heads), _overlap(heads, tails)) >= 0.5:
        return True
    # Otherwise the first column would name the rows.
    if tails is not second or not _is_unique(first):
        return False
    if first.dtype == object:
        return True
    is_chain = (second[:-1] == first[1:]).all()
    is_tree = (second < first).all() and (np.diff(second) < 0).any() and (heads < tails).any()
    if has_header and _counts_up(first):
        return not is_chain
    if is_chain or is_tree or 2 * heads.max() < tails.max():
        return False
    pool = np.union1d(tails, heads)
    numbers_rows = _counts_up(first) or (
        _counts_up(np.sort(first)) and len(pool) < 0.85 * len(first)
    )
    return has_header or (numbers_rows and len(pool) > np.ptp(pool) / 2)


def _overlap(pool: NDArray, column: NDArray) -> float:
    """The share of a column's values that `pool` has too."""
    if object not in (pool.dtype, column.dtype):
        return float(np.isin(np.unique(column), pool).mean())
    values = set(column.tolist()) - {""}
    return len(values.intersection(pool.tolist())) / max(len(values), 1)


def _is_whole(column: NDArray) -> bool:
    return column.dtype != object and bool((np.isfinite(column) & (column == column.round())).all())


def _count(column: NDArray) -> int:
    return len(set(column.tolist()) if column.dtype == object else np.unique(column))


def _is_unique(column: NDArray) -> bool:
    return _count(column) == len(column)


def _counts_up(column: NDArray) -> bool:
    return column.dtype != object and bool((column[1:] == column[:-1] + 1).all())


def _rows_are_sets(table: NDArray) -> bool:
    return bool(np.diff(np.sort(table, axis=1), axis=1).all())
