"""What a search reports while it runs and when it ends."""

import html
import json
from collections.abc import Callable, Hashable, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from bwbb.graphs.graph import Integers, invert

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Objective = Literal["bandwidth", "profile", "below + above"]
Status = Literal[
    "optimal", "time_limit", "work_limit", "gap_limit", "interrupted", "heuristic", "decided"
]


def as_json(value: Any) -> Any:
    """What stands in JSON for a value that it has no form for."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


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

    def add(self, other: "Stats") -> None:
        pairs = [(self, other), *((self.of(name), each) for name, each in other.methods.items())]
        for total, part in pairs:
            for name, count in vars(part).items():
                if name != "methods":
                    setattr(total, name, getattr(total, name) + count)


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


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """`lower <= bandwidth <= upper`, and `A[order][:, order]` has bandwidth `upper`.

    With `separate`, the bounds and `given_bandwidth` are of `below + above`, and `order` is empty.
    """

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
    order: Integers
    """The vertex at each position, counted from 0."""
    lower_reason: str
    """What proves `lower`, in words."""
    upper_reason: str
    """What found `order`, in words."""
    seconds: float
    """The wall time, from the start of reading to the end of the search."""
    stats: Stats
    """Where the work went."""
    history: tuple[tuple[float, int, int], ...]
    """(seconds, lower, upper) each time that a bound moved."""
    labels: Sequence[Hashable] | None = None
    """`labels[v]` names vertex v, where the input names its vertices."""
    notes: tuple[str, ...] = ()
    """What the reader dropped or assumed."""
    outside_band: int = 0
    """Nonzero entries, left out by a threshold, that lie further than `upper` from the diagonal."""
    profile: int = 0
    """The sum over the rows of the distance from the first entry to the diagonal."""
    given_profile: int = 0
    """The profile in the order of the input."""
    name: str = ""
    """The path of the input, or a description of the object."""
    objective: Objective = "bandwidth"
    """What the order keeps small."""
    check_seconds: float = 0.0
    """The further time that writing and checking the certificate took."""
    row_order: Integers | None = None
    """With `separate`, the row at each position."""
    column_order: Integers | None = None
    """With `separate`, the column at each position."""
    below: int | None = None
    """With `separate`, the diagonals of `A[row_order][:, column_order]` under the main one."""
    above: int | None = None
    """With `separate`, the diagonals over the main one."""

    def __repr__(self) -> str:
        fields = f"lower={self.lower}, upper={self.upper}, status={self.status!r}"
        if self.objective == "profile":
            fields = f"profile={self.profile}, {fields}"
        elif self.row_order is not None:
            fields += f", below={self.below}, above={self.above}"
        return f"Result({fields}, vertices={self.vertices})"

    def _repr_html_(self) -> str:
        rows = {
            "graph": f"{self.name}: {self.vertices:,} vertices, {self.edges:,} edges",
            "status": f"{self.status}, after {self.seconds:.1f} s",
            "upper": f"{self.upper} ({self.given_bandwidth} as given): {self.upper_reason}",
            "lower": f"{self.lower}: {self.lower_reason}",
        }
        if self.row_order is None:
            rows["profile"] = f"{self.profile:,} ({self.given_profile:,} as given)"
        else:
            rows["below, above"] = f"{self.below}, {self.above}"
        if self.notes:
            rows["notes"] = " ".join(self.notes)
        cell = '<tr><th>{}</th><td style="text-align: left">{}</td></tr>'
        body = "".join(cell.format(key, html.escape(text)) for key, text in rows.items())
        # These classes keep MathJax from reading dollar signs in a name as a formula.
        return f'<table class="tex2jax_ignore mathjax_ignore">{body}</table>'

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        keys = "vertices edges given_bandwidth lower upper gap profile given_profile status"
        fields = {"file": self.name, **{key: getattr(self, key) for key in keys.split()}}
        fields |= {"lower_reason": self.lower_reason, "upper_reason": self.upper_reason}
        fields |= {"seconds": round(self.seconds, 3), "check_seconds": round(self.check_seconds, 3)}
        fields |= {"stats": asdict(self.stats), "outside_band": self.outside_band}
        # The long lists come last, so that the start of the line can be read.
        fields |= {"notes": list(self.notes), "order": self.order.tolist()}
        if self.row_order is not None and self.column_order is not None:
            fields |= {"order": None, "profile": None, "given_profile": None}
            fields |= {"below": self.below, "above": self.above}
            fields |= {
                "row_order": self.row_order.tolist(),
                "column_order": self.column_order.tolist(),
            }
        if self.labels is not None:
            fields["labels"] = json.loads(json.dumps(self.labels, default=as_json))
        return fields

    def plot(self) -> "Figure":
        """A Matplotlib figure like that of `--plot`."""
        draw: Callable[[Result], Figure] | None = vars(self).get("_draw")
        if draw is None:
            raise ValueError("a copy of a result does not hold the graph, so it cannot be drawn")
        return draw(self)

    @property
    def ordered_labels(self) -> list[Hashable]:
        """The vertices' names by position: what NetworkX takes as `nodelist`."""
        if self.row_order is not None:
            raise ValueError("separate orders have no one order: use row_order and column_order")
        order = self.order.tolist()
        return order if self.labels is None else [self.labels[vertex] for vertex in order]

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
