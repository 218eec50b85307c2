"""What a search reports while it runs and when it ends."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from bwbb.graph import Integers, invert

Status = Literal[
    "optimal", "time_limit", "work_limit", "gap_limit", "interrupted", "heuristic", "decided"
]


@dataclass
class MethodStats:
    work: int = 0
    nodes: int = 0
    raised_lower: int = 0
    """By how much, in all."""
    lowered_upper: int = 0


@dataclass
class Stats:
    """Counts for this run alone."""

    nodes: int = 0
    pruned_by_sdp: int = 0
    pruned_by_clauses: int = 0
    relaxations_solved: int = 0
    relaxations_reused: int = 0
    resumed_nodes: int = 0
    """Nodes that an earlier run had closed."""
    work: int = 0
    """In the units of the work limit."""
    methods: dict[str, MethodStats] = field(default_factory=dict)

    def of(self, method: str) -> MethodStats:
        return self.methods.setdefault(method, MethodStats())


@dataclass(frozen=True)
class Progress:
    seconds: float
    lower: int
    upper: int
    candidate: int | None
    activity: str
    """What is being tried, or what has just moved a bound."""
    news: bool = False
    """Whether this is worth a line of its own: a bound moved, or saved work was taken over."""


@dataclass(frozen=True, eq=False)
class Result:
    """`lower <= bandwidth <= upper`, and `A[order][:, order]` has bandwidth `upper`."""

    vertices: int
    edges: int
    given_bandwidth: int
    lower: int
    upper: int
    status: Status
    order: Integers = field(repr=False)
    lower_reason: str
    upper_reason: str
    seconds: float
    stats: Stats
    history: tuple[tuple[float, int, int], ...] = field(repr=False)
    """(seconds, lower, upper) each time that a bound moved."""
    labels: Sequence[Hashable] | None = field(default=None, repr=False)
    """`labels[v]` names vertex v, where the input names its vertices."""
    notes: tuple[str, ...] = ()
    """What the reader dropped or assumed."""
    outside_band: int = 0
    """Nonzero entries, left out by a threshold, that lie further than `upper` from the diagonal."""
    profile: int = 0
    """The sum over the rows of the distance from the first entry to the diagonal."""
    given_profile: int = 0

    @property
    def gap(self) -> float | None:
        """By how many percent `upper` may exceed the bandwidth. None until `lower` is positive."""
        if self.lower == 0:
            return None if self.upper else 0.0
        return 100 * (self.upper - self.lower) / self.lower

    @property
    def optimal(self) -> bool:
        return self.lower == self.upper

    @property
    def position(self) -> Integers:
        return invert(self.order)


@dataclass(frozen=True, eq=False)
class Decision:
    """Whether the bandwidth is at most `candidate`. `result` holds all that the run proved."""

    candidate: int
    answer: Literal["yes", "no", "unknown"]
    result: Result = field(repr=False)

    @property
    def order(self) -> Integers | None:
        """An order that meets the candidate, if the answer is yes."""
        return self.result.order if self.answer == "yes" else None

    def __bool__(self) -> bool:
        raise TypeError('a decision may be "unknown": compare its answer with "yes" or "no"')


@dataclass(frozen=True)
class Info:
    format: str
    vertices: int
    edges: int
    components: int
    largest_degree: int
    given_bandwidth: int
    digest: str
    """Names the edge set in the cache and in certificates."""
    notes: tuple[str, ...]
