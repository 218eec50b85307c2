"""Decides a file's format: by its marks, then by its name, then by the shape of its numbers."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import islice

import numpy as np

from bwbb.errors import InputError, NeedsOptionError
from bwbb.formats import delimited
from bwbb.formats.catalogue import format_by_name, read_as
from bwbb.formats.content import Content
from bwbb.formats.foreign import refuse_binary, refuse_foreign
from bwbb.formats.matrices import harwell_boeing, matrix_market, octave
from bwbb.formats.meshes import kinds as mesh_kinds
from bwbb.formats.networks import (
    dimacs,
    dot,
    gml,
    graph6,
    metis,
    pajek,
)
from bwbb.formats.numbers import integer, is_whole
from bwbb.formats.source import Source

_JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[{])')


def detect_and_read(source: Source) -> tuple[str, Content]:
    """The name of the source's format, and its content."""
    if source.is_sheet:
        return _read_delimited(source)
    if marked := _format_by_marks(source):
        return marked, read_as(marked, source)
    if source.columns:
        return _read_delimited(source)
    refuse_foreign(source)
    named = format_by_name(source.name)
    if named == "matrix-market" and _starts_with_an_entry(source):
        return _read_delimited(source)
    # Many programs call a text table .mat, and other names of meshes are as common.
    if named not in (None, "edge-list", "matlab", *mesh_kinds.KINDS):
        return _read_guessed(source, named or "")
    if named != "edge-list" and source.header is None and source.delimiter is None:
        if sized := _format_by_size_line(source):
            return _read_guessed(source, sized)
        with suppress(InputError):  # Its checks are too strict for an edge list to pass by luck.
            if np.size((edges := metis.read(source)).tails):
                return "metis", edges
    return _read_delimited(source)


def _starts_with_an_entry(source: Source) -> bool:
    """Solvers write rows "i j value" to .mtx files. No size line has a real, or a 1 x 1 matrix."""
    tokens = next((line.text.split() for line in source.lines("#%")), [])
    if len(tokens) != 3 or not (tokens[0].isdigit() and tokens[1].isdigit()):
        return False
    return not tokens[2].isdigit() or (tokens[:2] == ["1", "1"] and tokens[2] not in ("0", "1"))


def _read_delimited(source: Source) -> tuple[str, Content]:
    return _read_guessed(source, *delimited.detect(source))


def _read_guessed(
    source: Source, format: str, read: Callable[[Source], Content] | None = None
) -> tuple[str, Content]:
    try:
        return format, read(source) if read else read_as(format, source)
    except NeedsOptionError:
        raise
    except InputError as error:
        raise InputError(f"{error} (read as {format}; --format names another)") from None


def _format_by_marks(source: Source) -> str | None:
    if source.data.startswith((b"PK\x03\x04", b"\x93NUMPY")):
        return "npz"  # Any other zip file has been unpacked.
    if b"\0" in source.data[:128] and (
        source.data[126:128] in (b"IM", b"MI")
        or (format_by_name(source.name) == "matlab" and not source.is_text)
    ):
        return "matlab"
    if mesh := mesh_kinds.detect(source):
        return mesh
    refuse_binary(source)
    if matrix_market.find_banner(source):
        return "matrix-market"
    if harwell_boeing.find_header(source):
        return "harwell-boeing"
    head = source.text[:4096]
    for format, start in {"octave": octave.START, "dot": dot.START, "node-link": _JSON}.items():
        if start.match(head):
            return format
    if re.match(rb"\s*<", head) and re.search(rb"<(\w+:)?gexf", head):
        return "gexf"
    if re.match(rb"\s*<(\?xml|!(?!doctype html)|(\w+:)?graphml)", head, re.I):
        return "graphml"
    if pajek.is_pajek(source):
        return "pajek"
    if problem := dimacs.find_problem(source):
        return "pace" if dimacs.is_pace(source, problem) else "dimacs"
    lines = [line.text for line in islice(source.lines("#%"), 20)]
    if gml.START.search("\n".join(lines)):
        return "gml"
    return "graph6" if lines and all(map(graph6.is_graph6, lines)) else None


def _format_by_size_line(source: Source) -> str | None:
    """Tell "n n m" above m entries from a weighted edge list that starts with a loop."""
    try:
        header = source.first_line_of_numbers("#%")
    except InputError:
        return None
    tokens = header.text.split()
    first = next(source.lines("#%", after=header), None)
    if len(tokens) != 3 or not all(map(is_whole, tokens)) or first is None:
        return None
    height, size, entries = (integer(token, header) for token in tokens)
    count, widths, fits = 0, set(), True
    for line in source.lines("#%", after=header):
        row = line.text.split()
        count += 1
        widths.add(len(row))
        fits = len(row) >= 2 and all(
            is_whole(token) and integer(token, line) <= most
            for token, most in zip(row, (height, size), strict=False)
        )
        if not fits or len(widths) > 1:
            return None
    if height != size and (count != entries or (widths == {3} and count < 10)):
        return None  # A few weighted edges can look like a rectangular matrix by chance.
    if widths == {3} and count != entries:
        if count == 2 or entries == 0:  # A 3 by 3 table, or the size row of triplets.
            return None
        raise header.error(
            f"announces {entries} entries where {count} follow, unless it is an edge; "
            "say --format triplets, --format matrix-market or --format edge-list"
        )
    if widths == {2} and count != entries == 0:  # The format code of METIS.
        return None
    return "matrix-market" if header == next(source.lines("#%")) else "rnd"
