"""The formats, by name and by suffix. A reader is imported only when a file needs it."""

import re
from importlib import import_module
from pathlib import PurePath
from typing import NamedTuple

from bwbb.errors import NeedsOptionError
from bwbb.formats.content import Content
from bwbb.formats.meshes.kinds import KINDS
from bwbb.formats.source import Source


class Format(NamedTuple):
    module: str
    """Within `bwbb.formats`."""
    suffixes: str
    """A regular expression."""
    function: str = "read"


_FORMATS = {
    "matrix-market": Format("matrices.matrix_market", "mtx|mm"),
    "harwell-boeing": Format("matrices.harwell_boeing", "hb|rb|[rcip][suhzr][ae]"),
    "npz": Format("matrices.arrays", "npz|npy", "read_numpy"),
    "matlab": Format("matrices.arrays", "mat", "read_matlab"),
    "octave": Format("matrices.octave", ""),
    "dimacs": Format("networks.dimacs", "col|clq|dimacs", "read_dimacs"),
    "pace": Format("networks.dimacs", "gr", "read_pace"),
    "metis": Format("networks.metis", "graph|metis|chaco"),
    "pajek": Format("networks.pajek", "net|paj"),
    "gml": Format("networks.gml", "gml"),
    "graphml": Format("networks.graphml", "graphml"),
    "gexf": Format("networks.gexf", "gexf"),
    "node-link": Format("networks.node_link", "json"),
    "dot": Format("networks.dot", "dot|gv"),
    "graph6": Format("networks.graph6", "g6|s6"),
    "rnd": Format("networks.rnd", "rnd"),
    "edge-list": Format("delimited.edge_list", "csv|tsv|edges|edgelist|el"),
    "table": Format("delimited.table", ""),
    "adjacency-list": Format("delimited.lists", "adjlist", "read_adjacency"),
    "elements": Format("delimited.lists", "", "read_elements"),
    "triplets": Format("delimited.triplets", ""),
} | {
    name: Format("meshes.reading", "|".join(kind.suffixes.split())) for name, kind in KINDS.items()
}
FORMATS = tuple(_FORMATS)
_WITH_COLUMNS = ("edge-list", "adjacency-list", "elements", "triplets")


def read_as(name: str, source: Source) -> Content:
    if source.columns and name not in _WITH_COLUMNS:
        raise NeedsOptionError(f"--columns applies to lists, and this is read as {name}")
    format = _FORMATS[name]
    reader = getattr(import_module(f"bwbb.formats.{format.module}"), format.function)
    content: Content = reader(name, source) if name in KINDS else reader(source)
    return content


def format_by_name(name: str) -> str | None:
    suffix = PurePath(name).suffix[1:].lower()
    matches = (key for key, format in _FORMATS.items() if re.fullmatch(format.suffixes, suffix))
    return next(matches, None) if suffix else None
