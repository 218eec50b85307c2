"""Reads graphs and matrices from files and Python objects, and writes them reordered."""

import os

from bwbb.errors import InputError
from bwbb.formats import objects
from bwbb.formats.content import Input, build_input
from bwbb.formats.detect import FORMATS, parse
from bwbb.formats.output import write_graph, write_matrix, write_order
from bwbb.formats.source import Source
from bwbb.formats.unpack import load, unpack
from bwbb.graph import Graph

__all__ = ["FORMATS", "Input", "read", "write_graph", "write_matrix", "write_order"]


def read(
    source: object,
    *,
    format: str | None = None,
    drop_zeros: bool = False,
    encoding: str | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    member: str | None = None,
) -> Input:
    """Read a path, "-" for standard input, a SciPy or NumPy matrix, or a NetworkX graph.

    What is not given is detected. `format` is one of FORMATS. `encoding` is that of a text
    file. `header` says whether the first row of an edge list or table is a header, and
    `delimiter` what parts its columns. `member` picks a file in an archive, or a variable in
    a MATLAB or NumPy file.
    """
    if isinstance(source, Graph):
        return Input("graph", "graph", source)
    if isinstance(source, Input):
        if not drop_zeros or source.matrix is None:
            return source
        again = build_input(source.name, source.format, source.matrix, [], drop_zeros)
        return source if again.matrix is source.matrix else again
    path = os.fsdecode(source) if isinstance(source, str | os.PathLike) else None
    name = type(source).__name__ if path is None else "standard input" if path == "-" else path
    try:
        if path is None:
            format, content = objects.convert(source)
            return build_input(name, format, content, [], drop_zeros)
        file = Source(path, load(path), encoding, header, delimiter, member)
        shown = name
        name += "".join(f" ({inner})" for inner in unpack(file))
        format, content = parse(file, format)
        notes = file.notes
        del file  # The text is larger than the graph, and need not share memory with it.
        return build_input(shown, format, content, notes, drop_zeros)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except MemoryError:
        raise InputError(f"{name}: does not fit in memory") from None
