"""The public functions that solve relaxations without branching."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, Unpack

import numpy as np

from bwbb.api import arguments
from bwbb.api.arguments import real, require, require_paths, whole
from bwbb.api.boundary import public
from bwbb.api.graphs import GraphLike, Reading
from bwbb.api.run import Run
from bwbb.cache import Cache
from bwbb.errors import BugError, InputError
from bwbb.graphs.graph import Integers
from bwbb.model.certificate import FAILED, LEAF
from bwbb.model.partition import Partition
from bwbb.results import Progress
from bwbb.system.atomic import PathLike
from bwbb.system.machine import PROCESS_BYTES
from bwbb.upper.direct import direct_or_given

if TYPE_CHECKING:
    from bwbb.sdp.drivers.bound import BoundResult
    from bwbb.sdp.drivers.relax import RelaxResult
    from bwbb.sdp.drivers.request import SdpOptions


@public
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
    time_limit: float | str | None = None,
    work_limit: float | None = None,
    threads: int = 1,
    seed: int | None = 0,
    memory_limit: int | str | None = None,
    cache: PathLike | None = None,
    sdp_solver: str = "auto",
    export: PathLike | None = None,
    certificate: PathLike | None = None,
    check: bool = True,
    progress: Callable[[Progress], None] | bool | None = None,
    interrupt: Literal["return", "raise"] = "return",
    verbose: bool = False,
    parameter: Mapping[str, float] | None = None,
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
        time_limit,
        work_limit,
        threads,
        seed,
        sdp_solver,
        memory_limit=memory_limit,
        check=check,
        verbose=verbose,
        interrupt=interrupt,
        parameter=parameter,
    )
    run = Run.start(
        graph,
        reading,
        options,
        cache=cache,
        certificate=certificate,
        outputs=[export],
        progress=progress,
    )
    return request.relax(run, sizes, real("accuracy", accuracy), export)


@public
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
    time_limit: float | str | None = None,
    work_limit: float | None = None,
    threads: int = 1,
    seed: int | None = 0,
    memory_limit: int | str | None = None,
    cache: PathLike | None = None,
    sdp_solver: str = "auto",
    certificate: PathLike | None = None,
    check: bool = True,
    progress: Callable[[Progress], None] | bool | None = None,
    interrupt: Literal["return", "raise"] = "return",
    verbose: bool = False,
    parameter: Mapping[str, float] | None = None,
    **reading: Unpack[Reading],
) -> "BoundResult":
    """The best lower bound on the bandwidth that relaxations with this many `blocks` give."""
    blocks = whole("blocks", blocks)
    request = Request(
        whole("r", r), model, signs, triangles, distances, whole("iterations", iterations)
    )
    options = arguments.options(
        time_limit,
        work_limit,
        threads,
        seed,
        sdp_solver,
        memory_limit=memory_limit,
        check=check,
        verbose=verbose,
        interrupt=interrupt,
        parameter=parameter,
    )
    run = Run.start(
        graph, reading, options, cache=cache, certificate=certificate, progress=progress
    )
    return request.bound(run, blocks)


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
        self, run: Run, sizes: Sequence[int], accuracy: float, export: PathLike | None
    ) -> "RelaxResult":
        return run.perform(
            lambda run: self._relax(run, sizes, accuracy, export), shows_interval=False
        )

    def bound(self, run: Run, blocks: int) -> "BoundResult":
        return run.perform(lambda run: self._bound(run, blocks), shows_interval=False)

    def _relax(
        self, run: Run, sizes: Sequence[int], accuracy: float, export: PathLike | None
    ) -> "RelaxResult":
        from bwbb.sdp.drivers.export import export as write_model  # SciPy is slow to import.
        from bwbb.sdp.drivers.relax import relax as solve_relaxation

        graph = run.input.graph
        with self._sdp_options(run) as options:
            if export is not None:
                write_model(graph, sizes, self.reach, export, options)
            result = solve_relaxation(graph, sizes, self.reach, accuracy, options)
        _store(run, self.distances, result.bandwidth_lower or 0, result)
        if run.certificate is not None:
            blocked = np.argsort(result.blocks, kind="stable").astype(np.int32)
            _certify(run, self.distances, result.bandwidth_lower or 0, result, blocked)
        return replace(result, seconds=run.seconds)

    def _bound(self, run: Run, blocks: int) -> "BoundResult":
        from bwbb.sdp.drivers.bound import bound as bisect

        with self._sdp_options(run) as options:
            result = bisect(run.input.graph, blocks, self.reach, options)
        _store(run, self.distances, result.lower, result)
        if run.certificate is not None:
            _certify(run, self.distances, result.lower, result)
        return replace(result, seconds=run.seconds)

    @contextmanager
    def _sdp_options(self, run: Run) -> Iterator["SdpOptions"]:
        """The options for the drivers, which hold while the cache is open."""
        from bwbb.sdp.drivers.request import Iterate, MisfitError, SdpOptions

        graph, options, given = run.input.graph, run.options, run.input.graph.bandwidth()

        def report(step: Iterate) -> None:
            candidate = Partition(step.sizes, step.reach).refutes
            activity = f"SDP iteration {step.iterations:,}, minPart about {step.estimate:.3f}"
            run.progress(Progress(run.seconds, 0, given, candidate, activity))

        limit = options.time_limit
        with Cache(run.cache, run.warn) as store:
            try:
                yield SdpOptions(
                    model=self.model,
                    signs=self.signs,
                    distances=self.distances,
                    triangles=self.triangles,
                    solver=options.sdp_solver,
                    iterations=self.iterations,
                    time_limit=None if limit is None else max(0, limit - run.seconds),
                    work_limit=options.work_limit,
                    threads=options.threads,
                    memory=options.memory - PROCESS_BYTES,
                    seed=options.seed,
                    store=None if run.cache is None else store,
                    warn=run.warn,
                    progress=report,
                )
            except MisfitError as misfit:
                raise InputError(f"{run.input.name}: {misfit}") from None
            # The cache takes a graph's name with an order.
            store.save_order(graph, np.arange(graph.vertices), run.input.name)


def _leaf(distances: bool, result: "BoundResult | RelaxResult") -> dict[str, Any]:
    leaf = {"kind": "distance-dual", "sizes": result.sizes, "windows": False}
    return leaf if distances else leaf | {"kind": "dual", "reach": result.r}


def _store(run: Run, distances: bool, lower: int, result: "BoundResult | RelaxResult") -> None:
    """Put the bound into the graph's interval in the cache, where `solve` starts from it."""
    if run.cache is not None and result.dual and result.sizes:
        from bwbb.search.resuming import store_refuted_root

        reason = f"the {len(result.sizes)}-partition SDP refutes {lower - 1} (the root)"
        with Cache(run.cache, run.warn) as cache:
            leaf = _leaf(distances, result)
            store_refuted_root(cache, run.input.graph, lower - 1, leaf, result.dual, reason)


def _certify(
    run: Run, distances: bool, lower: int, result: "BoundResult | RelaxResult", *orders: Integers
) -> None:
    """The witness is a tree of one node, which the dual closes unless propagation does."""
    from bwbb.proofs.self_check import Rejection, certify
    from bwbb.tree import windows

    assert run.certificate is not None
    graph, tokens, leaves = run.input.graph, [], []
    order = min([direct_or_given(graph, "rcm")[0], *orders], key=graph.bandwidth)
    witness: dict[str, Any] = {"kind": "trivial"}
    if result.dual:
        witness, token = {"kind": "tree", "candidate": lower - 1}, FAILED
        if windows.propagated(graph, lower - 1, windows.whole(graph.vertices)) is not None:
            token, leaves = LEAF, [(_leaf(distances, result), result.dual)]
        tokens = [token.to_bytes(4, "little")]
    elif lower:  # Any edge proves 1.
        witness = {"kind": "degree", "vertex": int(graph.degrees.argmax())}
    try:
        certify(
            run.certificate, graph, run.options, run.warn, lower, order, witness, tokens, leaves
        )
    except InputError as error:
        run.refuse(error)
    except Rejection as rejection:
        raise BugError(f"{run.certificate}: fails its check: {rejection}") from None
