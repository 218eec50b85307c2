"""The candidate loop."""

from contextlib import closing
from dataclasses import dataclass

from bwbb.graph import Integers
from bwbb.lower import cheap_bounds
from bwbb.options import Options
from bwbb.results import Status
from bwbb.search.crew import Crew
from bwbb.search.interval import Interval, Proven
from bwbb.search.limits import Limits
from bwbb.search.portfolio import Assignment, Leader, Portfolio
from bwbb.search.reporting import Reporter
from bwbb.search.tasks import Outcome, Part, Task
from bwbb.search.trees import Context

SAVE_SECONDS = 2.0


@dataclass
class CandidateLoop:
    context: Context
    options: Options
    interval: Interval
    limits: Limits
    reporter: Reporter
    decide: int | None
    proving: bool
    leader: Leader | None
    _portfolio: Portfolio | None = None
    _hint: Integers | None = None
    _saved: float = 0

    def narrow(self) -> Status:
        """While a candidate is open, work on the widest component and take what comes back."""
        workers = self.context.allowance.workers
        with closing(Crew(self.options, workers, self.limits, self.reporter.warn)) as crew:
            while (portfolio := self._focus()) and not self.limits.reached():
                for owner, assignment, outcome in crew.work(portfolio, self._describe):
                    self._take(owner, assignment, outcome)
                if self.limits.seconds > self._saved + SAVE_SECONDS:
                    self._save()
        self._save()
        if self.interval.reported.value == self.interval.upper:
            return "optimal"
        return (self.limits.reached() if self._candidates() else None) or "decided"

    def _take(self, portfolio: Portfolio, assignment: Assignment, outcome: Outcome) -> None:
        """An order that meets a candidate lowers `upper`. A tree that closes raises `lower`."""
        part, tree = assignment.arm.part, assignment.tree
        lower = self.interval.lower
        if part is portfolio.part:
            reason = f"an order found by {assignment.words}"
            if outcome.order is not None and self.interval.offer(part, outcome.order, reason):
                portfolio.improved()
            if outcome.hint is not None and portfolio is self._portfolio:
                self._hint = outcome.hint
        if (
            self.interval.lower < lower
        ):  # A cached bound was wrong, so the cheap ones are due again.
            self.close()
        if tree and not portfolio.holds(tree):  # Its candidate was settled meanwhile.
            return
        portfolio.learn(assignment, outcome)
        if tree and not tree.open:
            bound = Proven(tree.candidate + 1, tree.reason, tree.witness, tree.inherits, tree)
            self.interval.raise_lower(bound, part)

    def _candidates(self) -> range:
        """The bandwidths that are neither met nor refuted, and that the caller cares about."""
        candidates = range(self.interval.lower, self.interval.upper)
        if self.decide is None:
            return candidates
        return range(self.decide, self.decide + (self.decide in candidates))

    def _focus(self) -> Portfolio | None:
        """The widest component's portfolio, or None when no candidate is open."""
        if not self._candidates():
            return None
        part, portfolio = self.interval.widest(), self._portfolio
        if portfolio is None or portfolio.part is not part:
            portfolio = self._turn_to(part)
        if not (candidates := self._candidates()):
            return None
        portfolio.narrow(candidates[0], candidates[-1])
        if self.leader:
            portfolio.favour(self.leader)
            self.leader = None
        return portfolio

    def _turn_to(self, part: Part) -> Portfolio:
        self.close()
        for bound in cheap_bounds(part.graph) if self.options.cheap_bounds else ():
            self.interval.raise_lower(Proven(bound.value, bound.reason, bound.witness), part)
            if not self._candidates() or self.limits.must_hurry():
                break
        self._portfolio = Portfolio(self.context, self.options, part, self.proving)
        if work := self._portfolio.earlier_work:
            self.reporter.tell(f"carrying on from about {work / 1000:,.1f} s of work in the cache")
        return self._portfolio

    def _describe(self, portfolio: Portfolio, assignment: Assignment) -> Task:
        arm, tree, entry = assignment.arm, assignment.tree, assignment.entry
        self.reporter.trying(tree.candidate if tree else self._candidates()[-1], assignment.words)
        seed = hash((self.options.seed, portfolio.earlier_work))  # A resumed run does new work.
        if tree and entry:
            return tree.task(entry, seed, self.options, arm.merits)
        hint, self._hint = self._hint, None
        order = self.interval.order_of(arm.part)
        return Task(arm.strategy, arm.part, self._candidates()[0], seed, order=order, hint=hint)

    def _save(self) -> None:
        self._saved = self.limits.seconds
        if self._portfolio:
            self._portfolio.save_efforts()
            self.context.cache.drop_trees(self.context.graph)

    def close(self) -> None:
        if self._portfolio:
            self._portfolio.discard()
        self._portfolio = self._hint = None
