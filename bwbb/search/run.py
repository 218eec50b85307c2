"""One search, from its options to its result and certificate."""

from collections.abc import Callable
from contextlib import closing

from threadpoolctl import threadpool_limits

from bwbb.atomic import PathLike
from bwbb.cache import Cache
from bwbb.errors import InputError, throw
from bwbb.graph import Graph
from bwbb.options import Options
from bwbb.results import Progress, Result, Stats
from bwbb.sdp import choose_solver
from bwbb.search.interval import Interval
from bwbb.search.limits import Limits
from bwbb.search.loop import CandidateLoop
from bwbb.search.reporting import Reporter
from bwbb.search.resuming import resume
from bwbb.search.trees import Context


def search(
    graph: Graph,
    options: Options,
    *,
    started: float,
    decide: int | None = None,
    proving: bool = True,
    name: str | None = None,
    cache: PathLike | None = None,
    certificate: PathLike | None = None,
    progress: Callable[[Progress], None] = lambda _: None,
    warn: Callable[[str], None] = lambda _: None,
    refuse: Callable[[InputError], None] = throw,
) -> Result:
    """Narrow the interval until it closes, or excludes the candidate to `decide`.

    `started` is the `clock.now()` from which the time limit runs. Unless `proving`, only cheap
    bounds and annealing run. `refuse` hears of a certificate that cannot be written.
    """
    if options.sdp_solver == "mosek":
        choose_solver("mosek")  # Refuses at once if there is no licence.
    limits, stats = Limits(options, started), Stats()
    reporter = Reporter(limits, progress, warn)
    with (
        limits.catching_interrupts(),
        threadpool_limits(1),
        Cache(cache, warn, limits.must_hurry) as store,
        closing(Interval(graph, store, options.heuristics, reporter.moved)) as interval,
    ):
        certifying, caching = certificate is not None, cache is not None
        context = Context(graph, store, stats, certifying, caching, limits.must_hurry)
        leader = resume(context, interval, reporter, name)
        loop = CandidateLoop(context, options, interval, limits, reporter, decide, proving, leader)
        with closing(loop):
            status = loop.narrow()
        if certificate is not None:
            try:
                interval.certify(certificate)
            except InputError as error:
                refuse(error)
    stats.work = int(limits.work)
    return Result(
        vertices=graph.vertices,
        edges=graph.edges,
        given_bandwidth=graph.bandwidth(),
        lower=interval.lower,
        upper=interval.upper,
        status=status,
        order=interval.order,
        lower_reason=interval.lower_reason,
        upper_reason=interval.upper_reason,
        seconds=limits.seconds,
        stats=stats,
        history=tuple(reporter.history),
    )
