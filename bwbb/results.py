"""What a search reports while it runs and when it ends."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from bwbb.graphs.graph import Integers, invert

Status = Literal[
    "optimal", "time_limit", "work_limit", "gap_limit", "interrupted", "heuristic", "decided"
]


@dataclass
class MethodStats:
    work: int = 0
    nodes: int = 0
    raised_lower: int = 0
    """By how much the method has raised the lower bound, in all."""
    lowered_upper: int = 0


@dataclass
class Stats:
    """Counts for this run alone."""

    nodes: int = 0
    """The nodes of all trees."""
    pruned_by_sdp: int = 0
    """The nodes that a relaxation closed."""
    pruned_by_clauses: int = 0
    """The nodes that clause learning closed."""
    relaxations_solved: int = 0
    """The relaxations that were solved."""
    relaxations_reused: int = 0
    """The relaxations that were taken from the cache."""
    resumed_nodes: int = 0
    """Nodes that an earlier run had closed."""
    work: int = 0
    """The work done, in the units of the work limit."""
    methods: dict[str, MethodStats] = field(default_factory=dict)
    """Each method's `work`, `nodes`, `raised_lower` and `lowered_upper`."""

    def of(self, method: str) -> MethodStats:
        return self.methods.setdefault(method, MethodStats())


@dataclass(frozen=True)
class Progress:
    """The state of a run, as the `progress` function gets it."""

    seconds: float
    """The time since the run began."""
    lower: int
    """The best lower bound so far."""
    upper: int
    """The bandwidth of the best order so far."""
    candidate: int | None
    """The bandwidth that is being tested, if any."""
    activity: str
    """What is being tried, or what has just moved a bound."""
    news: bool = False
    """Whether this is worth a line of its own: a bound moved, or saved work was taken over."""
    resumed: bool = False
    """Whether this tells of saved work that was taken over from the cache."""
    nodes: int = 0
    """The nodes that this run has searched. It is given with a `candidate`."""
    seconds_left: float | None = None
    """A rough estimate of the time until the lower bound next rises, if there is one."""


@dataclass(frozen=True, eq=False)
class Result:
    """`lower <= bandwidth <= upper`, and `A[order][:, order]` has bandwidth `upper`."""

    vertices: int
    """The number of vertices, or rows."""
    edges: int
    """The number of edges."""
    given_bandwidth: int
    """The bandwidth in the order of the input."""
    lower: int
    """A proven lower bound on the bandwidth."""
    upper: int
    """The bandwidth of `order`."""
    status: Status
    """Why the run ended."""
    order: Integers = field(repr=False)
    """The vertex at each position, counted from 0."""
    lower_reason: str
    """What proves `lower`, in words."""
    upper_reason: str
    """What found `order`, in words."""
    seconds: float
    """The wall time, reading included."""
    stats: Stats
    """Where the work went."""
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
    """The profile in the order of the input."""

    @property
    def gap(self) -> float | None:
        """By how many percent `upper` may exceed the bandwidth. None until `lower` is positive."""
        if self.lower == 0:
            return None if self.upper else 0.0
        return 100 * (self.upper - self.lower) / self.lower

    @property
    def optimal(self) -> bool:
        """Whether `lower == upper`."""
        return self.lower == self.upper

    @property
    def position(self) -> Integers:
        """The position of each vertex: the inverse of `order`."""
        return invert(self.order)


@dataclass(frozen=True, eq=False)
class Decision:
    """Whether the bandwidth is at most `candidate`. `result` holds all that the run proved."""

    candidate: int
    """The bandwidth that was asked about."""
    answer: Literal["yes", "no", "unknown"]
    """It is "unknown" only if a limit ended the run."""
    result: Result = field(repr=False)
    """The interval and the best order."""

    @property
    def order(self) -> Integers | None:
        """An order that meets the candidate, if the answer is yes."""
        return self.result.order if self.answer == "yes" else None

    def __bool__(self) -> bool:
        raise TypeError('a decision may be "unknown": compare its answer with "yes" or "no"')


@dataclass(frozen=True)
class Info:
    """What was read from a file or an object."""

    format: str
    """The name of the format, as `format` takes it."""
    vertices: int
    """The number of vertices, or rows."""
    edges: int
    """The number of edges."""
    components: int
    """The number of connected components."""
    largest_degree: int
    """The most neighbours that a vertex has."""
    given_bandwidth: int
    """The bandwidth in the order of the input."""
    digest: str
    """Names the edge set in the cache and in certificates."""
    notes: tuple[str, ...]
    """What the reader dropped or assumed."""
