"""Reads graphs and matrices from files and Python objects, and writes them reordered."""

from pathlib import Path

from bwbb.errors import InputError
from bwbb.formats import matrix_market
from bwbb.formats.content import Input, build_input
from bwbb.formats.output import write_graph, write_matrix, write_order
from bwbb.formats.source import Source
from bwbb.graph import Graph

__all__ = ["FORMATS", "Input", "read", "write_graph", "write_matrix", "write_order"]

FORMATS = ("matrix-market",)


def read(
    source: object,
    *,
    format: str | None = None,
    drop_zeros: bool = False,
    encoding: str | None = None,
    header: bool | None = None,
    member: str | None = None,
) -> Input:
    if isinstance(source, Input):
        return source
    if isinstance(source, Graph):
        return Input("graph", "graph", source)
    name = str(source)
    try:
        file = Source(name, Path(name).read_bytes(), encoding, header)
        return build_input(name, "matrix-market", matrix_market.read(file), file.notes, drop_zeros)
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
