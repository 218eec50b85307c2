"""The public functions that order a graph."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, Unpack

from bwbb.api import arguments
from bwbb.api.boundary import public
from bwbb.api.graphs import GraphLike, Reading
from bwbb.api.reordering import checked_objective
from bwbb.api.run import Run
from bwbb.options import PRUNERS
from bwbb.results import Decision, Progress, Result
from bwbb.system.atomic import PathLike


@public
def solve(
    graph: GraphLike,
    *,
    time_limit: float | str | None = None,
    work_limit: float | None = None,
    threads: int = 1,
    seed: int | None = 0,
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
    separate: bool = False,
    progress: Callable[[Progress], None] | bool | None = None,
    interrupt: Literal["return", "raise"] = "return",
    verbose: bool = False,
    parameter: Mapping[str, float] | None = None,
    **reading: Unpack[Reading],
) -> Result:
    """Find an order, and prove `lower <= bandwidth <= upper`.

    `graph` is a path, a SciPy sparse array, a NumPy array, a NetworkX graph or a list of edges.
    The run goes on until the bounds meet, a limit is reached or Ctrl-C is pressed, and `status`
    says which. The keywords mirror the options of `bwbb solve`. Bad input raises InputError.
    With `separate`, rows and columns get an order each, and the bounds are on `below + above`.
    """
    arguments.require("separate", separate, bool, "True or False")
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
        interrupt=interrupt,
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
    return run.solve(separate)


@public
def decide(
    graph: GraphLike,
    candidate: int,
    *,
    time_limit: float | str | None = None,
    work_limit: float | None = None,
    threads: int = 1,
    seed: int | None = 0,
    memory_limit: int | str | None = None,
    cache: PathLike | None = None,
    sdp_solver: str = "auto",
    prune: str | Sequence[str] = PRUNERS,
    scheduler: str | None = None,
    certificate: PathLike | None = None,
    check: bool = True,
    mesh: PathLike | None = None,
    node_map: PathLike | None = None,
    progress: Callable[[Progress], None] | bool | None = None,
    interrupt: Literal["return", "raise"] = "return",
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
        interrupt=interrupt,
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


@public
def reorder(
    graph: GraphLike,
    *,
    method: Literal["gps", "spectral", "cm", "rcm", "sloan", "anneal"] = "anneal",
    objective: Literal["bandwidth", "profile"] = "bandwidth",
    separate: bool = False,
    time_limit: float | str | None = None,
    work_limit: float | None = None,
    threads: int = 1,
    seed: int | None = 0,
    memory_limit: int | str | None = None,
    gap: float | None = None,
    mesh: PathLike | None = None,
    node_map: PathLike | None = None,
    progress: Callable[[Progress], None] | bool | None = None,
    interrupt: Literal["return", "raise"] = "return",
    verbose: bool = False,
    parameter: Mapping[str, float] | None = None,
    **reading: Unpack[Reading],
) -> Result:
    """Find a narrow order of a graph of any size, or one with a small profile.

    It is never worse than the given order. Without a limit, annealing stops when its gains have
    stopped, and after 20 s at the latest.
    """
    arguments.require("separate", separate, bool, "True or False")
    goal = checked_objective(method, objective, separate)
    options = arguments.options(
        time_limit,
        work_limit,
        threads,
        seed,
        memory_limit=memory_limit,
        gap=gap,
        verbose=verbose,
        interrupt=interrupt,
        parameter=parameter,
    )
    return Run.start(
        graph, reading, options, mesh=mesh, node_map=node_map, progress=progress
    ).reorder(method, goal)
