"""DIMACS and PACE. Both start with "p PROBLEM VERTICES EDGES"; PACE's edges have no letter."""

import re
from itertools import islice

from bwbb.errors import InputError
from bwbb.formats.content import Edges, weight_array
from bwbb.formats.limits import check_size
from bwbb.formats.numbers import Table, check_announced, integer, vertex
from bwbb.formats.source import Line, Source

_COMMENTS = "cC%#"
_PROBLEM = re.compile(r"\s*p\s+[a-z_-]+(\s+\d+){2,}\s*", re.I)
_NOT_GRAPHS = ("cnf", "wcnf", "hs", "htd")
_VERTEX_DATA = ("n", "v", "d", "x")  # Weights, coordinates and parameters.


def find_problem(source: Source) -> Line | None:
    lines = islice(source.lines(_COMMENTS), 4)
    return next((line for line in lines if _PROBLEM.fullmatch(line.text)), None)


def is_pace(source: Source, problem: Line) -> bool:
    first = next(source.lines(_COMMENTS, after=problem), None)
    return first.text.lstrip()[0].isdigit() if first else "tw" in problem.text


def read_pace(source: Source) -> Edges:
    problem, vertices, edges = _read_problem(source)
    table = Table(source, problem, [integer, integer], _COMMENTS)
    check_announced(edges, len(table), "edges")
    return Edges(vertices, *table.vertices(vertices))


def read_dimacs(source: Source) -> Edges:
    problem, vertices, edges = _read_problem(source)
    tails, heads, weights, directed = [], [], [], False
    for line in source.lines(_COMMENTS, after=problem):
        kind, *fields = line.text.lower().split()
        if kind in ("e", "a") and len(fields) >= 2:
            tails.append(vertex(fields[0], line, vertices))
            heads.append(vertex(fields[1], line, vertices))
            if source.weighted:
                weights.append(fields[2] if fields[2:] else None)
            directed |= kind == "a"
        elif kind not in _VERTEX_DATA:
            raise line.unexpected("'e VERTEX VERTEX'")
    # Published files disagree on whether each direction of an edge is listed, and counted.
    if edges == 2 * len(tails) > 0:
        source.notes.append(
            f"Found half of the {edges:,} edges announced; assumed that each was counted twice."
        )
    elif 2 * edges != len(tails):
        check_announced(edges, len(tails), "edges")
    return Edges(
        vertices, tails, heads, None, directed, weight_array(weights) if source.weighted else None
    )


def _read_problem(source: Source) -> tuple[Line, int, int]:
    problem = find_problem(source)
    if problem is None:
        raise InputError("does not start with a line 'p PROBLEM VERTICES EDGES'")
    _, kind, *counts = problem.text.lower().split()
    if kind in _NOT_GRAPHS or len(counts) != 2:
        raise problem.unexpected("the problem line of a graph, such as 'p edge VERTICES EDGES'")
    source.skip_title(problem, _COMMENTS)
    vertices, edges = (integer(token, problem) for token in counts)
    check_size(vertices, edges)
    return problem, vertices, edges
