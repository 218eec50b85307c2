"""Rows and columns of text, which carry no mark of what they mean."""

from collections.abc import Callable
from functools import partial
from pathlib import PurePath

from bwbb.formats.content import Edges, Matrix
from bwbb.formats.delimited import ambiguity, edge_list, lists, names, table, triplets
from bwbb.formats.delimited.listing import Listing
from bwbb.formats.source import Source


def detect(source: Source) -> tuple[str, Callable[[Source], Matrix | Edges]]:
    """The layout for which there is evidence, and its reader. In doubt, the user is asked."""
    if source.columns:
        return "edge-list", edge_list.read
    if table.is_table(source):
        return "table", table.read
    if lists.has_colons(source):
        return "adjacency-list", lists.read_adjacency
    listing = Listing.find(source)
    if names.element_columns(listing.names):
        return "elements", lists.read_elements
    if triplets.are_triplets(listing):
        return "triplets", triplets.read
    if PurePath(source.name).suffix.lower() not in (".edges", ".edgelist", ".el"):
        ambiguity.check_edge_list(listing)
    return "edge-list", partial(edge_list.read, listing=listing)
