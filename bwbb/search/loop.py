"""The candidate loop."""

from collections.abc import Callable
from contextlib import closing

import numpy as np
from threadpoolctl import threadpool_limits

from bwbb.atomic import PathLike
from bwbb.cache import Cache
from bwbb.checker.writer import write_certificate
from bwbb.errors import InputError, throw
from bwbb.graph import Graph, Integers
from bwbb.lower import cheap_bounds
from bwbb.options import Options
from bwbb.results import Progress, Result, Stats, Status
from bwbb.sdp import choose_solver
from bwbb.search.crew import Crew
from bwbb.search.interval import Interval
from bwbb.search.limits import Limits
from bwbb.search.portfolio import Assignment, Portfolio
from bwbb.search.tasks import Outcome, Part, Strategy, Task
from bwbb.search.trees import Context, Tree

REPORT_SECONDS = 0.1
SAVE_SECONDS = 2.0
CACHE_KEYS = ("tree", "strategy")
"""What a witness holds to find its tree in the cache. A certificate has no use for them."""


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
    limits = Limits(options, started)
    with (
        limits.catching_interrupts(),
        threadpool_limits(1),
        Cache(cache, warn, limits.must_hurry) as store,
    ):
        context = Context(
            graph, store, Stats(), certificate is not None, cache is not None, limits.must_hurry
        )
        with closing(_Search(context, options, limits, decide, proving, progress, warn)) as run:
            run.resume(name)
            status = run.narrow()
            if certificate is not None:
                try:
                    run.certify(certificate)
                except InputError as error:
                    refuse(error)
            return run.result(status)


