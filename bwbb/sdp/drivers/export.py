"""`export`: writes a model in the CBF or the sparse SDPA format."""

from collections.abc import Sequence
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import ArrayLike

from bwbb.errors import InputError
from bwbb.graphs.graph import Graph
from bwbb.model.relaxation import bordered
from bwbb.sdp.drivers.request import SdpOptions, checked_relaxation
from bwbb.sdp.engine import EngineError
from bwbb.sdp.mosek.constraints import Constraints, ExplicitModel, stack
from bwbb.system.atomic import PathLike, replacing

LINES_AT_ONCE = 100_000


def export(
    graph: Graph, sizes: Sequence[int], reach: int, path: PathLike, options: SdpOptions
) -> None:
    """The suffix chooses the format: .cbf, or .dat-s or .sdpa."""
    write = {".cbf": _write_cbf, ".dat-s": _write_sdpa, ".sdpa": _write_sdpa}.get(
        Path(path).suffix.lower()
    )
    if write is None:
        raise InputError(f"{path}: the name must end in .cbf (CBF), or .dat-s or .sdpa (SDPA)")
    relaxation = checked_relaxation(graph, sizes, reach, options)
    try:
        built = ExplicitModel(relaxation, options.model)
    except EngineError as error:
        raise InputError(f"{path}: {error}") from None
    signed = built.entries(bordered(relaxation.signed()))
    with replacing(path) as file:
        write(file, built, stack([built.equations, signed]))


def _write_cbf(file: IO[bytes], model: ExplicitModel, constraints: Constraints) -> None:
    """Minimise <C, R> subject to <A_i, R> - b_i = 0 or >= 0."""
    total, equal = len(constraints.right), len(model.equations.right)
    cones = [f"L= {equal}", f"L+ {total - equal}"] if total > equal else [f"L= {equal}"]
    head = f"VER\n3\n\nOBJSENSE\nMIN\n\nPSDVAR\n1\n{model.order}\n\nCON\n{total} {len(cones)}"
    file.write("\n".join([head, *cones, ""]).encode())
    index, *entries = model.coefficients(constraints)
    nonzero = np.flatnonzero(constraints.right)
    sections: dict[str, tuple[ArrayLike, ...]] = {
        "OBJFCOORD": model.coefficients(model.objective()),
        "FCOORD": (index, 0, *entries),
        "BCOORD": (nonzero, -constraints.right[nonzero]),
    }
    for name, columns in sections.items():
        if count := np.size(columns[0]):
            file.write(f"\n{name}\n{count}\n".encode())
            _write_lines(file, *columns)


def _write_sdpa(file: IO[bytes], model: ExplicitModel, constraints: Constraints) -> None:
    """Maximise <-C, R> subject to <A_i, R> - s_i = b_i, with the slacks s in a diagonal block."""
    total, equal = len(constraints.right), len(model.equations.right)
    orders = [model.order, equal - total] if total > equal else [model.order]
    right = " ".join(f"{value:.17g}" for value in constraints.right)
    file.write(f"{total}\n{len(orders)}\n{' '.join(map(str, orders))}\n{right}\n".encode())
    _, rows, columns, values = model.coefficients(model.objective())
    _write_lines(file, 0, 1, columns + 1, rows + 1, -values)
    index, rows, columns, values = model.coefficients(constraints)
    _write_lines(file, index + 1, 1, columns + 1, rows + 1, values)
    slacks = np.arange(1, total - equal + 1)
    _write_lines(file, equal + slacks, 2, slacks, slacks, -1)


def _write_lines(file: IO[bytes], *columns: ArrayLike) -> None:
    """Whole numbers, then one value, on each line."""
    table = np.broadcast_arrays(*columns)
    line = "%d " * (len(table) - 1) + "%.17g\n"
    for start in range(0, len(table[0]), LINES_AT_ONCE):
        part = (column[start : start + LINES_AT_ONCE].tolist() for column in table)
        file.write("".join(line % row for row in zip(*part, strict=True)).encode())
