"""Node-link JSON, as NetworkX and D3 write it.

NetworkX's reader makes a new node of an end that it does not know, as D3's positions are.
"""

import json
from dataclasses import replace
from typing import Any

from bwbb.errors import InputError
from bwbb.formats.content import Edges, edges_by_name, weight_array
from bwbb.formats.source import Source, library_errors


def read(source: Source) -> Edges:
    with library_errors("JSON"):
        document = json.loads(source.text)
    document = document if isinstance(document, dict) else {}
    nodes = document.get("nodes")
    lists = [document[key] for key in ("links", "edges") if key in document]
    if not isinstance(nodes, list) or len(lists) != 1 or not isinstance(links := lists[0], list):
        raise InputError(
            'is JSON, but not a node-link graph, which has the lists "nodes" and "links" or '
            '"edges"; convert it to that or to an edge list'
        )
    for number, link in enumerate(links, 1):
        if not isinstance(link, dict) or not {"source", "target"} <= link.keys():
            raise InputError(f'link {number} has no "source" and "target"')
    ends = [link[end] for link in links for end in ("source", "target")]
    names = [_name(node, position) for position, node in enumerate(nodes)]
    directed = document.get("directed") is True
    is_numbered = all(type(end) is int for end in ends)
    if is_numbered and not set(map(str, ends)) <= set(names) and not any(map(str.isdigit, names)):
        edges = edges_by_name(range(len(nodes)), ends, directed)
        edges = replace(edges, labels=tuple(names) if len(set(names)) == len(names) else None)
    else:
        edges = edges_by_name(names, (_name(end, None) for end in ends), directed)
    if not source.weighted:
        return edges
    weights = (link.get("weight", link.get("value")) for link in links)
    return replace(edges, weights=weight_array(weights))


def _name(node: Any, position: int | None) -> str:
    if isinstance(node, dict):
        node = next((node[key] for key in ("id", "key", "name") if key in node), position)
    return str(tuple(node) if isinstance(node, list) else node)
