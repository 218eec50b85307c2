"""Pajek networks and projects.

NetworkX's reader drops list sections, and merges vertices that share a label.
"""

import re
from collections.abc import Iterator
from itertools import islice

from bwbb.errors import InputError
from bwbb.formats.content import Edges, note_further_graphs, relabelled
from bwbb.formats.limits import check_size
from bwbb.formats.numbers import check_announced, integer, real, vertex
from bwbb.formats.source import Line, Source

_COMMENTS = "%#"
_VERTICES = re.compile(r"\s*\*\s*vertices\s+(\S+)(?:\s+(\d+))?", re.I)
_SECTION = re.compile(r"\s*\*\s*(\w*)")
_LABEL = re.compile(r'\s*\S+\s+(?:"(.*?)"(?!\S)|(\S+))')
_OTHER_OBJECTS = ("network", "vertices", "partition", "vector", "permutation", "cluster")


def find_vertices(source: Source) -> re.Match[str] | None:
    matches = (_VERTICES.match(line.text) for line in islice(source.lines(_COMMENTS), 20))
    return next(filter(None, matches), None)


def read(source: Source) -> Edges:
    if not (match := find_vertices(source)):
        raise InputError("does not start with a line '*Vertices COUNT'")
    header = next(line for line in source.lines() if line.text == match.string)
    vertices, first_mode = integer(match[1], header), integer(match[2] or "0", header)
    check_size(vertices)
    if first_mode > vertices:
        raise header.error("the first mode has more vertices than the network")
    labels: dict[int, str] = {}
    edges: list[tuple[int, int]] = []
    section, directed, has_edge_section = "vertices", False, False
    lines = source.lines(_COMMENTS, after=header)
    for line in lines:
        tokens = line.text.split()
        if title := _SECTION.match(line.text):
            section = title[1].lower()
            if section in _OTHER_OBJECTS:
                rest = [line, *lines]
                further = sum(item.text.lower().lstrip().startswith("*network") for item in rest)
                note_further_graphs(further or section == "vertices", source.notes)
                break
            if section == "matrix":
                edges += _matrix_edges(lines, vertices, first_mode)
            elif section not in ("arcs", "edges", "arcslist", "edgeslist"):
                raise line.unexpected("*Arcs, *Edges, *Arcslist, *Edgeslist or *Matrix")
            has_edge_section = True
        elif section == "vertices":
            number = vertex(tokens[0], line, vertices)
            if number in labels:
                raise line.error(f"describes vertex {number + 1} again; is *Edges missing?")
            if label := _LABEL.match(line.text):
                labels[number] = label[2] or label[1]
        elif section.endswith("list"):  # A minus sign only asks for a dotted line.
            tail, *heads = (vertex(token.removeprefix("-"), line, vertices) for token in tokens)
            edges += [(tail, head) for head in heads]
            directed |= section == "arcslist"
        elif section != "matrix" and len(tokens) >= 2:
            edges.append((vertex(tokens[0], line, vertices), vertex(tokens[1], line, vertices)))
            directed |= section == "arcs"
        else:
            raise line.unexpected("a new section" if section == "matrix" else "two vertices")
    if not has_edge_section:
        source.notes.append("Found no section of edges; the file may be truncated.")
    found = Edges(
        vertices, [edge[0] for edge in edges], [edge[1] for edge in edges], None, directed
    )
    return relabelled(found, [labels[number] for number in sorted(labels)], source.notes)


def _matrix_edges(lines: Iterator[Line], vertices: int, first_mode: int) -> list[tuple[int, int]]:
    """In a two-mode network the rows are the first mode, and the columns the second."""
    width = vertices - first_mode
    cells, found, edges = (first_mode or vertices) * width, 0, []
    while found < cells and (line := next(lines, None)):
        for token in line.text.split():
            if real(token, line):
                edges.append((found // width, first_mode + found % width))
            found += 1
    check_announced(cells, found, "matrix entries")
    return edges
