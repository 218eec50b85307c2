"""The proofs attached to a tree's leaves: a clause proof, or the dual of a relaxation."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

import numpy as np

from bwbb.checker.archive import Archive
from bwbb.checker.coverage import TreeCheck
from bwbb.checker.dual import proves
from bwbb.checker.metric import distances
from bwbb.checker.rejection import (
    Oversized,
    Record,
    Rejection,
    increasing,
    integer,
    integers,
    record,
)
from bwbb.checker.two_ends import check_two_ends
from bwbb.graphs.graph import Graph, Integers
from bwbb.model.certificate import LEAF_FILE, LEAVES, TREE
from bwbb.model.dual_bytes import MAX_ORDER
from bwbb.model.formula import Formula, encode
from bwbb.model.partition import Partition
from bwbb.model.relaxation import Relaxation, Spacing
from bwbb.system.machine import PROCESS_BYTES

MAX_LIST_BYTES = 2**26
MAX_LEAF_BYTES = 2**29
MAX_ENCODING_STEPS = 2**24
MAX_CLAUSES = 2**22
# The memory that a check takes: for a clause, a byte of its proof, and an entry of a dual.
CLAUSE_BYTES, PROOF_BYTE_BYTES, ENTRY_BYTES = 100, 12, 48


@dataclass(frozen=True)
class Leaf:
    """`data` is to show that no order within the windows meets `candidate`."""

    index: int
    graph: Graph
    candidate: int
    first: Integers
    last: Integers
    description: Record
    data: bytes
    memory: int

    def check(self) -> None:
        with self.naming_faults():
            if self.description.get("kind") == "clauses":
                from bwbb.checker.rup import check_proof  # A check loads only the kernels it runs.

                formula = self.formula()
                check_proof(formula.variables, formula.literals, self.data)
            elif self.description.get("kind") in ("dual", "distance-dual"):
                self._check_dual()
            elif self.description.get("kind") == "two-ends":
                radius = integer(self.description, "radius", 1, self.graph.vertices)
                require_memory = partial(_require_memory, memory=self.memory)
                check_two_ends(self.graph, self.candidate, radius, self.data, require_memory)
            else:
                raise Rejection("it is of an unknown kind")

    def formula(self) -> Formula:
        graph, counting_order = self.graph, None
        cuts = increasing(self.description, "cuts", 1, graph.vertices - 1).tolist()
        if self.description.get("counting_order") is not None:
            listed = integers(self.description, "counting_order", 0, graph.vertices - 1)
            if not graph.is_order(listed):
                raise Rejection('"counting_order" does not list every vertex exactly once')
            counting_order = listed.tolist()
        if (clauses := formula_size(graph, self.first, self.last, cuts)) is None:
            raise Oversized("its formula is oversized")
        _require_memory(CLAUSE_BYTES * clauses + PROOF_BYTE_BYTES * len(self.data), self.memory)
        return encode(graph, self.candidate, self.first, self.last, cuts, counting_order)

    @contextmanager
    def naming_faults(self) -> Iterator[None]:
        try:
            yield
        except (Rejection, ValueError) as fault:
            kind = Oversized if isinstance(fault, Oversized) else Rejection
            raise kind(f"leaf {self.index}: {fault}") from None

    def _check_dual(self) -> None:
        size = self.graph.vertices
        sizes = tuple(integers(self.description, "sizes", 1, size).tolist())
        if sum(sizes) != size or not 3 <= len(sizes) <= MAX_ORDER:
            raise Rejection(f'"sizes" must split the vertices into 3 to {MAX_ORDER} blocks')
        windows = self.description.get("windows")
        if not isinstance(windows, bool):
            raise Rejection('"windows" must be true or false')
        first, last = (self.first, self.last) if windows else np.tile([[0], [size - 1]], size)
        partition, spacing = Partition(sizes), None
        blocks = partition.block_of(first), partition.block_of(last)
        if (order := 1 + size + int(np.subtract(*blocks[::-1]).sum())) > MAX_ORDER:
            raise Oversized("its relaxation is oversized")
        _require_memory(ENTRY_BYTES * order**2, self.memory)
        if self.description["kind"] == "dual":
            partition = Partition(sizes, integer(self.description, "reach", 1, len(sizes) - 2))
            if partition.refutes < self.candidate:
                raise Rejection(f"its partition refutes {partition.refutes}, not {self.candidate}")
        else:
            table = np.array([distances(self.graph, vertex) for vertex in range(size)])
            spacing = Spacing(self.candidate, table, (first, last))
        relaxation = Relaxation(self.graph, partition, *blocks, spacing=spacing)
        if not proves(relaxation, self.data):
            raise Rejection("its dual gives no positive bound")


def _require_memory(needed: int, memory: int) -> None:
    if (needed := needed + PROCESS_BYTES) > memory:
        raise Oversized(
            f"it is oversized: its check needs {needed / 1e6:,.0f} MB, "
            f"and the memory limit is {memory / 1e6:,.0f} MB"
        )


def formula_size(graph: Graph, first: Integers, last: Integers, cuts: list[int]) -> int | None:
    """At least its clauses, or None if it is too large. Only undecided vertices give clauses."""
    if len(cuts) * (4 * graph.vertices + 2 * graph.edges) > MAX_ENCODING_STEPS:
        return None
    degrees, clauses = graph.degrees, 0
    for cut in cuts:
        undecided = degrees[(first < cut) & (cut <= last)]
        clauses += undecided.sum() + 8 * len(undecided) ** 1.5
    return int(clauses) if clauses <= MAX_CLAUSES else None


def leaf_descriptions(graph: Graph, archive: Archive) -> list[object]:
    room = len(archive.members) * (1024 + 16 * graph.vertices)
    descriptions = archive.read_json(LEAVES, min(room, MAX_LIST_BYTES))
    if not isinstance(descriptions, list):
        raise Rejection(f"{LEAVES} must be a JSON list")
    return descriptions


def attached_leaves(
    tree: TreeCheck, descriptions: list[object], archive: Archive, memory: int
) -> Iterator[Leaf]:
    """Walk the whole tree, and yield its attached leaves unchecked."""
    index = 0
    for first, last in tree.open_windows(archive.chunks(TREE)):
        if index == len(descriptions):
            raise Rejection("the tree needs more leaves than are attached")
        description = record(descriptions[index], f"leaf {index}")
        data = archive.read(LEAF_FILE.format(index), min(MAX_LEAF_BYTES, memory // 4))
        yield Leaf(index, tree.graph, tree.candidate, first, last, description, data, memory)
        index += 1
    if index < len(descriptions):
        raise Rejection("the tree does not use every attached leaf")
