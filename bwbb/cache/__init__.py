"""The SQLite cache. Importing it loads neither sqlite-utils nor NumPy."""

from bwbb.cache.inventory import describe_graph, list_graphs, prune_graph, prune_to_size
from bwbb.cache.settings import default_path, parse_size, size_limit
from bwbb.cache.store import Bounds, Cache

__all__ = [
    "Bounds",
    "Cache",
    "default_path",
    "describe_graph",
    "list_graphs",
    "parse_size",
    "prune_graph",
    "prune_to_size",
    "size_limit",
]
