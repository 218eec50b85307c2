"""Pajek networks and projects.

NetworkX's reader drops list sections, and merges vertices that share a label.
"""

import re
from collections.abc import Iterator
from itertools import islice

from bwbb.errors import InputError
from bwbb.formats.content import Edges, note_further_graphs, relabelled, weight_array
from bwbb.formats.limits import check_size
from bwbb.formats.numbers import check_announced, integer, is_number, real, vertex
from bwbb.formats.source import Line, Source

_COMMENTS = "%#"
_VERTICES = re.compile(r"\s*\*\s*vertices\s+(\S+)(?:\s+(\d+))?", re.I)
_SECTION = re.compile(r"\s*\*\s*(\w*)")
_Edge = tuple[int, int, str | None]  # With its weight.
_LABEL = re.compile(r'\s*\S+\s+(?:"(.*?)"(?!\S)|(\S+))')
_OTHER_OBJECTS = (
    "network",
    "vertices",
    "partition",
    "vector",
    "permutation",
    "cluster",
    "hierarchy",
)
_RELATION = re.compile(r"\s*\d+\s*:")


def is_pajek(source: Source) -> bool:
    lines = [line.text for line in islice(source.lines(_COMMENTS), 20)]
    title = _SECTION.match(lines[0]) if lines else None
    return any(map(_VERTICES.match, lines)) or bool(title and title[1].lower() in _OTHER_OBJECTS)


def _network_header(source: Source) -> tuple[Line, re.Match[str]]:
    """In a project, a partition or a vector has a line *Vertices too."""
    owner = "network"
    for line in source.lines(_COMMENTS):
        if match := _VERTICES.match(line.text):
            if owner == "network":
                return line, match
            owner = "network"
        elif (title := _SECTION.match(line.text)) and title[1].lower() in _OTHER_OBJECTS:
            owner = title[1].lower()
    raise InputError("has no network: a line '*Vertices COUNT' and edges")


def read(source: Source) -> Edges:
    header, match = _network_header(source)
    vertices, first_mode = integer(match[1], header), integer(match[2] or "0", header)
    check_size(vertices)
    if first_mode > vertices:
        raise header.error("the first mode has more vertices than the network")
    labels: dict[int, str] = {}
    edges: list[_Edge] = []
    section, directed, has_edge_section = "vertices", False, False
    lines = source.lines(_COMMENTS, after=header)
    for line in lines:
        relation = _RELATION.match(line.text) if section != "vertices" else None
        tokens = line.text[relation.end() if relation else 0 :].split()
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
        elif section.endswith("list") and tokens:  # A minus sign only asks for a dotted line.
            tail, *heads = (vertex(token.removeprefix("-"), line, vertices) for token in tokens)
            edges += [(tail, head, None) for head in heads]
            directed |= section == "arcslist"
        elif section != "matrix" and len(tokens) >= 2:
            tail, head = (vertex(token, line, vertices) for token in tokens[:2])
            edges.append((tail, head, tokens[2] if tokens[2:] and is_number(tokens[2]) else None))
            directed |= section == "arcs"
        else:
            raise line.unexpected("a new section" if section == "matrix" else "two vertices")
    if not has_edge_section:
        source.notes.append("Found no section of edges; the file may be truncated.")
    weights = weight_array(edge[2] for edge in edges) if source.weighted else None
    tails, heads = [edge[0] for edge in edges], [edge[1] for edge in edges]
    found = Edges(vertices, tails, heads, None, directed, weights)
    return relabelled(found, [labels[number] for number in sorted(labels)], source.notes)


def _matrix_edges(lines: Iterator[Line], vertices: int, first_mode: int) -> list[_Edge]:
    """In a two-mode network the rows are the first mode, and the columns the second."""
    width = vertices - first_mode
    cells, found = (first_mode or vertices) * width, 0
    edges: list[_Edge] = []
    while found < cells and (line := next(lines, None)):
        for token in line.text.split():
            if real(token, line):
                edges.append((found // width, first_mode + found % width, token))
            found += 1
    check_announced(cells, found, "matrix entries")
    return edges
