"""bwbb cache list, show, prune and path"""

import os
import re
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import bwbb
from bwbb.cli.flags import CachePath, Json, cache_path
from bwbb.cli.reader import Reader
from bwbb.display import console
from bwbb.errors import InputError

if TYPE_CHECKING:
    from bwbb.graphs.graph import Graph

_GRAPH = "A graph's file, or the start of its digest."
_SIZE = Option(
    "--size",
    metavar="SIZE",
    help="The size to shrink to, such as 200MB or 0.  [default: $BWBB_CACHE_LIMIT, else 1GB]",
)


def list_graphs(*, cache: CachePath = None, json: Json = False) -> int:
    """List the graphs, the most recently used first."""
    from bwbb.cache import list_graphs

    path = cache_path(cache)
    graphs = list_graphs(path)
    if json:
        console.write_json({"path": path, "graphs": graphs})
    elif graphs:
        heads = ["digest", "vertices", "lower", "upper", "size", "used", "name"]
        rows = [
            [
                graph["digest"][:12],
                *(_or_dash(graph[key]) for key in ("vertices", "lower", "upper")),
                _bytes(graph["bytes"]),
                time.strftime("%Y-%m-%d", time.localtime(graph["used"])),
                _or_dash(graph["name"]),
            ]
            for graph in graphs
        ]
        console.write(*console.table(heads, rows, left=[0, 5, 6]))
    else:
        console.write(f"{path}: holds no graph")
    return 0


def show(
    graph: Annotated[str, Argument(metavar="GRAPH", help=_GRAPH)],
    *,
    cache: CachePath = None,
    json: Json = False,
    reader: Reader,
) -> int:
    """Show the bounds, relaxations and trees of one graph."""
    from bwbb.cache import describe_graph

    stored = describe_graph(cache_path(cache), _identify(graph, reader))
    if json:
        console.write_json(stored)
        return 0
    keys = ("name", "digest", "vertices", "edges", "lower", "upper", "reason")
    console.write(*(f"{key:10}{_or_dash(stored[key])}" for key in keys))
    console.write(f"{'size':10}{_bytes(stored['bytes'])}")
    relaxations = [
        [
            console.clipped(",".join(map(str, entry["sizes"])), 32),
            entry["reach"],
            "-" if entry["lower"] is None else f"{entry['lower']:.3f}",
            console.clipped(_or_dash(entry["variant"]), 24),
        ]
        for entry in stored["relaxation_list"]
    ]
    if relaxations:
        heads = ["sizes", "r", "minPart >=", "variant"]
        console.write("", *console.table(heads, relaxations, left=[0, 3]))
    trees = [
        [
            tree["candidate"],
            tree["steps"],
            _bytes(tree["evidence_bytes"]),
            "yes" if tree["proves_lower"] else "no",
            console.clipped(tree["tree"], 30),
        ]
        for tree in stored["trees"]
    ]
    if trees:
        heads = ["candidate", "steps", "evidence", "proves lower", "tree"]
        console.write("", *console.table(heads, trees, left=[3, 4]))
    return 0


def prune(
    graph: Annotated[str | None, Argument(metavar="[GRAPH]", help=_GRAPH)] = None,
    *,
    size: Annotated[str | None, _SIZE] = None,
    cache: CachePath = None,
    json: Json = False,
    reader: Reader,
) -> int:
    """Shrink the cache to a size, or forget one graph.

    Bulky evidence goes first, and bounds and orders last.
    """
    from bwbb.cache import parse_size, prune_graph, prune_to_size, size_limit

    path = cache_path(cache)
    if graph is None:
        limit = size_limit() if size is None else parse_size(size, "--size")
        before, after = prune_to_size(path, limit)
    elif size is None:
        before, after = prune_graph(path, _identify(graph, reader))
    else:
        raise InputError("give a graph or --size, not both")
    if json:
        console.write_json({"path": path, "bytes_before": before, "bytes_after": after})
    else:
        console.write(f"{path}: {_bytes(before)} before, {_bytes(after)} now")
    return 0


def path(*, cache: CachePath = None, json: Json = False) -> int:
    """Print where the cache lies."""
    if json:
        console.write_json({"path": cache_path(cache)})
    else:
        console.write(cache_path(cache))
    return 0


def _identify(graph: str, reader: Reader) -> "Graph | str":
    if re.fullmatch("[0-9a-fA-F]+", graph) and not os.path.exists(graph):
        return graph
    return bwbb.read(graph, **reader.keywords).graph


def _or_dash(value: Any) -> str:
    return "-" if value in (None, "") else str(value)


def _bytes(count: int) -> str:
    for unit, scale in [("GB", 1e9), ("MB", 1e6), ("kB", 1e3)]:
        if count >= scale:
            return f"{count / scale:.1f} {unit}"
    return f"{count} B"


COMMANDS: dict[str, Callable[..., int]] = {
    "list": list_graphs,
    "show": show,
    "prune": prune,
    "path": path,
}
