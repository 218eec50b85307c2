"""Decides what to delete, and gives the space back. All of it runs inside a transaction."""

import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from bwbb.cache import evidence
from bwbb.cache.opening import scalar
from bwbb.cache.rows import GRAPH_ID, Fields, StoredInterval

if TYPE_CHECKING:
    from sqlite_utils import Database

_OF_TREE = f"graph = {GRAPH_ID} AND candidate IS ? AND tree IS ?"
_PROOF_HEAD_START = 24 * 3600  # A proof outlasts unfinished work up to this many seconds newer.
_BATCH = 100


def _trees_in(database: "Database", table: str, digest: str) -> list[Fields]:
    sql = f"SELECT DISTINCT candidate, tree FROM {table} WHERE graph = {GRAPH_ID}"
    return database.execute(sql, (digest,)).fetchall()


def drop_pointless_trees(database: "Database", digest: str, seconds: float) -> bool:
    """Delete the trees that the bounds have overtaken. Say whether time sufficed."""
    deadline = time.monotonic() + seconds
    bounds = StoredInterval.read(database, digest)
    for table in ("evidence", "steps", "efforts"):
        for candidate, tree in _trees_in(database, table, digest):
            if not isinstance(candidate, int) or bounds.rests_on(candidate, tree):
                continue
            if candidate < bounds.lower or (bounds.upper is not None and candidate >= bounds.upper):
                for _ in _drop_gradually(database, table, (digest, candidate, tree)):
                    if time.monotonic() > deadline:
                        return False
    return True


def drop_pages(database: "Database", digest: str, key: Fields) -> None:
    last = key[-1] + b"\xff" * len(key[-1])
    _drop_steps(database, "node > ? AND node <= ?", (digest, *key, last))


def drop_step(database: "Database", digest: str, key: Fields) -> None:
    _drop_steps(database, "node = ?", (digest, *key))


def _drop_steps(database: "Database", where: str, values: Fields) -> None:
    steps = f"FROM steps WHERE {_OF_TREE} AND {where}"
    database.execute(f"DELETE FROM evidence WHERE name IN (SELECT evidence {steps})", values)
    database.execute(f"DELETE {steps}", values)


def drop_tree(database: "Database", tree: Fields) -> None:
    for table in ("evidence", "steps", "efforts"):
        database.execute(f"DELETE FROM {table} WHERE {_OF_TREE}", tree)


def drop_graph(database: "Database", digest: str) -> None:
    for table in ("evidence", "steps", "efforts", "relaxations", "orders", "lower_bounds"):
        database.execute(f"DELETE FROM {table} WHERE graph = {GRAPH_ID}", (digest,))
    database.execute("DELETE FROM graphs WHERE digest = ?", (digest,))


def space(database: "Database") -> tuple[int, int]:
    """The bytes in use, and the bytes that the file holds free."""
    pragmas = ("page_size", "page_count", "freelist_count")
    size, pages, free = (scalar(database, f"PRAGMA {name}") for name in pragmas)
    return (pages - free) * size, free * size


def trim(database: "Database", target: int, seconds: float) -> bool:
    """Delete the least valuable data down to `target` bytes. Say whether time sufficed."""
    deadline = time.monotonic() + seconds
    if space(database)[0] > target:
        for _ in _drop_by_value(database):
            if space(database)[0] <= target:
                break
            if time.monotonic() > deadline:
                return False
    return True


def release(database: "Database", seconds: float) -> bool:
    """Cut free pages off the file. Say whether time sufficed."""
    deadline = time.monotonic() + seconds
    before = None
    while (free := scalar(database, "PRAGMA freelist_count")) not in (0, before):
        database.execute("PRAGMA incremental_vacuum(256)").fetchall()
        before = free
        if time.monotonic() > deadline:
            return False
    return True


def _drop_by_value(database: "Database") -> Iterator[None]:
    """Delete everything, a little between yields, starting with what is least missed."""
    sql = "SELECT digest, CAST(ifnull(used, 0) AS REAL) FROM graphs ORDER BY used"
    graphs = database.execute(sql).fetchall()
    for table in ("evidence", "steps", "efforts"):
        trees: list[tuple[float, Any]] = []
        for digest, used in graphs:
            if found := _trees_in(database, table, digest):
                bounds = StoredInterval.read(database, digest)
                trees += [
                    (used + _PROOF_HEAD_START * bounds.rests_on(*tree), (digest, *tree))
                    for tree in found
                ]
        for _, tree in sorted(trees, key=lambda ranked: ranked[0]):
            yield from _drop_gradually(database, table, tree)
    for digest, _ in graphs:
        yield from _drop_rows(database, "relaxations", f"graph = {GRAPH_ID}", (digest,))
    for digest, _ in graphs:
        drop_graph(database, digest)
        yield


def _drop_gradually(database: "Database", table: str, tree: Fields) -> Iterator[None]:
    if table != "evidence":
        yield from _drop_rows(database, table, _OF_TREE, tree)
        return
    sql = f"SELECT name FROM evidence WHERE {_OF_TREE} ORDER BY rowid LIMIT 1"
    before = None
    while (name := scalar(database, sql, tree)) not in (None, before):  # Damage must not loop.
        evidence.drop(name, database)
        before = name
        yield


def _drop_rows(database: "Database", table: str, where: str, values: Fields) -> Iterator[None]:
    """The newest go first, so what remains of a tree still hangs from its root."""
    sql = f"SELECT rowid FROM {table} WHERE {where} ORDER BY rowid DESC"
    found = database.execute(sql, values).fetchall()
    for start in range(0, len(found), _BATCH):
        batch = found[start : start + _BATCH]
        database.conn.executemany(f"DELETE FROM {table} WHERE rowid = ?", batch)
        yield
