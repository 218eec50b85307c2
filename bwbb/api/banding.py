"""From an order to the storage that banded solvers take."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bwbb import formats
from bwbb.api.graphs import GraphLike
from bwbb.errors import InputError
from bwbb.graphs.graph import invert


def band(matrix: GraphLike, order: ArrayLike) -> tuple[tuple[int, int], NDArray]:
    """`((below, above), ab)` for `matrix[order][:, order]`, as `scipy.linalg.solve_banded` takes.

    The band holds every nonzero entry, also those that a threshold left out of the graph.
    """
    input = formats.read(matrix)
    if input.matrix is None or input.matrix.values is None:
        raise InputError(f"{input.name}: has no values to put in a band")
    try:
        order = np.asarray(order)
    except ValueError:
        order = np.empty(())
    if order.dtype.kind not in "iuf" or not input.graph.is_order(order):
        raise InputError(f"{input.name}: the order does not list each row once, counted from 0")
    entries, position = input.matrix.in_full().without_zeros(), invert(order)
    columns = position[entries.columns]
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
