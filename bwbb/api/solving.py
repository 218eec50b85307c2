"""The public functions that order a graph."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, Unpack

from bwbb.api import arguments
from bwbb.api.graphs import GraphLike, Reading
from bwbb.api.run import Run, check_method
from bwbb.options import PRUNERS
from bwbb.results import Decision, Progress, Result
from bwbb.system.atomic import PathLike


def solve(
    graph: GraphLike,
    *,
    time_limit: float | None = None,
    work_limit: int | None = None,
    threads: int = 1,
    seed: int = 0,
    memory_limit: int | str | None = None,
    cache: PathLike | None = None,
    sdp_solver: str = "auto",
    prune: str | Sequence[str] = PRUNERS,
    scheduler: str | None = None,
    certificate: PathLike | None = None,
    check: bool = True,
    mesh: PathLike | None = None,
    node_map: PathLike | None = None,
    gap: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    verbose: bool = False,
    parameter: Mapping[str, float] | None = None,
    **reading: Unpack[Reading],
) -> Result:
    """Find an order, and prove `lower <= bandwidth <= upper`.

    `graph` is a path, a SciPy sparse array, a NumPy array or a NetworkX graph. The run goes on
    until the bounds meet, a limit is reached or Ctrl-C is pressed, and `status` says which.
    The keywords mirror the options of `bwbb solve`. Bad input raises InputError.
    """
    options = arguments.options(
        time_limit,
        work_limit,
        threads,
        seed,
        sdp_solver,
        prune,
        scheduler,
        memory_limit=memory_limit,
        check=check,
        verbose=verbose,
        parameter=parameter,
        gap=gap,
    )
    run = Run.start(
        graph,
        reading,
        options,
        cache=cache,
        certificate=certificate,
        mesh=mesh,
        node_map=node_map,
        progress=progress,
    )
    return run.solve()


def decide(
    graph: GraphLike,
    candidate: int,
    *,
    time_limit: float | None = None,
    work_limit: int | None = None,
    threads: int = 1,
    seed: int = 0,
    memory_limit: int | str | None = None,
    cache: PathLike | None = None,
    sdp_solver: str = "auto",
    prune: str | Sequence[str] = PRUNERS,
    scheduler: str | None = None,
    certificate: PathLike | None = None,
    check: bool = True,
    mesh: PathLike | None = None,
    node_map: PathLike | None = None,
    progress: Callable[[Progress], None] | None = None,
    verbose: bool = False,
    parameter: Mapping[str, float] | None = None,
    **reading: Unpack[Reading],
) -> Decision:
    """Is the bandwidth at most `candidate`? The answer is "yes", "no" or, at a limit, "unknown"."""
    candidate = arguments.whole("candidate", candidate)
    options = arguments.options(
        time_limit,
        work_limit,
        threads,
        seed,
        sdp_solver,
        prune,
        scheduler,
        memory_limit=memory_limit,
        check=check,
        verbose=verbose,
        parameter=parameter,
    )
    run = Run.start(
        graph,
        reading,
        options,
        cache=cache,
        certificate=certificate,
        mesh=mesh,
        node_map=node_map,
        progress=progress,
    )
    return run.decide(candidate)


def reorder(
    graph: GraphLike,
    *,
    method: Literal["gps", "spectral", "cm", "rcm", "anneal"] = "anneal",
    time_limit: float | None = None,
    work_limit: int | None = None,
    threads: int = 1,
    seed: int = 0,
    memory_limit: int | str | None = None,
    gap: float | None = None,
    mesh: PathLike | None = None,
    node_map: PathLike | None = None,
    progress: Callable[[Progress], None] | None = None,
    verbose: bool = False,
    parameter: Mapping[str, float] | None = None,
    **reading: Unpack[Reading],
) -> Result:
    """Find a narrow order of a graph of any size, never wider than the given one.

    Without a limit, annealing stops when its gains have stopped, and after 20 s at the latest.
    """
    check_method(method)
    options = arguments.options(
        time_limit,
        work_limit,
        threads,
        seed,
        memory_limit=memory_limit,
        gap=gap,
        verbose=verbose,
        parameter=parameter,
    )
    return Run.start(
        graph, reading, options, mesh=mesh, node_map=node_map, progress=progress
    ).reorder(method)
