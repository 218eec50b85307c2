"""Reads and merges the rows that belong to a graph, each under a checksum."""

import hashlib
import json
import time
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from sqlite_utils import Database

    from bwbb.graphs.graph import Graph

Fields: TypeAlias = tuple[Any, ...]

GRAPH_ID = "(SELECT id FROM graphs WHERE digest = ?)"


class Mismatch(Exception):
    """Stored data does not match its checksum."""


def checksum(*fields: Any) -> bytes:
    """Part of the file format: changing it would void every stored row."""
    digest = hashlib.sha256()
    for field in fields:
        binary = isinstance(field, bytes)
        data = field if binary else json.dumps(field).encode()
        digest.update(b"%c%d:" % (b"b" if binary else b"j", len(data)))
        digest.update(data)
    return digest.digest()[:16]


def register(database: "Database", graph: "Graph") -> None:
    """Give the graph a row if it has none, and mark it as used now."""
    database.execute(
        "INSERT INTO graphs (digest, vertices, edges, used) VALUES (?, ?, ?, ?)"
        " ON CONFLICT (digest) DO UPDATE SET used = excluded.used",
        (graph.digest, graph.vertices, graph.edges, time.time()),
    )


@dataclass(frozen=True)
class Table:
    """A graph has one row for each `key`. A new row replaces the stored one where `wins` holds."""

    name: str
    key: tuple[str, ...]
    values: tuple[str, ...]
    wins: str

    @cached_property
    def _row(self) -> str:
        conditions = "".join(f" AND {column} = ?" for column in self.key)
        return f"FROM {self.name} WHERE graph = {GRAPH_ID}{conditions}"

    def read(self, database: "Database", digest: str, key: Fields = ()) -> Fields | None:
        sql = f"SELECT {', '.join(self.values)}, checksum {self._row}"
        found = database.execute(sql, (digest, *key)).fetchall()
        if not found:
            return None
        # The key is the one asked for, so a damaged index cannot pass off another row.
        if found[0][-1] != checksum(self.name, digest, *key, *found[0][:-1]):
            raise Mismatch
        return found[0][:-1]

    def read_all(self, database: "Database", digest: str) -> tuple[list[Fields], int]:
        """The graph's sound rows, as key then values, and the number of damaged ones."""
        found = database.execute(
            f"SELECT {', '.join(self.key + self.values)}, checksum FROM {self.name}"
            f" WHERE graph = {GRAPH_ID} ORDER BY {', '.join(('graph', *self.key))}",
            (digest,),
        ).fetchall()
        sound = [row[:-1] for row in found if row[-1] == checksum(self.name, digest, *row[:-1])]
        return sound, len(found) - len(sound)

    def drop_damaged(self, database: "Database", digest: str, key: Fields) -> Fields | None:
        """Delete a damaged row, which could beat every good one. Return a sound row's values."""
        try:
            return self.read(database, digest, key)
        except Mismatch:
            database.execute(f"DELETE {self._row}", (digest, *key))
            return None

    def discard(self, database: "Database", digest: str, values: Fields) -> None:
        """Delete the graph's only row, if it still has these values."""
        sealed = checksum(self.name, digest, *values)
        database.execute(f"DELETE {self._row} AND checksum = ?", (digest, sealed))

    def merge(self, database: "Database", digest: str, key: Fields, values: Fields) -> bool:
        """Store a row unless the stored one is better, in one statement. Say whether it won."""
        columns = (*self.key, *self.values, "checksum")
        updates = ", ".join(f"{column} = excluded.{column}" for column in columns[len(key) :])
        cursor = database.execute(
            f"INSERT INTO {self.name} (graph, {', '.join(columns)})"
            f" VALUES ({GRAPH_ID}{', ?' * len(columns)})"
            f" ON CONFLICT ({', '.join(('graph', *self.key))})"
            f" DO UPDATE SET {updates} WHERE {self.wins}",
            (digest, *key, *values, checksum(self.name, digest, *key, *values)),
        )
        return cursor.rowcount > 0


_LOWER = ("lower", "reason", "witness")
LOWER_BOUNDS = Table("lower_bounds", (), _LOWER, "excluded.lower > lower")
RESTATED_LOWER_BOUNDS = Table("lower_bounds", (), _LOWER, "excluded.lower >= lower")
ORDERS = Table("orders", (), ("upper", "ordering"), "excluded.upper < upper")
_RESTORES_EVIDENCE = (
    "excluded.evidence IS NOT NULL"
    " AND NOT EXISTS (SELECT 1 FROM evidence WHERE name = {}.evidence AND part = 0)"
)
# A positive bound is not believed without its dual, so it must not keep a weaker one out.
RELAXATIONS = Table(
    "relaxations",
    ("sizes", "reach", "variant"),
    ("lower", "record", "evidence"),
    f"excluded.lower >= lower OR excluded.lower > 0 AND {_RESTORES_EVIDENCE.format('relaxations')}",
)
STEPS = Table(
    "steps",
    ("candidate", "tree", "node"),
    ("outline", "evidence"),
    _RESTORES_EVIDENCE.format("steps"),
)
EFFORTS = Table("efforts", ("candidate", "tree"), ("work", "record"), "excluded.work >= work")


@dataclass(frozen=True)
class StoredInterval:
    """The stored bounds, less any that is damaged or contradicted, for those without the graph."""

    lower: int
    reason: str
    tree: str | None  # The one that proves `lower`.
    upper: int | None

    @classmethod
    def read(cls, database: "Database", digest: str) -> "StoredInterval":
        upper = next((row[0] for row in ORDERS.read_all(database, digest)[0]), None)
        for lower, reason, witness in LOWER_BOUNDS.read_all(database, digest)[0]:
            if upper is None or lower <= upper:
                return cls(lower, reason, (json.loads(witness) or {}).get("tree"), upper)
        return cls(0, "", None, upper)

    def rests_on(self, candidate: int | None, tree: str | None) -> bool:
        """Whether a tree proves `lower`. Relaxations, given as None, may if no tree does."""
        return tree == self.tree and (tree is None or candidate == self.lower - 1)
