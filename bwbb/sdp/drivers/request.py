"""What a user asks of `relax`, `bound` and `export`, and the checks on it."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import cast

from bwbb.errors import InputError
from bwbb.graphs.distances import all_distances
from bwbb.graphs.graph import Graph
from bwbb.model.dual_bytes import MAX_ORDER
from bwbb.model.partition import Partition
from bwbb.model.relaxation import Relaxation, Signs, Spacing
from bwbb.options import SDP_SOLVERS
from bwbb.sdp.costs import footprint
from bwbb.sdp.roots import Store, Stored, load_root, variant_name
from bwbb.sdp.solver import DEFAULT_MEMORY, Solver, Warn

MODELS = ("full", "reduced", "facial")
SIGNS = ("none", "far", "all")


class MisfitError(InputError):
    """The request does not suit this graph, whose name only the caller knows."""


@dataclass(frozen=True)
class Iterate:
    """The relaxation being solved. `estimate` is of its bound on minPart, and is not rigorous."""

    sizes: tuple[int, ...]
    reach: int
    iterations: int
    estimate: float


@dataclass(frozen=True)
class SdpOptions:
    """Which relaxation is solved, by what, and within which limits."""

    model: str = "facial"
    signs: str = "all"
    distances: bool = False
    triangles: bool = False
    solver: str = "auto"
    iterations: int = 2000
    """The most that one relaxation may take."""
    time_limit: float | None = None
    work_limit: float | None = None
    threads: int = 1
    memory: int = DEFAULT_MEMORY
    seed: int = 0
    store: Store | None = None
    warn: Warn | None = None
    progress: Callable[[Iterate], object] | None = None

    def __post_init__(self) -> None:
        for name in "time_limit", "work_limit", "iterations":
            if (limit := getattr(self, name)) is not None and not limit >= 0:
                option = name.replace("_", "-")
                raise InputError(f"--{option} must be a number, 0 or more, not {limit}")
        for option, value, choices in (
            ("model", self.model, MODELS),
            ("signs", self.signs, SIGNS),
            ("sdp-solver", self.solver, SDP_SOLVERS),
        ):
            if value not in choices:
                raise InputError(f"--{option} must be one of {', '.join(choices)}, not {value!r}")

    def load(self, relaxation: Relaxation) -> Stored | None:
        return load_root(
            self.store, relaxation, variant_name(relaxation, self.model, self.triangles)
        )

    def start(
        self,
        relaxation: Relaxation,
        stored: Stored | None,
        accuracy: float | None = None,
        patient: bool = False,
    ) -> Solver:
        return Solver(
            relaxation,
            self.solver,
            threads=self.threads,
            memory=self.memory,
            warn=self.warn,
            dual=stored.state if stored else None,
            accuracy=accuracy,
            model=self.model,
            triangles=self.triangles,
            patient=patient,
        )


def check_shape(graph: Graph, blocks: int, reach: int) -> None:
    if blocks < 3:
        raise InputError(f"a partition needs at least 3 blocks, not {blocks}")
    if blocks > graph.vertices:
        raise MisfitError(f"{blocks} blocks are more than the graph's {graph.vertices} vertices")
    if not 1 <= reach <= blocks - 2:
        raise InputError(f"--r must lie in 1..{blocks - 2} for {blocks} blocks, not {reach}")


def checked_relaxation(
    graph: Graph, sizes: Sequence[int], reach: int, options: SdpOptions
) -> Relaxation:
    try:
        partition = Partition(tuple(map(operator.index, sizes)), operator.index(reach))
    except TypeError:
        raise InputError("the sizes and r must be whole numbers") from None
    if min(partition.sizes, default=1) < 1:
        raise InputError(f"every size must be at least 1, not {min(partition.sizes)}")
    if sum(partition.sizes) != graph.vertices:
        total = sum(partition.sizes)
        raise MisfitError(f"the sizes sum to {total}, but the graph has {graph.vertices} vertices")
    check_shape(graph, partition.blocks, reach)
    size = footprint(graph, partition)
    if not size.fits(options.memory):
        cause = f"needs {size.peak_bytes / 1e6:,.0f} MB, of which the memory limit leaves it "
        cause += f"{options.memory / 1e6:,.0f} MB"
        if size.order > MAX_ORDER:
            cause = f"a certificate holds one of {MAX_ORDER} at most"
        raise MisfitError(
            f"the SDP has order {size.order} and {cause}: use fewer blocks or a smaller graph"
        )
    spacing = Spacing(partition.refutes, all_distances(graph)) if options.distances else None
    return Relaxation(graph, partition, signs=cast(Signs, options.signs), spacing=spacing)
