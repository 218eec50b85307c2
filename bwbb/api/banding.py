"""From an order to its bandwidth, and to the storage that banded solvers take."""

from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bwbb import formats
from bwbb.api.boundary import public
from bwbb.api.graphs import GraphLike, Reading, read_with
from bwbb.errors import InputError
from bwbb.graphs.graph import invert


@public
def bandwidth(graph: GraphLike, order: ArrayLike | None = None, **reading: Unpack[Reading]) -> int:
    """The bandwidth in the given order, or in an `order` such as a result's."""
    input = read_with(graph, reading)
    return input.graph.bandwidth(None if order is None else _checked(input, order, "vertex"))


@public
def band(
    matrix: GraphLike, order: ArrayLike, column_order: ArrayLike | None = None
) -> tuple[tuple[int, int], NDArray]:
    """`((below, above), ab)` for `matrix[order][:, order]`, as `scipy.linalg.solve_banded` takes.

    With a `column_order`, it is for `matrix[order][:, column_order]`. The band holds every nonzero
    entry, also those that a threshold left out of the graph.
    """
    input = formats.read(matrix)
    if input.matrix is None or input.matrix.values is None:
        raise InputError(f"{input.name}: has no values to put in a band")
    order = _checked(input, order, "row")
    column_order = order if column_order is None else _checked(input, column_order, "column")
    entries, position = input.matrix.in_full().without_zeros(), invert(order)
    columns = invert(column_order)[entries.columns]
    offsets, values = position[entries.rows] - columns, np.asarray(entries.values)
    below, above = int(offsets.max(initial=0)), -int(offsets.min(initial=0))
    try:
        diagonals = np.zeros((below + above + 1, entries.size), dtype=values.dtype)
    except MemoryError:
        raise InputError(
            f"{input.name}: a band of {below + above + 1:,} does not fit in memory"
        ) from None
    diagonals[above + offsets, columns] = values
    return (below, above), diagonals


def _checked(input: formats.Input, order: ArrayLike, item: str) -> NDArray:
    try:
        order = np.asarray(order)
    except ValueError:
        order = np.empty(())
    if order.dtype.kind not in "iuf" or not input.graph.is_order(order):
        raise InputError(f"{input.name}: the order does not list each {item} once, counted from 0")
    return order
