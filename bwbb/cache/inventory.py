"""Lists and prunes a cache file. An unusable file raises InputError; a missing one is empty."""

import json
import math
import os
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from bwbb.cache import opening, pruning, rows
from bwbb.cache.session import Waiter
from bwbb.errors import InputError

if TYPE_CHECKING:
    from sqlite_utils import Database

    from bwbb.graphs.graph import Graph

Result = TypeVar("Result")
Location: TypeAlias = str | os.PathLike[str]

_WAIT, _STALL = 10.0, 2.0
_TURN = 0.1  # Seconds of pruning in one transaction, so that running solves get their turn.
_BULK = {
    "lower_bounds": "length(reason) + length(witness)",
    "orders": "length(ordering)",
    "relaxations": "length(record)",
    "steps": "length(node) + length(outline)",
    "efforts": "length(record)",
    "evidence": "length(data)",
}


def list_graphs(path: Location) -> list[dict[str, Any]]:
    """A summary of each graph, the most recently used first.

    The keys are digest, name, vertices, edges, lower, upper (None without an order), the counts
    relaxations, steps and efforts, bytes (of data, without SQLite's own), and used (Unix time).
    """

    def query(database: "Database") -> list[dict[str, Any]]:
        digests = database.execute("SELECT digest FROM graphs ORDER BY used DESC").fetchall()
        return [_summary(database, digest) for (digest,) in digests]

    return _read(path, query) or []


def describe_graph(path: Location, graph: "Graph | str") -> dict[str, Any]:
    """The summary of a graph, or of the one whose digest starts so, and three more keys.

    They are reason; relaxation_list, of sizes, reach, variant, lower and record; and trees, of
    candidate, tree, steps, evidence_bytes, effort (or None) and proves_lower.
    """

    def query(database: "Database") -> dict[str, Any]:
        digest = _find(database, path, graph)
        bounds = rows.StoredInterval.read(database, digest)
        return _summary(database, digest) | {
            "reason": bounds.reason,
            "relaxation_list": _relaxations(database, digest),
            "trees": _trees(database, digest, bounds),
        }

    detail = _read(path, query)
    if detail is None:
        raise _unknown(path, graph)
    return detail


def prune_to_size(path: Location, size: int) -> tuple[int, int]:
    """Shrink the file to `size` bytes, or until it is empty. Return its size before and after."""
    return _prune(path, lambda database: pruning.trim(database, size, _TURN))


def prune_graph(path: Location, graph: "Graph | str") -> tuple[int, int]:
    """Delete all that is stored for one graph. Return the file's size before and after."""
    digest = describe_graph(path, graph)["digest"]

    def drop(database: "Database") -> bool:
        pruning.drop_graph(database, digest)
        return True

    return _prune(path, drop)


def _use(path: Location, action: Callable[[Path], Result]) -> Result | None:
    real = Path(os.path.realpath(path))

    def attempt() -> Result | None:
        return action(real) if real.exists() and opening.identify(real) else None

    try:
        return Waiter(real).retry(attempt, _WAIT, _STALL)
    except opening.FAULTS as error:
        raise InputError(f"cache {os.fspath(path)}: {opening.cause_of(error)}") from error


def _read(path: Location, query: Callable[["Database"], Result]) -> Result | None:
    def attempt(real: Path) -> Result:
        try:
            database = opening.open_to_write(real)
        except opening.FAULTS as error:
            if opening.cause_of(error) not in (opening.READ_ONLY, *opening.PASSING):
                raise
            database = opening.open_to_read(real)
        with closing(database), database.atomic():
            return query(database)

    return _use(path, attempt)


def _prune(path: Location, drop: Callable[["Database"], bool]) -> tuple[int, int]:
    def attempt(real: Path) -> int:
        with closing(opening.open_to_write(real)) as database:
            for work in (drop, partial(pruning.release, seconds=_TURN)):
                done = False
                while not done:
                    with opening.transaction(database):
                        done = work(database)
                    opening.empty_log(database)
        return _disk_size(real)

    before = _use(path, _disk_size) or 0
    return before, _use(path, attempt) or 0


def _disk_size(path: Path) -> int:
    return opening.size_of(path) + opening.size_of(opening.log_of(path))


def _unknown(path: Location, graph: "Graph | str") -> InputError:
    digest = graph if isinstance(graph, str) else graph.digest[:12]
    return InputError(f"cache {os.fspath(path)}: no graph has a digest that starts {digest!r}")


def _find(database: "Database", path: Location, graph: "Graph | str") -> str:
    prefix = graph.lower() if isinstance(graph, str) else graph.digest
    digests = [str(digest) for (digest,) in database.execute("SELECT digest FROM graphs")]
    matches = [digest for digest in digests if prefix and digest.startswith(prefix)]
    if not matches:
        raise _unknown(path, graph)
    if len(matches) > 1:
        raise InputError(f"cache {os.fspath(path)}: {len(matches)} digests start {prefix!r}")
    return matches[0]


def _summary(database: "Database", digest: str) -> dict[str, Any]:
    sql = "SELECT digest, name, vertices, edges, used FROM graphs WHERE digest = ?"
    summary = next(database.query(sql, (digest,)), None)
    if summary is None or not isinstance(summary["used"], float):
        raise opening.Fault(opening.DAMAGED)

    def total(table: str, amount: str) -> int:
        sql = f"SELECT total({amount}) FROM {table} WHERE graph = {rows.GRAPH_ID}"
        return int(opening.scalar(database, sql, (digest,)))

    bounds = rows.StoredInterval.read(database, digest)
    return summary | {
        "lower": bounds.lower,
        "upper": bounds.upper,
        **{table: total(table, "1") for table in ("relaxations", "steps", "efforts")},
        "bytes": sum(total(table, amount) for table, amount in _BULK.items()),
    }


def _relaxations(database: "Database", digest: str) -> list[dict[str, Any]]:
    sound, _ = rows.RELAXATIONS.read_all(database, digest)
    return [
        {
            "sizes": json.loads(f"[{sizes}]"),
            "reach": reach,
            "variant": variant,
            "lower": lower if math.isfinite(lower) else None,
            "record": json.loads(record),
        }
        for sizes, reach, variant, lower, record, _ in sound
    ]


def _trees(database: "Database", digest: str, bounds: rows.StoredInterval) -> list[dict[str, Any]]:
    def totals(table: str, amount: str) -> dict[tuple[int, str], int]:
        sql = (
            f"SELECT candidate, tree, total({amount}) FROM {table} WHERE graph = {rows.GRAPH_ID}"
            " AND typeof(candidate) = 'integer' AND typeof(tree) = 'text' GROUP BY 1, 2"
        )
        return {row[:2]: int(row[2]) for row in database.execute(sql, (digest,))}

    steps, bulk = totals("steps", "1"), totals("evidence", "length(data)")
    efforts = {row[:2]: json.loads(row[3]) for row in rows.EFFORTS.read_all(database, digest)[0]}
    return [
        {
            "candidate": tree[0],
            "tree": tree[1],
            "steps": steps.get(tree, 0),
            "evidence_bytes": bulk.get(tree, 0),
            "effort": efforts.get(tree),
            "proves_lower": bounds.rests_on(*tree),
        }
        for tree in sorted(steps.keys() | efforts.keys())
    ]
