"""METIS and Chaco: "VERTICES EDGES [FORMAT [WEIGHTS]]", then each vertex's neighbours."""

from itertools import islice
from typing import Any

import numpy as np

from bwbb.errors import InputError
from bwbb.formats.content import Edges
from bwbb.formats.limits import check_size
from bwbb.formats.numbers import (
    check_announced,
    check_indices,
    integer,
    integers,
    real,
    uncommented,
)
from bwbb.formats.source import Line, Source

_COMMENTS = "%#"


def read(source: Source) -> Edges:
    header = source.first_line_of_numbers(_COMMENTS)
    numbers = integers(header)
    if not 2 <= len(numbers) <= 4:
        raise header.unexpected("'VERTICES EDGES [FORMAT [WEIGHTS]]'")
    vertices, edges, code, weights = [*numbers, 0, 0][:4]
    check_size(vertices, edges)
    flags = f"{code:03}"
    if len(flags) > 3 or flags.strip("01") or weights < 0:
        raise header.error(f"the format code {code} is not up to three digits 0 or 1")
    # The digits announce a size and weights before the neighbours, and a weight after each.
    skipped = int(flags[0]) + int(flags[1]) * max(weights, 1)
    step = 1 + int(flags[2])

    # A blank line is a vertex without neighbours, unless there are enough lines without it.
    filled = sum(1 for _ in islice(source.lines(_COMMENTS, after=header), vertices))
    degrees: list[int] = []
    neighbours: list[int] = []
    edge_weights: list[float] = []
    for line in source.lines(_COMMENTS, after=header, blank=filled < vertices):
        row = _numbers(line, skipped, step)
        if len(row) < skipped or (len(row) - skipped) % step:
            raise line.unexpected(f"the weights that the format code {code} announces")
        if source.weighted:
            edge_weights += row[skipped + 1 :: 2]
        row = row[skipped::step]
        if row and len(degrees) >= vertices:
            raise line.error(f"is past the {vertices:,} vertices announced")
        check_indices(row, line, vertices)
        degrees.append(len(row))
        neighbours += row
    if len(neighbours) < 2 * edges and len(degrees) < vertices:
        check_announced(vertices, len(degrees), "vertices")
    tails = np.repeat(np.arange(len(degrees)), np.array(degrees, dtype=np.int64))
    heads = np.array(neighbours, dtype=np.int64) - 1
    forward, backward = np.sort(tails << 32 | heads), np.sort(heads << 32 | tails)
    if (forward != backward).any():
        place = np.argmax(forward != backward)
        first, second = divmod(int(min(forward[place], backward[place])), 2**32)
        raise InputError(f"the edge {first + 1} {second + 1} is listed at only one of its ends")
    once = tails <= heads
    if edges not in (len(tails), len(tails) // 2):  # Some writers count both directions.
        check_announced(edges, int(once.sum()), "edges")
    source.skip_title(header, _COMMENTS)
    found = np.array(edge_weights, dtype=float)[once] if source.weighted and step == 2 else None
    return Edges(vertices, tails[once], heads[once], weights=found)


def _numbers(line: Line, skipped: int, step: int) -> list[Any]:
    """Chaco's weights may be real."""
    if "." not in line.text and "e" not in line.text.lower():
        return integers(line)
    return [
        (integer if place >= skipped and (place - skipped) % step == 0 else real)(token, line)
        for place, token in enumerate(uncommented(line).split())
    ]
