"""One search, from its options to its result and certificate."""

from collections.abc import Callable
from contextlib import closing

from bwbb.cache import Cache
from bwbb.errors import InputError, throw
from bwbb.graphs.graph import Graph, Integers
from bwbb.options import Options
from bwbb.proofs.self_check import Rejection, certify, proves_more
from bwbb.results import Progress, Result, Stats
from bwbb.search.interval import Interval
from bwbb.search.loop import CandidateLoop
from bwbb.search.progress import Reporter
from bwbb.search.resuming import resume
from bwbb.search.stopping import Limits
from bwbb.search.tree import Context
from bwbb.system import blas
from bwbb.system.atomic import PathLike


def search(
    graph: Graph,
    options: Options,
    *,
    started: float,
    decide: int | None = None,
    proving: bool = True,
    start: Integers | None = None,
    name: str | None = None,
    cache: PathLike | None = None,
    certificate: PathLike | None = None,
    progress: Callable[[Progress], None] = lambda _: None,
    warn: Callable[[str], None] = lambda _: None,
    refuse: Callable[[InputError], None] = throw,
) -> Result:
    """Narrow the interval until it closes, or excludes the candidate to `decide`.

    `started` is the `clock.now()` from which the time limit runs. Unless `proving`, only cheap
    bounds and annealing run. `start` is an order to begin with. `refuse` hears of a certificate
    that cannot be written.
    """
    if options.sdp_solver == "mosek":
        from bwbb.sdp.solver import require_mosek

        require_mosek()
    limits, stats = Limits(options, started), Stats()
    reporter = Reporter(limits, progress, warn)
    with (
        blas.limited(1),
        Cache(cache, warn, limits.must_hurry) as store,
        closing(Interval(graph, store, options.heuristics, reporter.moved)) as interval,
        limits.catching_interrupts(),  # Until there is an order, Ctrl-C has nothing to save.
    ):
        certifying, caching = certificate is not None, cache is not None
        allowance = options.allowance(graph.vertices, graph.edges)
        context = Context(
            graph, store, stats, certifying, caching, limits.must_hurry, allowance, options
        )
        if start is not None:
            interval.merge(start, "the order to start from")
        earlier_winner = resume(context, interval, reporter, name)
        while True:
            loop = CandidateLoop(
                context, interval, limits, reporter, decide, proving, earlier_winner
            )
            with closing(loop):
                status = loop.narrow()
            interval.orient()
            seconds = limits.seconds
            try:
                if certificate is not None:
                    _certify(certificate, graph, options, interval, reporter)
            except InputError as error:
                refuse(error)
            except Rejection as rejection:
                interval.retract(
                    interval.proven, f"fails the check of its certificate: {rejection}"
                )
                continue
            break
    stats.work = int(limits.work)
    return Result(
        vertices=graph.vertices,
        edges=graph.edges,
        given_bandwidth=graph.bandwidth(),
        lower=interval.reported.value,
        upper=interval.upper,
        status=status,
        order=interval.order,
        lower_reason=interval.reported.reason,
        upper_reason=interval.upper_reason,
        seconds=seconds,
        check_seconds=0.0 if certificate is None else limits.seconds - seconds,
        stats=stats,
        history=tuple(reporter.history),
    )


def _certify(
    path: PathLike, graph: Graph, options: Options, interval: Interval, reporter: Reporter
) -> None:
    bound, known = interval.proven, interval.reported.value
    if bound.value < known:
        if proves_more(path, graph, bound.value):
            reporter.warn(f"{path}: left as it was, as this run could certify only {bound.value}")
            return
        reporter.warn(
            f"{path}: certifies a lower bound of only {bound.value}, as the run ended before it "
            f"had derived the lost evidence for {known} again"
        )

    def report(part: float) -> None:
        reporter.doing(f"checking the certificate: {part:.0%} (Ctrl-C or --no-check skips this)")

    if options.check:
        report(0)
    tokens, leaves = bound.tree.spool.proof(bound.tree.root) if bound.tree else ((), ())
    claim = bound.value, interval.order, bound.witness
    certify(path, graph, options, reporter.warn, *claim, tokens, leaves, report)
