"""The public functions that solve relaxations without branching."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from bwbb.api import arguments
from bwbb.api.arguments import real, require, require_paths, whole
from bwbb.api.graphs import GraphLike, Reading
from bwbb.api.job import Job
from bwbb.atomic import PathLike
from bwbb.cache import Cache
from bwbb.errors import BugError, InputError
from bwbb.graph import Integers
from bwbb.machine import PROCESS_BYTES
from bwbb.model.certificate import FAILED, LEAF
from bwbb.model.partition import Partition
from bwbb.results import Progress
from bwbb.upper.direct import direct_or_given

if TYPE_CHECKING:
    from bwbb.sdp import budget
    from bwbb.sdp.bisection import BoundResult
    from bwbb.sdp.enclosure import RelaxResult


def relax(
    graph: GraphLike,
    sizes: Sequence[int],
    r: int = 1,
    *,
    model: str = "facial",
    signs: str = "all",
    triangles: bool = False,
    distances: bool = False,
    iterations: int = 2000,
    accuracy: float = 0.005,
    time_limit: float | None = None,
    work_limit: int | None = None,
    threads: int = 1,
    seed: int = 0,
    memory_limit: int | str | None = None,
    cache: PathLike | None = None,
    sdp_solver: str = "auto",
    export: PathLike | None = None,
    certificate: PathLike | None = None,
    check: bool = True,
    progress: Callable[[Progress], None] | None = None,
    **reading: Unpack[Reading],
) -> "RelaxResult":
    """Bound minPart: the fewest edges that join blocks of these `sizes` more than `r` apart.

    `lower` is rigorous, and `upper` comes from annealing. If `lower` is positive,
    `bandwidth_lower` says what follows for the bandwidth.
    """
    require("sizes", sizes, Iterable, "a sequence of whole numbers")
    sizes = [whole("each size", size) for size in sizes]
    require_paths(export=export)
    request = Request(
        whole("r", r), model, signs, triangles, distances, whole("iterations", iterations)
    )
    options = arguments.options(
        time_limit, work_limit, threads, seed, sdp_solver, memory_limit=memory_limit, check=check
    )
    job = Job.start(
        graph,
        reading,
        options,
        cache=cache,
        certificate=certificate,
        outputs=[export],
        progress=progress,
    )
    return request.relax(job, sizes, real("accuracy", accuracy), export)


def bound(
    graph: GraphLike,
    blocks: int,
    r: int = 1,
    *,
    model: str = "facial",
    signs: str = "all",
    triangles: bool = False,
    distances: bool = False,
    iterations: int = 2000,
    time_limit: float | None = None,
    work_limit: int | None = None,
    threads: int = 1,
    seed: int = 0,
    memory_limit: int | str | None = None,
    cache: PathLike | None = None,
    sdp_solver: str = "auto",
    certificate: PathLike | None = None,
    check: bool = True,
    progress: Callable[[Progress], None] | None = None,
    **reading: Unpack[Reading],
) -> "BoundResult":
    """The best lower bound on the bandwidth that relaxations with this many `blocks` give."""
    blocks = whole("blocks", blocks)
    request = Request(
        whole("r", r), model, signs, triangles, distances, whole("iterations", iterations)
    )
    options = arguments.options(
        time_limit, work_limit, threads, seed, sdp_solver, memory_limit=memory_limit, check=check
    )
    job = Job.start(
        graph, reading, options, cache=cache, certificate=certificate, progress=progress
    )
    return request.bound(job, blocks)


@dataclass(frozen=True)
class Request:
    """What `relax` and `bound` both ask of the SDP."""

    reach: int
    model: str
    signs: str
    triangles: bool
    distances: bool
    iterations: int

    def __post_init__(self) -> None:
        for name in "triangles", "distances":
            require(name, getattr(self, name), bool | np.bool, "True or False")

    def relax(
        self, job: Job, sizes: Sequence[int], accuracy: float, export: PathLike | None
    ) -> "RelaxResult":
        from bwbb.sdp import enclosure, exporting  # May compile, which the caller announces.

        graph = job.input.graph
        if export is not None:
            with _naming_the_graph(job):
                exporting.export(
                    graph,
                    sizes,
                    self.reach,
                    export,
                    model=self.model,
                    signs=self.signs,
                    distances=self.distances,
                    memory=_memory(job),
                )
        with self._keywords(job) as keywords:
            result = enclosure.relax(graph, sizes, self.reach, accuracy=accuracy, **keywords)
        if job.certificate is not None:
            blocked = np.argsort(result.blocks, kind="stable").astype(np.int32)
            _certify(job, self.distances, result.bandwidth_lower or 0, result, blocked)
        return replace(result, seconds=job.seconds)

    def bound(self, job: Job, blocks: int) -> "BoundResult":
        from bwbb.sdp import bisection

        with self._keywords(job) as keywords:
            result = bisection.bound(job.input.graph, blocks, self.reach, **keywords)
        if job.certificate is not None:
            _certify(job, self.distances, result.lower, result)
        return replace(result, seconds=job.seconds)

    @contextmanager
    def _keywords(self, job: Job) -> Iterator[dict[str, Any]]:
        graph, options, given = job.input.graph, job.options, job.input.graph.bandwidth()

        def report(step: "budget.Progress") -> None:
            candidate = Partition(step.sizes, step.reach).refutes
            activity = f"SDP iteration {step.iterations:,}, minPart about {step.estimate:.3f}"
            job.progress(Progress(job.seconds, 0, given, candidate, activity))

        limit = options.time_limit
        with _naming_the_graph(job), Cache(job.cache, job.warn) as store:
            yield {
                "solver": options.sdp_solver,
                "model": self.model,
                "signs": self.signs,
                "distances": self.distances,
                "triangles": self.triangles,
                "iterations": self.iterations,
                "time_limit": None if limit is None else max(0, limit - job.seconds),
                "work_limit": options.work_limit,
                "threads": options.threads,
                "memory": _memory(job),
                "seed": options.seed,
                "store": None if job.cache is None else store,
                "warn": job.warn,
                "progress": report,
            }
            # The cache takes a graph's name with an order.
            store.save_order(graph, np.arange(graph.vertices), job.input.name)


@contextmanager
def _naming_the_graph(job: Job) -> Iterator[None]:
    from bwbb.sdp.request import Misfit

    try:
        yield
    except Misfit as misfit:
        raise InputError(f"{job.input.name}: {misfit}") from None


def _memory(job: Job) -> int:
    return job.options.memory - PROCESS_BYTES


def _certify(
    job: Job, distances: bool, lower: int, result: "BoundResult | RelaxResult", *orders: Integers
) -> None:
    """The witness is a tree of one node, which the dual closes unless propagation does."""
    from bwbb.proofs.self_check import Rejection, certify
    from bwbb.tree import windows

    assert job.certificate is not None
    graph, tokens, leaves = job.input.graph, [], []
    order = min([direct_or_given(graph, "rcm")[0], *orders], key=graph.bandwidth)
    witness: dict[str, Any] = {"kind": "trivial"}
    if result.dual:
        witness, token = {"kind": "tree", "candidate": lower - 1}, FAILED
        if windows.propagated(graph, lower - 1, windows.whole(graph.vertices)) is not None:
            leaf: dict[str, Any] = {
                "kind": "distance-dual",
                "sizes": result.sizes,
                "windows": False,
            }
            leaf |= {} if distances else {"kind": "dual", "reach": result.r}
            token, leaves = LEAF, [(leaf, result.dual)]
        tokens = [token.to_bytes(4, "little")]
    elif lower:  # Any edge proves 1.
        witness = {"kind": "degree", "vertex": int(graph.degrees.argmax())}
    try:
        certify(
            job.certificate, graph, job.options, job.warn, lower, order, witness, tokens, leaves
        )
    except InputError as error:
        job.refuse(error)
    except Rejection as rejection:
        raise BugError(f"{job.certificate}: fails its check: {rejection}") from None
