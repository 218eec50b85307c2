"""The candidate loop: it runs tasks, and moves the bounds by what they find."""

from contextlib import closing, suppress
from dataclasses import dataclass, replace

from bwbb.graphs.graph import Integers
from bwbb.lower import cheap_bounds
from bwbb.methods.interface import Component, Outcome, Task
from bwbb.results import Status
from bwbb.search.dispatcher import Dispatcher
from bwbb.search.interval import Interval, Proven
from bwbb.search.portfolio import Assignment, EarlierWinner, Portfolio
from bwbb.search.progress import Reporter
from bwbb.search.stopping import Limits
from bwbb.search.tree import Context
from bwbb.system.interrupts import Abandoned

SAVE_SECONDS = 2.0
"""How often the cache is told how much work each tree has had."""


@dataclass
class CandidateLoop:
    context: Context
    interval: Interval
    limits: Limits
    reporter: Reporter
    decide: int | None
    proving: bool
    earlier_winner: EarlierWinner | None
    _portfolio: Portfolio | None = None
    _hint: Integers | None = None
    _saved: float = 0

    def narrow(self) -> Status:
        """While a candidate is open, work on the widest component and take what comes back."""
        dispatcher = Dispatcher(self.context, self.limits, self.reporter.warn)
        with closing(dispatcher), suppress(Abandoned):
            while (portfolio := self._focus()) and not self.limits.reached():
                for owner, assignment, outcome in dispatcher.work(portfolio, self._describe):
                    self._take(owner, assignment, outcome)
                if self.limits.seconds > self._saved + SAVE_SECONDS:
                    self._save()
        self._save()
        if self.interval.reported.value == self.interval.upper:
            return "optimal"
        if self._is_near_enough():
            return "gap_limit"
        return (self.limits.reached() if self._candidates() else None) or "decided"

    def _take(self, portfolio: Portfolio, assignment: Assignment, outcome: Outcome) -> None:
        """An order that meets a candidate lowers `upper`. A tree that closes raises `lower`."""
        arm, tree, interval = assignment.arm, assignment.tree, self.interval
        lower, upper = interval.lower, interval.upper
        stats = self.context.stats.of(arm.strategy.method.name)
        stats.work += round(outcome.work)
        if arm.component is portfolio.component:
            if outcome.order is not None:
                reason = f"an order found by {self._description(assignment)}"
                if interval.offer(arm.component, outcome.order, reason):
                    portfolio.note_narrower_order()
                    self.limits.note_narrower_order()
                stats.lowered_upper += upper - interval.upper
            if outcome.hint is not None and portfolio is self._portfolio:
                self._hint = outcome.hint
        if interval.lower < lower:  # A cached bound was wrong, so the cheap ones are due again.
            self.close()
        if tree and not portfolio.holds(tree):  # Its candidate was settled meanwhile.
            return
        portfolio.record(assignment, outcome)
        stats.nodes += outcome.nodes
        self.context.stats.nodes += outcome.nodes
        if found := outcome.bound:
            bound = Proven(found.value, found.reason, found.witness)
            stats.raised_lower += interval.raise_lower(bound, arm.component)
        elif tree and not tree.open:
            bound = Proven(tree.candidate + 1, tree.reason, tree.witness, tree.inherits, tree)
            stats.raised_lower += interval.raise_lower(bound, arm.component)

    def _description(self, assignment: Assignment) -> str:
        arm, tree = assignment.arm, assignment.tree
        subproblem = (
            tree.subproblem if tree else self.context.subproblem(arm.strategy, arm.component, 0)
        )
        return arm.strategy.method.description(subproblem)

    def _candidates(self) -> range:
        """The bandwidths that are neither met nor refuted, and that the caller cares about."""
        if self._is_near_enough():
            return range(0)
        candidates = range(self.interval.lower, self.interval.upper)
        if self.decide is None:
            return candidates
        return range(self.decide, self.decide + 1) if self.decide in candidates else range(0)

    def _is_near_enough(self) -> bool:
        return self.context.options.is_near_enough(self.interval.lower, self.interval.upper)

    def _focus(self) -> Portfolio | None:
        """The widest component's portfolio, or None when no candidate is open."""
        if not self._candidates():
            return None
        component, portfolio = self.interval.widest(), self._portfolio
        if portfolio is None or portfolio.component is not component:
            portfolio = self._turn_to(component)
        if not (candidates := self._candidates()):
            return None
        portfolio.set_candidates(candidates[0], candidates[-1])
        if self.earlier_winner:
            portfolio.favour(self.earlier_winner)
            self.earlier_winner = None
        return portfolio

    def _turn_to(self, component: Component) -> Portfolio:
        """Start on a component: first its cheap bounds, and then its portfolio."""
        self.close()
        bounds = cheap_bounds(component.graph, self.limits.must_hurry)
        for bound in bounds if self.context.options.cheap_bounds else ():
            proven = Proven(bound.value, bound.reason, bound.witness)
            self.context.stats.of("cheap").raised_lower += self.interval.raise_lower(
                proven, component
            )
            if not self._candidates() or self.limits.must_hurry():
                break
        self._portfolio = Portfolio(self.context, component, self.proving)
        if work := self._portfolio.earlier_work:
            self.reporter.resumed(
                f"carrying on from about {work / 1000:,.1f} s of work in the cache"
            )
        return self._portfolio

    def _describe(self, portfolio: Portfolio, assignment: Assignment) -> Task:
        arm, tree, entry = assignment.arm, assignment.tree, assignment.entry
        candidates = self._candidates()
        if self.reporter.is_due:
            candidate, activity = (
                tree.candidate if tree else candidates[-1],
                self._description(assignment),
            )
            nodes = self.context.stats.nodes
            self.reporter.trying(candidate, activity, nodes, portfolio.work_to_next_bound())
        # A resumed run gets new random numbers, so that it does not repeat the earlier trials.
        seed = hash((self.context.options.seed, portfolio.earlier_work))
        if tree and entry:
            task = tree.task(entry)
        else:
            task = Task(**vars(self.context.subproblem(arm.strategy, arm.component, candidates[0])))
        task = replace(
            task,
            seed=seed,
            lowest=candidates[0],
            highest=candidates[-1],
            learnt_state=portfolio.learnt_state.get(arm.strategy),
        )
        if arm.strategy.method.proves:
            return task
        hint, self._hint = self._hint, None
        return replace(task, order=self.interval.order_of(arm.component), hint=hint)

    def _save(self) -> None:
        self._saved = self.limits.seconds
        if self._portfolio:
            self._portfolio.save_efforts()
            self.context.cache.drop_trees(self.context.graph)

    def close(self) -> None:
        if self._portfolio:
            self._portfolio.discard()
        self._portfolio = self._hint = None
