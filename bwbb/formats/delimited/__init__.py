"""Rows and columns of text, which carry no mark of what they mean."""

from pathlib import PurePath

from bwbb.formats.delimited import doubts, lists, names, table, triplets
from bwbb.formats.delimited.listing import Listing
from bwbb.formats.source import Source


def detect(source: Source) -> str:
    """The layout for which there is evidence. Where two are as likely, the user is asked."""
    if table.is_table(source):
        return "table"
    if lists.has_colons(source):
        return "adjacency-list"
    listing = Listing.find(source)
    if listing.header and names.element_columns(listing.header.cells):
        return "elements"
    if triplets.are_triplets(listing):
        return "triplets"
    if PurePath(source.name).suffix.lower() not in (".edges", ".edgelist", ".el"):
        doubts.check_edge_list(listing)
    return "edge-list"
