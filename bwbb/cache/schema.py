"""The tables, as a list of migrations. A file's `user_version` counts those that it has had.

Never edit a released migration: append another. All that are due run in one transaction.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sqlite_utils import Database

APPLICATION_ID = int.from_bytes(b"bwbb")


def _create_tables(database: "Database") -> None:
    graphs = database.create_table(
        "graphs",
        {"id": int, "digest": str, "name": str, "vertices": int, "edges": int, "used": float},
        pk="id",
    )
    graphs.create_index(["digest"], unique=True)

    def create(name: str, key: dict[str, Any], values: dict[str, Any]) -> None:
        columns = {"graph": int, **key, **values, "checksum": bytes}
        database.create_table(name, columns, pk=("graph", *key) if key else "graph")

    tree = {"candidate": int, "tree": str}
    create("lower_bounds", {}, {"lower": int, "reason": str, "witness": str})
    create("orders", {}, {"upper": int, "ordering": bytes})
    create(
        "relaxations",
        {"sizes": str, "reach": int, "variant": str},
        {"lower": float, "record": str, "evidence": bytes},
    )
    create("steps", {**tree, "node": bytes}, {"outline": bytes, "evidence": bytes})
    create("efforts", tree, {"work": int, "record": str})
    evidence = database.create_table(
        "evidence",
        {"graph": int, **tree, "name": bytes, "part": int, "data": bytes},
        pk=("name", "part"),
    )
    evidence.create_index(["graph", "candidate", "tree"])


def _admit_new_proofs(_: "Database") -> None:
    """The tables stay. But an older release would misread the new strategies, tokens and leaves."""


MIGRATIONS: list[Callable[["Database"], None]] = [
    _create_tables,
    _admit_new_proofs,
    _admit_new_proofs,
]


def is_readable(version: int) -> bool:
    """Whether a file of this schema has today's tables, and so can be read without migrating."""
    return all(migration is _admit_new_proofs for migration in MIGRATIONS[version:])
