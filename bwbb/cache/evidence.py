"""Bulky evidence, stored in parts so that no transaction holds the lock for long.

A step or relaxation names its evidence by a checksum of its own fields and the data, which binds
the two together. Part 0 is written last, with that row, and parts are deleted together. So
evidence is whole if its part 0 is there, and can be dropped without touching the row.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from bwbb.cache.opening import scalar
from bwbb.cache.rows import GRAPH_ID, STEPS, Fields, Mismatch, Table, checksum, register

if TYPE_CHECKING:
    from sqlite_utils import Database

    from bwbb.graphs.graph import Graph

PART_BYTES = 4 << 20


@dataclass
class Upload:
    """A row on its way into `table`. Its last column, the name of `data`, is not in `values`."""

    table: Table
    graph: "Graph"
    key: Fields
    values: Fields
    data: bytes | None

    @cached_property
    def name(self) -> bytes | None:
        if self.data is None:
            return None
        return checksum(self.graph.digest, *self.key, *self.values, self.data)

    @property
    def later_parts(self) -> range:
        return range(1, -(-len(self.data or b"") // PART_BYTES))

    def write_part(self, part: int, database: "Database") -> None:
        register(database, self.graph)
        tree = self.key[:2] if self.table is STEPS else (None, None)
        data = memoryview(self.data or b"")[part * PART_BYTES : (part + 1) * PART_BYTES]
        database.execute(
            "INSERT OR REPLACE INTO evidence (graph, candidate, tree, name, part, data)"
            f" VALUES ({GRAPH_ID}, ?, ?, ?, ?, ?)",
            (self.graph.digest, *tree, self.name, part, data),
        )

    def finish(self, database: "Database") -> None:
        """Merge the row, without its evidence if a part was not written, or since pruned."""
        register(database, self.graph)
        stored = self.table.drop_damaged(database, self.graph.digest, self.key)
        kept = old = stored[-1] if stored else None
        sql = "SELECT count(*) FROM evidence WHERE name = ? AND part > 0"
        whole = scalar(database, sql, (self.name,)) == len(self.later_parts)
        name = self.name if whole else None
        if self.table.merge(database, self.graph.digest, self.key, (*self.values, name)):
            kept = name
            if name:
                self.write_part(0, database)
        for unused in {old, self.name} - {kept, None}:
            drop(unused, database)


def is_stored(database: "Database", name: bytes | None) -> bool:
    sql = "SELECT 1 FROM evidence WHERE name = ? AND part = 0"
    return name is not None and bool(scalar(database, sql, (name,)))


def read(database: "Database", digest: str, key: Fields, values: Fields) -> bytes | None:
    """The evidence that a row's last value names."""
    *fields, name = values
    if not is_stored(database, name):
        return None
    sql = "SELECT data FROM evidence WHERE name = ? ORDER BY part"
    parts = [part for (part,) in database.execute(sql, (name,))]
    data = b"".join(part for part in parts if isinstance(part, bytes))
    if checksum(digest, *key, *fields, data) != name:
        raise Mismatch
    return data


def drop(name: bytes | None, database: "Database") -> None:
    database.execute("DELETE FROM evidence WHERE name = ?", (name,))