class _Search:
    def __init__(
        self,
        context: Context,
        options: Options,
        limits: Limits,
        decide: int | None,
        proving: bool,
        progress: Callable[[Progress], None],
        warn: Callable[[str], None],
    ) -> None:
        self._context, self._options, self._limits = context, options, limits
        self._decide, self._proving, self._progress = decide, proving, progress
        self._warn, self._warned = warn, set[str]()
        self._interval = Interval(context.graph, context.cache, options.heuristics, self._moved)
        self._history: list[tuple[float, int, int]] = []
        self._portfolio: Portfolio | None = None
        self._leader: tuple[Part, Strategy, int, bool] | None = None
        self._hint: Integers | None = None
        self._reported = self._saved = 0.0

    def narrow(self) -> Status:
        interval, limits = self._interval, self._limits
        with closing(Crew(self._options, limits, self._warn_once)) as crew:
            while (portfolio := self._focus()) and not limits.reached():
                if closed := crew.dispatch(portfolio, self._describe):
                    self._take(portfolio, closed, Outcome(0))
                    continue
                for owner, assignment, outcome in crew.collect():
                    self._take(owner, assignment, outcome)
                if limits.seconds > self._saved + SAVE_SECONDS:
                    self._save()
        self._save()
        if interval.lower == interval.upper:
            return "optimal"
        return (limits.reached() if self._candidates() else None) or "decided"

    def _candidates(self) -> range:
        """The bandwidths that are neither met nor refuted, and that the caller cares about."""
        candidates = range(self._interval.lower, self._interval.upper)
        if self._decide is None:
            return candidates
        return range(self._decide, self._decide + (self._decide in candidates))

    def _take(self, portfolio: Portfolio, assignment: Assignment, outcome: Outcome) -> None:
        """A met candidate lowers `upper`, and a tree with no open node raises `lower`."""
        interval, arm, tree = self._interval, assignment.arm, assignment.tree
        for warning in outcome.warnings:
            self._warn_once(warning)
        if arm.part is portfolio.part:
            method = f"an order found by {tree.words if tree else 'simulated annealing'}"
            if outcome.order is not None and interval.offer(arm.part, outcome.order, method):
                portfolio.improved()
            if outcome.hint is not None and portfolio is self._portfolio:
                self._hint = outcome.hint
        if tree and not portfolio.holds(tree):
            return
        if tree and assignment.entry:
            tree.record(assignment.entry, outcome)
        portfolio.learn(assignment, outcome)
        if tree and not tree.open:
            witness = {"kind": "tree", "candidate": tree.candidate}
            witness |= {"tree": tree.name, "strategy": str(tree.strategy)}
            interval.raise_lower(tree.candidate + 1, tree.reason, witness, tree.part, tree)

    def _focus(self) -> Portfolio | None:
        """The widest component's portfolio, or None when no candidate is open."""
        interval = self._interval
        if self._candidates() and not (
            self._portfolio and self._portfolio.part is interval.widest()
        ):
            part = interval.widest()
            self._drop_portfolio()
            for bound in cheap_bounds(part.graph) if self._options.cheap_bounds else ():
                interval.raise_lower(bound.value, bound.reason, bound.witness, part)
                if not self._candidates() or self._limits.must_hurry():
                    break
            self._portfolio = Portfolio(self._context, self._options, part, self._proving)
            if work := self._portfolio.earlier_work:
                self._moved(f"carrying on from about {work / 1000:,.1f} s of work in the cache")
        if not (candidates := self._candidates()) or not self._portfolio:
            return None
        self._portfolio.narrow(candidates[0], candidates[-1])
        if self._leader:
            self._portfolio.favour(*self._leader)
            self._leader = None
        return self._portfolio

    def _describe(self, assignment: Assignment) -> Task:
        arm, tree, entry, options = assignment.arm, assignment.tree, assignment.entry, self._options
        assert self._portfolio
        seed = hash((options.seed, self._portfolio.earlier_work))  # A resumed run does new work.
        if tree and entry:
            self._report(tree.words, tree.candidate)
            return tree.task(entry, seed, options.sdp_solver)
        self._report("simulated annealing", self._candidates()[-1])
        hint, self._hint = self._hint, None
        order = self._interval.order_of(arm.part)
        return Task(arm.strategy, arm.part, self._candidates()[0], seed, order=order, hint=hint)

    def resume(self, name: str | None) -> None:
        """Take over the cached interval. A bound that is to be certified needs its evidence."""
        context, interval = self._context, self._interval
        stored = context.cache.load_bounds(context.graph)
        if stored.order is not None and context.graph.bandwidth(stored.order) < interval.upper:
            interval.merge(stored.order, "an earlier run")
        context.cache.save_order(context.graph, interval.order, name)
        self._moved(interval.upper_reason)
        if not (witness := stored.witness):
            return
        proof = None
        if witness["kind"] == "tree":
            members = np.array(witness["subgraph"] or range(context.graph.vertices), np.int32)
            part = Part(members, context.graph.subgraph(members))
            strategy = Strategy.parse(witness["strategy"])
            if context.certifying:
                proof = Tree(context, part, strategy, witness["candidate"])
            self._leader = part, strategy, witness["candidate"], bool(proof and proof.open)
        if proof and proof.open:
            proof.spool.close()
            interval.restating, context.stats.resumed_nodes = stored.lower, 0
            self._moved(f"the cache has no evidence for {stored.lower}: deriving it again")
        else:
            interval.restore(stored.lower, stored.reason, witness, proof)

    def certify(self, path: PathLike) -> None:
        interval, proof = self._interval, self._interval.proof
        witness = {key: value for key, value in interval.witness.items() if key not in CACHE_KEYS}
        evidence = proof.spool.proof(proof.root) if proof else ()
        write_certificate(
            path, self._context.graph, interval.lower, interval.order, witness, *evidence
        )

    def result(self, status: Status) -> Result:
        graph, interval, stats = self._context.graph, self._interval, self._context.stats
        stats.work = int(self._limits.work)
        return Result(
            graph.vertices,
            graph.edges,
            graph.bandwidth(),
            interval.lower,
            interval.upper,
            status,
            interval.order,
            interval.lower_reason,
            interval.upper_reason,
            self._limits.seconds,
            stats,
            tuple(self._history),
        )

    def close(self) -> None:
        self._drop_portfolio()
        if self._interval.proof:
            self._interval.proof.spool.close()

    def _drop_portfolio(self) -> None:
        if self._portfolio:
            self._portfolio.discard()
        self._portfolio = self._hint = None

    def _save(self) -> None:
        self._saved = self._limits.seconds
        if self._portfolio:
            self._portfolio.save_efforts()
            self._context.cache.drop_trees(self._context.graph)

    def _moved(self, reason: str) -> None:
        point = self._limits.seconds, self._interval.lower, self._interval.upper
        self._history.append(point)
        self._progress(Progress(*point, None, reason, news=True))

    def _report(self, activity: str, candidate: int) -> None:
        if (seconds := self._limits.seconds) > self._reported + REPORT_SECONDS:
            self._reported, interval = seconds, self._interval
            self._progress(Progress(seconds, interval.lower, interval.upper, candidate, activity))

    def _warn_once(self, warning: str) -> None:
        if warning not in self._warned:
            self._warned.add(warning)
            self._warn(warning)
