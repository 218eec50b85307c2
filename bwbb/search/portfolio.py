"""The scheduler: it decides which strategy, candidate and node get the next task.

It is stride scheduling. Each arm has a virtual time, to which every task adds its work divided by
the arm's share. The arm with the earliest virtual time goes next, so in the long run each arm gets
its share of the work. `shares.py` sets the shares, and `arms.py` chooses the candidates.
"""

import logging
import math
from collections.abc import Container
from dataclasses import dataclass
from typing import Any

from bwbb.methods import METHODS
from bwbb.methods.interface import Component, Outcome, Strategy
from bwbb.parameters import scheduler as tuned
from bwbb.search.arms import Arm, Role
from bwbb.search.shares import Standings
from bwbb.search.tree import Context, OpenNode, Tree, name_suffix, tree_name

REPROVING_WEIGHT = 30
"""An arm that must prove a cached bound again gets nearly all the work, as it will succeed."""
MIN_ESTIMATED_PROGRESS = 1e-3
"""A user is given no estimate from a tree that has closed less than this part of itself."""

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Assignment:
    """What a slot is to do next. A method without trees has no tree and no node."""

    arm: Arm
    tree: Tree | None = None
    entry: OpenNode | None = None


@dataclass(frozen=True)
class EarlierWinner:
    """What proved the lower bound that the cache holds."""

    component: Component
    strategy: Strategy
    candidate: int
    must_prove_again: bool
    """Whether a certificate is wanted, and the cache has lost the evidence."""


