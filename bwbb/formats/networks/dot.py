"""Graphviz's DOT, parsed by pydot.

NetworkX's converter leaves out what is inside subgraphs, and takes a port for part of a name.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from bwbb.errors import InputError
from bwbb.formats.content import Edges, edges_by_name, note_further_graphs, weight_array
from bwbb.formats.source import Source, import_extra, library_errors

START = re.compile(
    rb'(?:\s|(?://|#).*|/\*(?s:.*?)\*/)*+(?:strict\s+)?(?:di)?graph\s*(?:[^\s{"\[]+|"[^"]*")?\s*\{',
    re.I,
)
_NAME = re.compile(r'"((?:[^"\\]|\\.)*)"|(<.*>|[^:]*)', re.S)


class _Collector:
    def __init__(self) -> None:
        self.nodes: dict[str, None] = {}
        self.ends: list[str] = []
        self.weights: list[str | None] = []
        self.walked: dict[int, list[str]] = {}

    def walk(self, graph: Mapping[str, Any], weight: str | None) -> list[str]:
        """Collect a graph's or a subgraph's statements in their order, and return its nodes."""
        if id(graph) in self.walked:  # The middle of a chain ends one edge and starts another.
            return self.walked[id(graph)]
        kinds = (graph[kind].values() for kind in ("nodes", "edges", "subgraphs"))
        statements = [each for kind in kinds for same in kind for each in same]
        members: list[str] = []
        for statement in sorted(statements, key=lambda each: each.get("sequence") or 0):
            own = statement["attributes"].get("weight")
            own = weight if own is None else str(own).strip('"')
            if statement["type"] == "edge":
                tails, heads = (self._vertices(end, weight) for end in statement["points"])
                self.ends += [end for tail in tails for head in heads for end in (tail, head)]
                self.weights += [own] * (len(tails) * len(heads))
                members += tails + heads
            elif statement["type"] != "node":
                members += self.walk(statement, weight)
            elif statement["name"].lower() == "edge":
                weight = own
            elif statement["name"].lower() not in ("node", "graph"):
                members += self._vertices(statement["name"], weight)
        self.walked[id(graph)] = list(dict.fromkeys(members))
        return self.walked[id(graph)]

    def _vertices(self, end: Any, weight: str | None) -> list[str]:
        if not isinstance(end, str):
            return self.walk(end, weight)
        match = _NAME.match(end)
        assert match
        name = match[2] if match[1] is None else match[1].replace('\\"', '"')
        self.nodes[name] = None
        return [name]


def read(source: Source) -> Edges:
    parser = import_extra("pydot.dot_parser", "a DOT file")
    found = _Collector()
    with library_errors("DOT"):
        # pydot's own entry point prints its errors, and ignores what it cannot parse at the end.
        graphs = parser.GraphParser.parser.parse_string(source.text.decode(), parse_all=True)
        if not graphs:
            raise InputError("holds no graph")
        found.walk(graphs[0].obj_dict, None)
    note_further_graphs(len(graphs) - 1, source.notes)
    edges = edges_by_name(list(found.nodes), found.ends, graphs[0].get_type() == "digraph")
    return replace(edges, weights=weight_array(found.weights)) if source.weighted else edges
