"""All that the search knows of a method, what it asks of one, and what comes back."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

from bwbb.cache import Cache
from bwbb.clock import NEVER, Deadline
from bwbb.graph import Graph, Integers
from bwbb.lower.witnessed import LowerBound
from bwbb.options import Options
from bwbb.results import Stats
from bwbb.tree.balls import NO_BALLS, Balls, balls_of
from bwbb.tree.nodes import Node, Page, Step
from bwbb.tree.shaving import shaving_step
from bwbb.tree.symmetry import twin_classes

PROPAGATION = "window propagation"


@dataclass(frozen=True)
class Strategy:
    """One way to use a method. `str` gives the name under which the cache keeps its trees."""

    method: "Method"
    detail: int = 0
    fewer: int = 0

    def __str__(self) -> str:
        return f"{self.method.name}/{self.detail}/{self.fewer}"


@dataclass(frozen=True, eq=False)
class Part:
    """A connected induced subgraph. Whatever refutes a candidate for it does so for the graph."""

    members: Integers
    graph: Graph

    @cached_property
    def twins(self) -> Integers:
        return twin_classes(self.graph)


@dataclass(frozen=True, eq=False)
class Question:
    """Can this strategy settle this candidate?"""

    strategy: Strategy
    part: Part
    candidate: int
    """For a method without trees, the lowest that is open."""
    options: Options
    memory: int
    """The bytes that a slot may spend on models and tables, over all its jobs."""

    @property
    def entry_cost(self) -> float | None:
        return self.strategy.method.entry_cost(self)


@dataclass(frozen=True, eq=False)
class Task(Question):
    """Carry on with one job for `work` units. A worker that has not seen the job starts it."""

    seed: int = 0
    highest: int = 0
    """For a method without trees, the highest candidate that is open."""
    node: Node | None = None
    root: bool = False
    patience: float = 0
    """How much more work the node deserves before it is split."""
    logging: bool = False
    order: Integers | None = None
    """For a method that seeks orders, the best so far."""
    hint: Integers | None = None
    lessons: Any = None
    """What the last task of this strategy left for the next."""
    recalled: Any = None
    """What the method's `recall` found in the cache."""
    pages: tuple[Page, ...] | None = None
    """What the cache has of the node's proof log. None if nothing would keep a new page."""
    work: float = 0
    deadline: Deadline = NEVER
    run: str = ""
    job: str = ""
    wanted: frozenset[str] = frozenset()
    """The run's jobs that may be carried on. The worker forgets its others."""

    @property
    def balls(self) -> Balls:
        shaving = self.options.shaving
        return balls_of(self.part.graph, self.candidate, self.memory) if shaving else NO_BALLS

    def shaved(self) -> "Outcome | None":
        """What a job does before its own work: the step to the shaved node, if that is another."""
        assert self.node
        step = shaving_step(self.part.graph, self.candidate, self.balls, self.node, self.work)
        return Outcome(*step) if step else None


@dataclass(eq=False)
class Outcome:
    work: float
    step: Step | None = None
    """What became of the node, if it is done with."""
    order: Integers | None = None
    """An order that meets the candidate, or the best that was found."""
    bound: LowerBound | None = None
    nodes: int = 0
    """With `bound`, what a method without trees has to show."""
    futile: bool = False
    """This strategy cannot refute this candidate, nor a larger one."""
    failed: bool = False
    """This run must do without the tree, for a cause that a later run may not meet."""
    outlook: int | None = None
    """The largest candidate that the strategy now expects to refute without branching."""
    hint: Integers | None = None
    """An order of about the right shape, for a method that seeks orders."""
    lessons: Any = None
    report: Any = None
    """For the method's `account`."""
    page: Page | None = None
    warnings: list[str] = field(default_factory=list)


class Job(Protocol):
    def advance(self, task: Task) -> Outcome: ...


@dataclass(frozen=True)
class Method(ABC):
    """`start` runs in a worker, and the rest in the coordinator."""

    name: str
    proves: bool = True
    """Whether it raises the lower bound. If not, it seeks orders."""
    trees: bool = True
    """Whether its jobs close nodes. If not, each hands back whole bounds or orders."""
    complete: bool = False
    """Whether it ends on every candidate, met or refuted, and can tell how far it has come."""
    resident: bool = True
    """Whether a job keeps a solver in its worker from one task to the next."""
    steers: bool = False
    """Whether its jobs choose their candidates, one after another in one slot."""
    at_once: int = 99
    """How many of its arms may run. The next strategy starts when one expects no more."""

    @abstractmethod
    def strategies(self, options: Options) -> list[Strategy]: ...

    @abstractmethod
    def start(self, task: Task) -> Job: ...

    @abstractmethod
    def words(self, question: Question) -> str:
        """What a user is told is at work."""

    def entry_cost(self, question: Question) -> float | None:
        """The least work that could come to anything, or None if there is no model that fits."""
        return 0

    def opening(self, question: Question, highest: int) -> tuple[int, float]:
        """A new arm's stride above the lowest open candidate, and its weight."""
        return 0, 1.0

    def recall(self, task: Task, cache: Cache) -> Any:
        """What a job that is about to start needs from the cache, besides its node."""
        return None

    def account(  # noqa: B027
        self, question: Question, outcome: Outcome | None, cache: Cache, stats: Stats
    ) -> None:
        """Store and count what is the method's own. No outcome stands for a step from the cache."""
