"""nauty's graph6 and sparse6, through NetworkX."""

import re
from dataclasses import replace

from bwbb.errors import InputError
from bwbb.formats import limits
from bwbb.formats.content import Edges, note_further_graphs
from bwbb.formats.objects import from_networkx
from bwbb.formats.source import Source, library_errors

_LINE = re.compile(r"\s*(>>(?:graph6|sparse6)<<)?(:?)([?-~]+)\s*")


def is_graph6(text: str) -> bool:
    """Whether a line has the header, or else exactly the length that its first bytes imply."""
    match = _LINE.fullmatch(text)
    if match is None or match[1] or match[2]:
        return match is not None
    vertices, body = _split_size(match[3])
    return len(body) == -(-vertices * (vertices - 1) // 12)


def read(source: Source) -> Edges:
    import networkx as nx

    lines = source.lines("#%")
    line = next(lines, None)
    if line is None:
        raise InputError("holds no graph")
    if not (match := _LINE.fullmatch(line.text)):
        raise line.unexpected("a graph6 or sparse6 string")
    limits.check_count(_split_size(match[3])[0], limits.MAX_GRAPH6_VERTICES, "vertices")
    with library_errors("graph6"):
        decode = nx.from_sparse6_bytes if match[2] else nx.from_graph6_bytes
        network = decode((match[2] + match[3]).encode())
    further = 0
    for line in lines:
        if not is_graph6(line.text):
            raise line.unexpected("a graph6 or sparse6 string")
        further += 1
    note_further_graphs(further, source.notes)
    return replace(from_networkx(network), labels=None)


def _split_size(text: str) -> tuple[int, str]:
    start, end = (2, 8) if text.startswith("~~") else (1, 4) if text.startswith("~") else (0, 1)
    vertices = 0
    for character in text[start:end]:
        vertices = vertices * 64 + ord(character) - 63
    return vertices, text[end:]
