"""GML.

NetworkX's reader refuses repeated edges, repeated labels and text beyond ASCII, all of which
published networks have.
"""

import html
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from bwbb.errors import InputError
from bwbb.formats import limits
from bwbb.formats.content import Edges, edges_by_name, note_further_graphs, relabelled, weight_array
from bwbb.formats.source import Source, quoted

START = re.compile(r"^[^#\n]*?(?<!\S)(graph\s*\[)", re.I | re.M)
_TOKEN = re.compile(r'#.*|("[^"]*"|[\[\]"]|[^\s\[\]"]+)')
_KEY = re.compile(r"[^\W\d]\S*")
_ENDS = ("source", "target")
_Pairs = list[tuple[str, Any]]


def read(source: Source) -> Edges:
    text = source.text.decode()
    start = START.search(text)
    if start is None:
        raise InputError("has no 'graph ['")
    tokens = (token for token in _TOKEN.finditer(text, start.start(1)) if token[1])
    graph, *others = _lists(_parse(tokens, 0), "graph")
    note_further_graphs(len(others), source.notes)
    nodes = _lists(graph, "node")
    ends = [_value(edge, end, "an edge") for edge in _lists(graph, "edge") for end in _ENDS]
    # No edge can end at a node without an id, but it is a vertex.
    ids = [
        _value(node, "id", "a node") if "id" in dict(node) else f"node {number} of the file"
        for number, node in enumerate(nodes, 1)
    ]
    edges = edges_by_name(ids, ends, ("directed", "1") in graph)
    if source.weighted:
        links = map(dict, _lists(graph, "edge"))
        weights = weight_array(link.get("weight", link.get("value")) for link in links)
        edges = replace(edges, weights=weights)
    labels = [_value(node, "label", "a node") for node in nodes if "label" in dict(node)]
    return relabelled(edges, labels, source.notes)


def _parse(tokens: Iterator[re.Match[str]], depth: int) -> _Pairs:
    pairs: _Pairs = []
    for key in tokens:
        if key[0] == "]" and depth:
            return pairs
        if not _KEY.fullmatch(key[0]):
            raise _error(key, f"expected a key, found {quoted(key[0])}")
        value = next(tokens, None)
        if value is None:
            break
        if value[0] in ("]", '"'):
            raise _error(value, f"expected a value for {quoted(key[0])}, found {value[0]!r}")
        if value[0] != "[":
            pairs.append((key[0].lower(), value[0]))
        elif depth < limits.MAX_DEPTH:
            pairs.append((key[0].lower(), _parse(tokens, depth + 1)))
        else:
            raise _error(value, f"brackets are nested more than {limits.MAX_DEPTH} deep")
    if depth:
        raise InputError("ends inside brackets; the file may be truncated")
    return pairs


def _lists(pairs: _Pairs, wanted: str) -> list[_Pairs]:
    found = [value for key, value in pairs if key == wanted]
    if not all(isinstance(value, list) for value in found):
        raise InputError(f"a '{wanted}' is not followed by brackets")
    return found


def _value(pairs: _Pairs, wanted: str, owner: str) -> str:
    found = [value for key, value in pairs if key == wanted]
    if len(found) != 1 or not isinstance(found[0], str):
        given = " ".join(f"{key} {value}" for key, value in pairs)
        raise InputError(f"{owner} needs exactly one {wanted}: {quoted(given)}")
    # Only whole entities: html.unescape alone would also rewrite "R&D&copy".
    return re.sub(r"&#?\w{1,32};", lambda entity: html.unescape(entity[0]), found[0].strip('"'))


def _error(token: re.Match[str], cause: str) -> InputError:
    line = token.string.count("\n", 0, token.start()) + 1
    return InputError(f"line {line}: {cause}")
