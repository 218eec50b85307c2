"""The candidate loop."""

from contextlib import closing, suppress
from dataclasses import dataclass, replace

from bwbb.graph import Integers
from bwbb.interrupts import Abandoned
from bwbb.lower import cheap_bounds
from bwbb.methods.interface import Outcome, Part, Task
from bwbb.results import Status
from bwbb.search.crew import Crew
from bwbb.search.frontier import Context
from bwbb.search.interval import Interval, Proven
from bwbb.search.news import Reporter
from bwbb.search.portfolio import Assignment, Leader, Portfolio
from bwbb.search.stopping import Limits

SAVE_SECONDS = 2.0


@dataclass
class CandidateLoop:
    context: Context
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
        crew = Crew(self.context, self.limits, self.reporter.warn)
        with closing(crew), suppress(Abandoned):
            while (portfolio := self._focus()) and not self.limits.reached():
                for owner, assignment, outcome in crew.work(portfolio, self._describe):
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
        if arm.part is portfolio.part:
            if outcome.order is not None:
                reason = f"an order found by {self._words(assignment)}"
                if interval.offer(arm.part, outcome.order, reason):
                    portfolio.improved()
                    self.limits.note_narrower_order()
                stats.lowered_upper += upper - interval.upper
            if outcome.hint is not None and portfolio is self._portfolio:
                self._hint = outcome.hint
        if interval.lower < lower:  # A cached bound was wrong, so the cheap ones are due again.
            self.close()
        if tree and not portfolio.holds(tree):  # Its candidate was settled meanwhile.
            return
        portfolio.learn(assignment, outcome)
        stats.nodes += outcome.nodes
        self.context.stats.nodes += outcome.nodes
        if found := outcome.bound:
            bound = Proven(found.value, found.reason, found.witness)
            stats.raised_lower += interval.raise_lower(bound, arm.part)
        elif tree and not tree.open:
            bound = Proven(tree.candidate + 1, tree.reason, tree.witness, tree.inherits, tree)
            stats.raised_lower += interval.raise_lower(bound, arm.part)

    def _words(self, assignment: Assignment) -> str:
        arm, tree = assignment.arm, assignment.tree
        question = tree.question if tree else self.context.question(arm.strategy, arm.part, 0)
        return arm.strategy.method.words(question)

    def _candidates(self) -> range:
        """The bandwidths that are neither met nor refuted, and that the caller cares about."""
        candidates = range(
            self.interval.lower, 0 if self._is_near_enough() else self.interval.upper
        )
        if self.decide is None:
            return candidates
        return range(self.decide, self.decide + (self.decide in candidates))

    def _is_near_enough(self) -> bool:
        return self.context.options.is_near_enough(self.interval.lower, self.interval.upper)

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
        bounds = cheap_bounds(part.graph, self.limits.must_hurry)
        for bound in bounds if self.context.options.cheap_bounds else ():
            proven = Proven(bound.value, bound.reason, bound.witness)
            self.context.stats.of("cheap").raised_lower += self.interval.raise_lower(proven, part)
            if not self._candidates() or self.limits.must_hurry():
                break
        self._portfolio = Portfolio(self.context, part, self.proving)
        if work := self._portfolio.earlier_work:
            self.reporter.tell(f"carrying on from about {work / 1000:,.1f} s of work in the cache")
        return self._portfolio

    def _describe(self, portfolio: Portfolio, assignment: Assignment) -> Task:
        arm, tree, entry = assignment.arm, assignment.tree, assignment.entry
        candidates = self._candidates()
        self.reporter.trying(tree.candidate if tree else candidates[-1], self._words(assignment))
        seed = hash((self.context.options.seed, portfolio.earlier_work))  # A resumed run is new.
        lessons = portfolio.lessons.get(arm.strategy)
        if tree and entry:
            return replace(tree.task(entry), seed=seed, lessons=lessons)
        question = self.context.question(arm.strategy, arm.part, candidates[0])
        task = Task(**vars(question), seed=seed, highest=candidates[-1], lessons=lessons)
        if arm.strategy.method.proves:
            return task
        hint, self._hint = self._hint, None
        return replace(task, order=self.interval.order_of(arm.part), hint=hint)

    def _save(self) -> None:
        self._saved = self.limits.seconds
        if self._portfolio:
            self._portfolio.save_efforts()
            self.context.cache.drop_trees(self.context.graph)

    def close(self) -> None:
        if self._portfolio:
            self._portfolio.discard()
        self._portfolio = self._hint = None
