"""All that the search knows of a method: what it asks of one, and what comes back.

A *method* is a way to move a bound, and a *strategy* is one setting of it. The search hands out
*tasks*, which are short slices of work. A *job* is the state that a worker keeps from one task to
the next, such as a SAT solver for one node.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from bwbb.cache import Cache
from bwbb.graphs.graph import Graph, Integers
from bwbb.lower.witnessed import LowerBound
from bwbb.options import Options
from bwbb.results import Stats
from bwbb.system.clock import NEVER, Timeout
from bwbb.tree.balls import NO_BALLS, Balls, balls_of
from bwbb.tree.nodes import Node, Page, Step
from bwbb.tree.shaving import shaving_step
from bwbb.tree.symmetry import twin_classes


@dataclass(frozen=True)
class Strategy:
    """One setting of a method. A method with several settings subclasses this with named fields."""

    method: "Method"

    @property
    def stored_settings(self) -> tuple[int, int]:
        """The two numbers in the strategy's name, which `Method.strategy` turns back into it."""
        return 0, 0

    def __str__(self) -> str:
        """The name under which the cache keeps the strategy's trees."""
        first, second = self.stored_settings
        return f"{self.method.name}/{first}/{second}"


@dataclass(frozen=True, eq=False)
class Component:
    """A connected induced subgraph. Whatever refutes a candidate for it does so for the graph."""

    members: Integers
    graph: Graph

    @cached_property
    def twins(self) -> Integers:
        return twin_classes(self.graph)


@dataclass(frozen=True, eq=False)
class Subproblem:
    """One candidate bandwidth for one component, to be settled by one strategy."""

    strategy: Strategy
    component: Component
    candidate: int
    """For a method without trees, this is the lowest open candidate."""
    options: Options
    memory: int
    """The bytes that a slot may spend on models and tables, over all its jobs."""

    @property
    def entry_cost(self) -> float | None:
        return self.strategy.method.entry_cost(self)


@dataclass(frozen=True, eq=False)
class Task(Subproblem):
    """Carry on with one job for `work` units. A worker that has not seen the job starts it."""

    work: float = 0
    timeout: Timeout = NEVER
    seed: int = 0
    cores: int = 1
    """How many cores it may use. The dispatcher leaves that many slots to it."""
    lowest: int = 0
    highest: int = 0
    """The lowest and the highest open candidate."""
    learnt_state: Any = None
    """What the last task of this strategy left for the next, such as branching statistics."""

    # These fields are for a method that builds trees.
    node: Node | None = None
    is_root: bool = False
    node_work: float = 0
    """The work that the node has had, with that of earlier runs."""
    work_until_split: float = 0
    """The work that the node's solver may still take, before the node should be split."""
    logs_proof: bool = False
    cached: Any = None
    """What the method's `load` found in the cache."""
    pages: tuple[Page, ...] | None = None
    """What the cache has of the node's proof log. It is None if nothing would keep a new page."""

    # These fields are for a method without trees.
    order: Integers | None = None
    """The best order so far, for a method that seeks orders."""
    hint: Integers | None = None
    """An order that another method suggests as a start."""

    # These fields tell the worker which job to carry on.
    run: str = ""
    job: str = ""
    live_jobs: frozenset[str] = frozenset()
    """The jobs of this run that may get further tasks. The worker forgets the run's others."""

    @property
    def balls(self) -> Balls:
        if not self.options.shaving:
            return NO_BALLS
        return balls_of(self.component.graph, self.candidate, self.memory)

    def shaved(self) -> "Outcome | None":
        """Shave the node. If that changes it, the job must return this outcome and end."""
        assert self.node
        step = shaving_step(self.component.graph, self.candidate, self.balls, self.node, self.work)
        return Outcome(*step) if step else None


@dataclass(eq=False)
class Outcome:
    """What one task has found."""

    work: float
    step: Step | None = None
    """The node's proof or its children, once the job is done with the node."""
    page: Page | None = None
    """This task's part of the proof log, while the node is still open."""
    order: Integers | None = None
    """An order that meets the candidate, or the best that was found."""
    hint: Integers | None = None
    """An order of about the right shape, from which annealing may start."""
    bound: LowerBound | None = None
    """A whole lower bound, from a method without trees."""
    nodes: int = 0
    """The nodes that such a method has searched."""
    futile: bool = False
    """Whether the strategy can refute neither this candidate nor a larger one."""
    failed: bool = False
    """Whether this run must do without the tree, for a cause that a later run may not meet."""
    next_candidate: int | None = None
    """The largest candidate that the strategy now expects to refute without branching."""
    learnt_state: Any = None
    report: Any = None
    """Whatever the method's `account` needs."""
    warnings: list[str] = field(default_factory=list)


class Job(Protocol):
    def advance(self, task: Task) -> Outcome: ...


class Opening(NamedTuple):
    """How a new arm starts."""

    stride: int = 0
    """How far above the lowest open candidate its first candidate lies."""
    weight: float = 1.0


@dataclass(frozen=True)
class Method(ABC):
    """A way to move a bound. `start` runs in a worker, and the rest in the coordinator."""

    name: str
    """The method's key in the cache and in JSON."""
    proves: bool = True
    """Whether it raises the lower bound. If not, it seeks orders."""
    builds_trees: bool = True
    """Whether its jobs close nodes. If not, each hands back whole bounds or orders."""
    complete: bool = False
    """Whether it settles every candidate in the end, and can estimate how far it has come."""
    keeps_solver: bool = True
    """Whether a job keeps a solver, which takes much memory and may write its proof in pages."""
    picks_candidates: bool = False
    """Whether each job names the next candidate, which then starts warm in the same slot."""
    max_arms: int = 99
    """How many of its arms may run at once. Its next strategy starts when one is exhausted."""

    @abstractmethod
    def strategies(self, options: Options) -> list[Strategy]:
        """The strategies that the options allow, in the order in which they should start."""

    @abstractmethod
    def start(self, task: Task) -> Job: ...

    @abstractmethod
    def description(self, subproblem: Subproblem) -> str:
        """The method's name in progress lines, and in the reason for a bound."""

    def strategy(self, first: int, second: int) -> Strategy:
        """The strategy that has these `stored_settings`."""
        return Strategy(self)

    def entry_cost(self, subproblem: Subproblem) -> float | None:
        """The least work that could settle the subproblem, or None if no model of it fits."""
        return 0

    def opening(self, subproblem: Subproblem, highest: int) -> Opening:
        """How an arm starts when the open candidates run from the subproblem's to `highest`."""
        return Opening()

    def useful_cores(self, subproblem: Subproblem) -> int:
        """How many cores one task could keep busy."""
        return 1

    def forget(self) -> None:  # noqa: B027
        """Free what this process has kept from job to job, as its run has ended."""

    def load(self, task: Task, cache: Cache) -> Any:
        """What a job that is about to start needs from the cache, besides its node."""
        return None

    def account(  # noqa: B027
        self, subproblem: Subproblem, outcome: Outcome | None, cache: Cache, stats: Stats
    ) -> None:
        """Store and count what only this method knows. A step from the cache has no outcome."""
