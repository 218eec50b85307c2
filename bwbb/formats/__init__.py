"""Reads graphs and matrices from files and Python objects, and writes them reordered."""

import os
from pathlib import Path

from bwbb.errors import InputError
from bwbb.formats import objects
from bwbb.formats.catalogue import FORMATS, format_by_name, read_as
from bwbb.formats.content import Content, Input
from bwbb.formats.output import write_graph, write_matrix, write_order
from bwbb.formats.pattern import build_input, count_outside
from bwbb.formats.source import Source
from bwbb.formats.unpack import load, unpack
from bwbb.graphs.graph import Graph

__all__ = [
    "FORMATS",
    "Input",
    "count_outside",
    "read",
    "write_graph",
    "write_matrix",
    "write_order",
]


def read(
    source: object,
    *,
    format: str | None = None,
    drop_zeros: bool = False,
    encoding: str | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    member: str | None = None,
    columns: tuple[str, ...] = (),
    threshold: float | None = None,
    constraints: bool = False,
) -> Input:
    """Read a path, "-" for standard input, a SciPy or NumPy matrix, a NetworkX graph or a mesh.

    What is not given is detected. `format` is one of FORMATS. `encoding` is that of a text
    file. `header` says whether the first row of an edge list or table is a header, and
    `delimiter` what parts its columns. `member` picks a file in an archive, or a variable in
    a MATLAB or NumPy file. `columns` are those of a list, by name or by number from 1. With a
    `threshold`, only entries and weights above it are edges. With `constraints`, so are the
    couplings between the nodes of a mesh.
    """
    if isinstance(source, Graph):
        source = Input("graph", "graph", source)
    path = os.fsdecode(source) if isinstance(source, str | os.PathLike) else None
    name = type(source).__name__ if path is None else "standard input" if path == "-" else path
    name = source.name if isinstance(source, Input) else name
    weighted = threshold is not None
    try:
        if columns and path is None:
            raise InputError("--columns applies to files only")
        if isinstance(source, Input):
            return _read_again(source, drop_zeros, threshold, constraints)
        if path is None:
            format, content = objects.convert(source, weighted)
            return build_input(name, format, content, [], drop_zeros, threshold, constraints)
        file = Source(
            path, load(path), encoding, header, delimiter, member, columns, weighted, drop_zeros
        )
        shown = name
        members = unpack(file)
        name += "".join(f" ({inner})" for inner in members)
        if path != "-" and not members:
            file.folder = Path(path).parent
        format, content = _parse(file, format)
        notes = file.notes
        del file  # The text is larger than the graph, and need not share memory with it.
        return build_input(shown, format, content, notes, drop_zeros, threshold, constraints)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except MemoryError:
        raise InputError(f"{name}: does not fit in memory") from None


def _parse(source: Source, format: str | None) -> tuple[str, Content]:
    """The name of the source's format, and its content."""
    if not source.data or source.data.isspace():
        raise InputError("is empty")
    if format is None and source.data.startswith(b"%%MatrixMarket") and not source.is_sheet:
        format = "matrix-market"  # The commonest file need not wait for all readers to load.
    if format is None:
        from bwbb.formats.detect import detect_and_read

        return detect_and_read(source)
    chosen = format.lower() if format.lower() in FORMATS else format_by_name(f"_.{format}")
    if chosen is None:
        raise InputError(f"there is no format {format!r}; choose from {', '.join(FORMATS)}")
    return chosen, read_as(chosen, source)


def _read_again(
    input: Input, drop_zeros: bool, threshold: float | None, constraints: bool
) -> Input:
    if constraints and input.model:
        return build_input(input.name, input.format, input.model, [], drop_zeros, threshold, True)
    if threshold is None and (
        not drop_zeros or input.matrix is None or input.threshold is not None
    ):
        return input
    if input.matrix is None:
        raise InputError("has no values for --threshold; give that where the graph is first read")
    again = build_input(input.name, input.format, input.matrix, [], drop_zeros, threshold)
    return input if again.matrix is input.matrix and threshold is None else again