class Portfolio:
    """The arms and the open trees of one component."""

    def __init__(self, context: Context, component: Component, proving: bool) -> None:
        """Unless `proving`, it only seeks orders."""
        self.component = component
        self.work = 0.0
        self.learnt_state: dict[Strategy, Any] = {}
        self._context = context
        self._efforts = {
            (candidate, name): record
            for candidate, name, record in context.cache.load_efforts(context.graph)
            if name.endswith(name_suffix(component))
        }
        self.earlier_work = sum(record["work"] for record in self._efforts.values())
        self._trees: dict[tuple[int, str], Tree] = {}
        self._virtual_time = 0.0
        self._lowest = self._highest = 0
        self._winner: Arm | None = None
        self._next_logged_work = 0.0
        strategies = [each for method in METHODS for each in method.strategies(context.options)]
        self.arms = [
            Arm(each, component, Role.SEEKS_ORDERS) for each in strategies if not each.method.proves
        ]
        provers = [each for each in strategies if each.method.proves and proving]
        self._waiting = [
            each for each in provers if str(each).startswith(context.options.only or "")
        ]

    @property
    def trees(self) -> list[Tree]:
        """The trees that some arm is working on."""
        return list(dict.fromkeys(arm.tree for arm in self.arms if arm.tree))

    @property
    def treeless_arms(self) -> list[Arm]:
        return [arm for arm in self.arms if not arm.strategy.method.builds_trees]

    def set_candidates(self, lowest: int, highest: int) -> None:
        """Drop the trees and arms that have become pointless, and start waiting strategies."""
        if (lowest, highest) != (self._lowest, self._highest):
            self._lowest, self._highest = lowest, highest
            self._reprice_waits()
        for key in [key for key in self._trees if not lowest <= key[0] <= highest]:
            self._trees.pop(key).spool.close()
        for arm in [arm for arm in self.arms if arm.ceiling <= lowest]:
            _log.info("%s ends: it cannot refute %d", arm, lowest)
            self.arms.remove(arm)
        for strategy in list(self._waiting):
            siblings = [arm for arm in self.arms if arm.strategy.method == strategy.method]
            active = [arm for arm in siblings if not arm.is_exhausted(lowest)]
            if len(active) < strategy.method.max_arms:
                self._waiting.remove(strategy)
                self._start(strategy, max((arm.next_candidate or 0 for arm in siblings), default=0))

    def favour(self, winner: EarlierWinner) -> None:
        """Carry an earlier run's winner over into this one."""
        if winner.must_prove_again:
            arm = Arm(winner.strategy, winner.component, Role.HOLDS_TOP, REPROVING_WEIGHT)
            arm.ceiling = winner.candidate + 1
            self.arms.append(arm)
        for arm in self.arms:
            if arm.strategy == winner.strategy and arm.role is not Role.HOLDS_TOP:
                self._winner, arm.won_at = arm, self.earlier_work

    def assign(self, slot: str, slots: Container[str | None]) -> Assignment | None:
        """Choose the earliest arm that has something for `slot` to do."""
        for arm in sorted(self.arms, key=self._precedence):
            if arm.slot != slot and arm.slot in slots and not arm.is_branching:
                continue  # The arm's warm start lies in another slot.
            builds_trees = arm.strategy.method.builds_trees
            if assignment := self._node_for(arm, slot) if builds_trees else Assignment(arm):
                self._virtual_time = max(self._virtual_time, arm.virtual_time)
                arm.slot = slot if arm.role is Role.PICKS else None
                return assignment
        return None

    def charge(self, arm: Arm, work: float) -> None:
        """Advance an arm's virtual time. Negative work refunds what a task has not used."""
        # An arm that has had nothing to do must not save up its turns.
        caught_up = max(arm.virtual_time, self._virtual_time - abs(work))
        arm.charged_share = self.share(arm)
        arm.virtual_time = caught_up + work / arm.charged_share

    def share(self, arm: Arm) -> float:
        work = 1 + self.work + self.earlier_work
        return Standings(self.arms, self._winner, work, self._lowest, self._highest).share(arm)

    def work_to_next_bound(self) -> float | None:
        """The run's work until the first tree closes, by the trees' own estimates."""
        estimates = [
            tree.work_left / min(1, sum(self.share(arm) for arm in self.arms if arm.tree is tree))
            for tree in self.trees
            if tree.has_estimate and tree.progress >= MIN_ESTIMATED_PROGRESS
        ]
        return min(estimates, default=None)

    def record(self, assignment: Assignment, outcome: Outcome) -> None:
        """Take what a task has found into its tree and its arm."""
        arm, tree = assignment.arm, assignment.tree
        self.work += outcome.work
        arm.work += outcome.work
        if outcome.failed and not tree and arm.strategy.method.proves and arm in self.arms:
            _log.info("%s ends: its job has failed", arm)
            self.arms.remove(arm)
        if outcome.learnt_state is not None:
            self.learnt_state[arm.strategy] = outcome.learnt_state
        if tree and assignment.entry:
            tree.record(assignment.entry, outcome)
        if tree and not tree.open:
            _log.info("%s refutes %d, with work %.0f", arm, tree.candidate, tree.work)
            del self._trees[tree.candidate, tree.name]  # The tree is now the lower bound's proof.
        if (tree and not tree.open) or outcome.bound:
            self._winner, arm.won_at = arm, self.work + self.earlier_work
        if tree and arm.candidate == tree.candidate:
            self._review_candidate(arm, tree, outcome)
        self._log_shares()

    def note_narrower_order(self) -> None:
        for arm in self._order_seekers:
            arm.won_at = self.work + self.earlier_work

    def holds(self, tree: Tree) -> bool:
        return self._trees.get((tree.candidate, tree.name)) is tree

    def save_efforts(self) -> None:
        """Store how much work each tree has had, so that a resumed run shares it out alike."""
        for tree in self._trees.values():
            tree.save_effort()
        for arm in self._order_seekers:
            name = f"{arm.strategy}{name_suffix(self.component)}"
            earlier = [record["work"] for key, record in self._efforts.items() if key[1] == name]
            record = {"work": int(max(earlier, default=0) + arm.work)}
            self._context.cache.save_effort(self._context.graph, self._highest, name, record)

    def discard(self) -> None:
        while self._trees:
            self._trees.popitem()[1].spool.close()

    @property
    def _order_seekers(self) -> list[Arm]:
        return [arm for arm in self.arms if arm.role is Role.SEEKS_ORDERS]

    def _reprice_waits(self) -> None:
        """Shorten the waits of arms whose shares have grown.

        One task at a tiny share would otherwise keep an arm waiting long after the gap has closed.
        """
        for arm in self.arms:
            wait = arm.virtual_time - self._virtual_time
            if wait > 0 and arm.charged_share and (share := self.share(arm)) > arm.charged_share:
                arm.virtual_time = self._virtual_time + wait * arm.charged_share / share
                arm.charged_share = share

    def _start(self, strategy: Strategy, predecessors_candidate: int) -> None:
        """Give a strategy its arm, and a complete strategy a second one on the top candidate."""
        subproblem = self._context.subproblem(strategy, self.component, self._lowest)
        stride, weight = strategy.method.opening(subproblem, self._highest)
        now = self._virtual_time
        arm = Arm(strategy, self.component, Role.of(strategy), weight, now, stride=stride)
        if predecessors_candidate:
            expected = math.ceil(tuned.SUCCESSOR_GAIN * predecessors_candidate)
            arm.next_candidate = min(self._lowest, expected)
        if strategy.method.complete:
            later = now + tuned.TOP_ARM_DELAY / weight
            self.arms.append(Arm(strategy, self.component, Role.HOLDS_TOP, weight, later))
        if (entry_cost := self._entry_cost(arm, self._lowest)) is None:
            _log.info("%s is left out: no model of it fits candidate %d", arm, self._lowest)
            return
        resumable = [at for at, name in self._efforts if name == self._tree_name(arm, at)]
        arm.candidate = min(
            (at for at in resumable if self._lowest <= at < self._highest), default=None
        )
        if not resumable:
            arm.virtual_time += tuned.ENTRY_DELAY * entry_cost / self.share(arm)
        _log.info("%s starts, with weight %.3g and entry cost %.0f", arm, weight, entry_cost)
        self.arms.append(arm)

    def _node_for(self, arm: Arm, slot: str) -> Assignment | None:
        """An open node of the arm's tree. The arm aims lower while its tree is of no use."""
        previous, arm.tree = arm.tree, None
        while (candidate := arm.aim(self._lowest, self._highest)) is not None:
            tree = self._tree_for(arm, candidate)
            if tree is None or tree.futile or tree.failed:
                _log.info("%s gives up on %d and above", arm, candidate)
                arm.ceiling = candidate
                continue
            arm.tree = tree
            if arm.role is Role.PICKS and arm.is_branching and not arm.is_exhausted(candidate):
                # This root has been tried and split, so a smaller candidate is the better bet.
                arm.next_candidate, arm.candidate = candidate - 1, None
                continue
            if tree is not previous:
                _log.info("%s turns to %d, of %d..%d", arm, candidate, self._lowest, self._highest)
            entry = tree.next_node(slot)
            return Assignment(arm, tree, entry) if entry or not tree.open else None
        return None

    def _tree_for(self, arm: Arm, candidate: int) -> Tree | None:
        key = candidate, self._tree_name(arm, candidate)
        if key not in self._trees and self._entry_cost(arm, candidate) is not None:
            effort = self._efforts.get(key)
            self._trees[key] = Tree(self._context, arm.component, arm.strategy, candidate, effort)
        return self._trees.get(key)

    def _review_candidate(self, arm: Arm, tree: Tree, outcome: Outcome) -> None:
        arm.candidate_work += outcome.work
        entry_cost = self._entry_cost(arm, tree.candidate) or 0
        if outcome.next_candidate is not None:
            arm.next_candidate, arm.candidate = outcome.next_candidate, None
        elif not tree.open:
            arm.adapt_stride(entry_cost)
        elif arm.role is Role.CLIMBS:
            arm.retreat_if_stuck(self._lowest, entry_cost)

    def _precedence(self, arm: Arm) -> tuple[bool, float]:
        """Tests may make depth-first search a last resort, so that other methods get to prune."""
        is_last_resort = arm.strategy.method.complete and not self._context.options.depth_first
        return is_last_resort, arm.virtual_time

    def _tree_name(self, arm: Arm, candidate: int) -> str:
        return tree_name(self._context.subproblem(arm.strategy, arm.component, candidate))

    def _entry_cost(self, arm: Arm, candidate: int) -> float | None:
        # Candidate 0 needs no model, as it fails at the root.
        return self._context.subproblem(arm.strategy, arm.component, max(1, candidate)).entry_cost

    def _log_shares(self) -> None:
        """Log every arm's share each time that the work has doubled."""
        if self.work < self._next_logged_work or not _log.isEnabledFor(logging.INFO):
            return
        self._next_logged_work = 2 * self.work + 100
        _log.info("shares after %.0f units of work:", self.work)
        for arm in self.arms:
            details = [f"has had {arm.work:.0f}"]
            if arm.tree:
                details.append(f"tree of {arm.tree.candidate} is {arm.tree.progress:.1%} closed")
            if arm is self._winner:
                details.append("raised the lower bound last")
            if arm.is_exhausted(self._lowest):
                details.append("expects nothing without branching")
            _log.info("  %4.1f%% to %s: %s", 100 * self.share(arm), arm, "; ".join(details))
