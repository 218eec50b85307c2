"""What a solve saves and loads. No method raises for a storage fault."""

import json
import math
import os
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Self, TypeVar

from bwbb.cache import evidence, pruning, rows
from bwbb.cache.opening import DAMAGED
from bwbb.cache.rows import Fields, Mismatch, Table
from bwbb.cache.session import Session
from bwbb.cache.settings import size_limit

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from sqlite_utils import Database

    from bwbb.graphs.graph import Graph, Integers

Result = TypeVar("Result")

_DROP_SECONDS = 0.3


@dataclass(frozen=True, eq=False)
class Bounds:
    lower: int = 0
    reason: str = ""
    witness: dict[str, Any] | None = None
    order: "Integers | None" = None


class Cache:
    """A cache file, for one thread. With no path it stores nothing and loads nothing.

    Writing evidence of many megabytes takes seconds. Once `stopping()` is true it is given up,
    and its step or relaxation is saved without it.
    """

    def __init__(
        self,
        path: str | os.PathLike[str] | None,
        warn: Callable[[str], None],
        stopping: Callable[[], bool] = lambda: False,
    ) -> None:
        self._stopping = stopping
        self._session = None if path is None else Session(path, warn, size_limit())
        self._used: set[str] = set()
        self._retracted_trees: set[Fields] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._session:
            self._session.close()

    def load_bounds(self, graph: "Graph") -> Bounds:
        import numpy as np

        order = None
        if stored := self._load(rows.ORDERS, graph, ()):
            upper, ordering = stored
            order = np.frombuffer(ordering, "<i4", len(ordering) // 4).astype(np.int32)
            if not graph.is_order(order) or graph.bandwidth(order) != upper:
                self._drop_order(graph, stored)
                order = None
        if stored := self._load(rows.LOWER_BOUNDS, graph, ()):
            lower, reason, witness = stored
            if lower <= graph.bandwidth() and (order is None or lower <= upper):
                return Bounds(lower, reason, json.loads(witness), order)
            self.retract_lower(
                graph, lower, json.loads(witness), "exceeds the bandwidth of an order"
            )
        return Bounds(order=order)

    def retract_lower(
        self, graph: "Graph", lower: int, witness: dict[str, Any] | None, objection: str | None
    ) -> None:
        """Delete the stored lower bound if it is `lower`, and the tree that `witness` names."""
        if not self._session:
            return
        if objection:
            self._session.warn(f"the stored lower bound {lower} {objection}", "it is dropped")
        if (stored := self._load(rows.LOWER_BOUNDS, graph, ())) and stored[0] == lower:
            discard = partial(rows.LOWER_BOUNDS.discard, digest=graph.digest, values=stored)
            self._session.write(discard, urgent=True)
        if witness and "tree" in witness:
            tree = graph.digest, witness.get("candidate"), witness["tree"]
            self._retracted_trees.add(tree)  # Deleting it may fail, or have to wait.
            self._session.write(partial(pruning.drop_tree, tree=tree), urgent=True)

    def save_lower(
        self,
        graph: "Graph",
        lower: int,
        reason: str,
        witness: dict[str, Any] | None,
        replace: bool = False,
    ) -> None:
        """Raise the lower bound. With `replace`, an equal bound takes this reason and witness."""
        if self._session:
            table = rows.RESTATED_LOWER_BOUNDS if replace else rows.LOWER_BOUNDS
            values = (int(lower), _text(reason), _json(witness))
            self._session.write(partial(_merge, table, graph, (), values), urgent=True)

    def save_order(self, graph: "Graph", order: "ArrayLike", name: str | None = None) -> None:
        """Keep `order` if it is narrower than the stored one, and `name` in any case."""
        if not self._session:
            return
        import numpy as np

        if not graph.is_order(order):
            raise ValueError("not an order of this graph")
        values = (graph.bandwidth(order), np.asarray(order, "<i4").tobytes())

        def save(database: "Database") -> None:
            _merge(rows.ORDERS, graph, (), values, database)
            if name is not None:
                sql = "UPDATE graphs SET name = ? WHERE digest = ?"
                database.execute(sql, (_text(name), graph.digest))

        self._session.write(save, len(values[1]), urgent=True)

    def load_relaxation(
        self, graph: "Graph", sizes: Sequence[int], reach: int, variant: str
    ) -> tuple[dict[str, Any], bytes | None] | None:
        """The record, and the state unless that has been dropped."""
        key = _relaxation_key(sizes, reach, variant)
        found = self._load_with_evidence(rows.RELAXATIONS, graph, key)
        return (json.loads(found[0][1]), found[1]) if found else None

    def save_relaxation(
        self,
        graph: "Graph",
        sizes: Sequence[int],
        reach: int,
        variant: str,
        lower: float,
        record: dict[str, Any],
        state: bytes | None,
    ) -> None:
        """Keep the entry with the higher `lower`, and the newer on a tie."""
        # SQLite would read NaN back as NULL and -0.0 as 0.0, and the checksum would fail.
        lower = -math.inf if math.isnan(lower) else float(lower) + 0.0
        key = _relaxation_key(sizes, reach, variant)
        self._upload(rows.RELAXATIONS, graph, key, (lower, _json(record)), state)

    def load_step(
        self, graph: "Graph", candidate: int, tree: str, node: bytes
    ) -> tuple[bytes, bool] | None:
        """The outline, and whether its evidence is stored."""

        def query(database: "Database") -> tuple[bytes, bool] | None:
            stored = rows.STEPS.read(database, graph.digest, _step_key(candidate, tree, node))
            return (stored[0], evidence.is_stored(database, stored[1])) if stored else None

        retracted = (graph.digest, candidate, tree) in self._retracted_trees
        return None if retracted else self._read(graph, query)

    def load_evidence(
        self, graph: "Graph", candidate: int, tree: str, node: bytes
    ) -> tuple[bytes, bytes] | None:
        """The outline and the evidence that was saved with it."""
        if (graph.digest, candidate, tree) in self._retracted_trees:
            return None
        found = self._load_with_evidence(rows.STEPS, graph, _step_key(candidate, tree, node))
        return (found[0][0], found[1]) if found and found[1] is not None else None

    def save_step(
        self,
        graph: "Graph",
        candidate: int,
        tree: str,
        node: bytes,
        outline: bytes,
        evidence: bytes | None,
    ) -> None:
        """The first writer wins, except that a step with evidence replaces one without."""
        # Loading spares a long write that would lose, and clears damaged evidence out of the way.
        if evidence is None or self.load_evidence(graph, candidate, tree, node) is None:
            key = _step_key(candidate, tree, node)
            self._upload(rows.STEPS, graph, key, (bytes(outline),), evidence)

    def drop_step(self, graph: "Graph", candidate: int, tree: str, node: bytes) -> None:
        if self._session:
            key = _step_key(candidate, tree, node)
            self._session.write(partial(pruning.drop_step, digest=graph.digest, key=key))

    def drop_pages(self, graph: "Graph", candidate: int, tree: str, node: bytes) -> None:
        """Delete the steps whose keys start with `node` and go on: the log of its solver."""
        if self._session:
            key = _step_key(candidate, tree, node)
            self._session.write(partial(pruning.drop_pages, digest=graph.digest, key=key))

    def load_efforts(self, graph: "Graph") -> list[tuple[int, str, dict[str, Any]]]:
        query = partial(rows.EFFORTS.read_all, digest=graph.digest)
        sound, damaged = self._read(graph, query) or ([], 0)
        if damaged:
            self._warn_of_damage()
        return [(candidate, tree, json.loads(record)) for candidate, tree, _, record in sound]

    def save_effort(
        self, graph: "Graph", candidate: int, tree: str, record: dict[str, Any]
    ) -> None:
        """Keep the record with the larger "work", and the newer on a tie."""
        if self._session:
            key, values = (int(candidate), _text(tree)), (int(record["work"]), _json(record))
            self._session.write(partial(_merge, rows.EFFORTS, graph, key, values), len(values[1]))

    def drop_trees(self, graph: "Graph") -> None:
        """Delete the steps and efforts that the stored bounds make pointless.

        It takes a fraction of a second. What it does not reach waits for the next call.
        """
        if self._session:
            drop = partial(pruning.drop_pointless_trees, digest=graph.digest, seconds=_DROP_SECONDS)
            self._session.write(drop)

    def _read(self, graph: "Graph", query: Callable[["Database"], Result]) -> Result | None:
        if not self._session:
            return None
        try:
            found = self._session.read(query)
        except Mismatch:
            self._warn_of_damage()
            return None
        if found and graph.digest not in self._used:
            self._used.add(graph.digest)
            self._session.write(partial(_mark_used, graph))
        return found

    def _load(self, table: Table, graph: "Graph", key: Fields) -> Fields | None:
        return self._read(graph, partial(table.read, digest=graph.digest, key=key))

    def _load_with_evidence(
        self, table: Table, graph: "Graph", key: Fields
    ) -> tuple[Fields, bytes | None] | None:
        def query(database: "Database") -> tuple[Fields, bytes | None, bool] | None:
            with database.atomic():
                if not (stored := table.read(database, graph.digest, key)):
                    return None
                try:
                    return stored, evidence.read(database, graph.digest, key, stored), False
                except Mismatch:
                    return stored, None, True

        if not self._session or not (found := self._read(graph, query)):
            return None
        stored, data, damaged = found
        if damaged:
            self._warn_of_damage()
            self._session.write(partial(evidence.drop, stored[-1]))
        return stored, data

    def _upload(
        self, table: Table, graph: "Graph", key: Fields, values: Fields, data: bytes | None
    ) -> None:
        if not self._session:
            return
        if data is not None:  # What cannot fit would only push everything else out first.
            data = bytes(data) if len(data) <= self._session.limit * 9 // 10 else None
        upload = evidence.Upload(table, graph, key, values, data)
        for part in upload.later_parts:
            if self._stopping():
                break
            write = partial(upload.write_part, part)
            self._session.write_bulk(write, evidence.PART_BYTES, self._stopping)
        self._session.write(upload.finish, len(values[-1]) + len(data or b""))

    def _drop_order(self, graph: "Graph", values: Fields) -> None:
        if self._session:
            self._session.warn("a stored order does not fit its graph", "it is dropped")
            discard = partial(rows.ORDERS.discard, digest=graph.digest, values=values)
            self._session.write(discard, urgent=True)

    def _warn_of_damage(self) -> None:
        if self._session:
            self._session.warn(DAMAGED, "entries that fail their checksum are ignored")


def _merge(table: Table, graph: "Graph", key: Fields, values: Fields, database: "Database") -> None:
    rows.register(database, graph)
    table.drop_damaged(database, graph.digest, key)
    table.merge(database, graph.digest, key, values)


def _mark_used(graph: "Graph", database: "Database") -> None:
    database.execute("UPDATE graphs SET used = ? WHERE digest = ?", (time.time(), graph.digest))


def _relaxation_key(sizes: Sequence[int], reach: int, variant: str) -> Fields:
    return ",".join(str(int(size)) for size in sizes), int(reach), _text(variant)


def _step_key(candidate: int, tree: str, node: bytes) -> Fields:
    return int(candidate), _text(tree), bytes(node)


def _text(text: str) -> str:
    """SQLite refuses the lone surrogates by which Python spells a file name that is not UTF-8."""
    return text.encode(errors="backslashreplace").decode()


def _json(record: dict[str, Any] | None) -> str:
    return json.dumps(record, separators=(",", ":"), default=lambda array: array.tolist())
