"""What the coordinator asks of a worker, here or on a cluster, and what comes back."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from bwbb.clock import NEVER, Deadline
from bwbb.graph import Graph, Integers
from bwbb.search.branching import Merits
from bwbb.search.nodes import Node, Page, Step
from bwbb.search.symmetry import twin_classes

Method = Literal["annealing", "descent", "clauses", "sdp"]


@dataclass(frozen=True)
class Strategy:
    """One way to grow a tree. `str` gives the name under which the cache keeps its trees."""

    method: Method
    detail: int = 0
    """The reach. For descent, the end positions to fill before looking ahead, or -1 for all."""
    fewer: int = 0
    """How many blocks fewer than the most that fit. Each one fewer makes the end blocks larger."""

    def __str__(self) -> str:
        return f"{self.method}/{self.detail}/{self.fewer}"

    @classmethod
    def parse(cls, name: str) -> "Strategy":
        method: Any
        method, detail, fewer = name.split("/")
        return cls(method, int(detail), int(fewer))


@dataclass(frozen=True, eq=False)
class Part:
    """A connected induced subgraph. Whatever refutes a candidate for it does so for the graph."""

    members: Integers
    graph: Graph

    @cached_property
    def twins(self) -> Integers:
        return twin_classes(self.graph)


@dataclass(frozen=True, eq=False)
class Task:
    """Carry on with one job for `work` units. A worker that has not seen the job starts it."""

    strategy: Strategy
    part: Part
    candidate: int
    seed: int
    node: Node | None = None
    patience: float = 0
    """How much more work the node deserves before it is split."""
    logging: bool = False
    shaving: bool = True
    sdp_solver: str = "auto"
    order: Integers | None = None
    """For annealing, the best order. `candidate` is then the lower bound, at which it stops."""
    hint: Integers | None = None
    merits: Merits | None = None
    root: bool = False
    stored: tuple[dict[str, Any], bytes | None] | None = None
    """What the cache has of a root's relaxation."""
    pages: tuple[Page, ...] | None = None
    """What the cache has of a clause solver's log. None if nothing would keep a new page."""
    memory: int = 2**30
    """The bytes that this slot may spend on models and tables, over all its jobs."""
    work: float = 0
    deadline: Deadline = NEVER
    run: str = ""
    job: str = ""
    wanted: frozenset[str] = frozenset()
    """The run's jobs that may be carried on. The worker forgets its others."""


@dataclass(eq=False)
class Outcome:
    work: float
    step: Step | None = None
    """What became of the node, if it is done with."""
    order: Integers | None = None
    """An order that meets the candidate, or annealing's best."""
    futile: bool = False
    """This strategy cannot refute this candidate, nor a larger one."""
    failed: bool = False
    """This run must do without the tree, for a cause that a later run may not meet."""
    hint: Integers | None = None
    """An order without far edges in some coarse partition."""
    merits: Merits | None = None
    relaxation: tuple[Any, ...] | None = None
    """For the cache: the arguments of `save_relaxation`, after the graph."""
    page: Page | None = None
    reused: bool = False
    """Whether the stored relaxation settled the node."""
    warnings: list[str] = field(default_factory=list)
