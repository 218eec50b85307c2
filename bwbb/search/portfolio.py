"""Shares the work on one component among the strategies."""

from collections.abc import Container
from dataclasses import dataclass
from typing import Any

from bwbb.methods import METHODS
from bwbb.methods.interface import Outcome, Part, Strategy
from bwbb.search.arms import Arm
from bwbb.search.frontier import Context, OpenNode, Tree, name_suffix, tree_name
from bwbb.search.weights import Standings

DESCENDING_DELAY = 800
"""Work that it waits for, at weight 1. Its tree may be the last and largest, whose first splits
need lessons."""
REFINEMENT = 1.03
"""How much further than its forerunner the next strategy of a steering method may get."""
ENTRY_DELAY = 0.1
"""The part of its entry cost that a model waits for, so that an easy graph never builds it."""


@dataclass(frozen=True, eq=False)
class Assignment:
    """A method without trees has no tree and no node."""

    arm: Arm
    tree: Tree | None = None
    entry: OpenNode | None = None


@dataclass(frozen=True)
class Leader:
    """What proved the cached lower bound, and whether it must do so `again` for a certificate."""

    part: Part
    strategy: Strategy
    candidate: int
    again: bool


class Portfolio:
    def __init__(self, context: Context, part: Part, proving: bool) -> None:
        self.part = part
        self.work = 0.0
        self.lessons: dict[Strategy, Any] = {}
        self._context = context
        self._efforts = {
            (candidate, name): record
            for candidate, name, record in context.cache.load_efforts(context.graph)
            if name.endswith(name_suffix(part))
        }
        self._trees: dict[tuple[int, str], Tree] = {}
        self._turn = 0.0
        self._lowest = self._highest = 0
        self._winner: Arm | None = None
        strategies = [each for method in METHODS for each in method.strategies(context.options)]
        self._seekers = [Arm(each, part, 1) for each in strategies if not each.method.proves]
        self._arms: list[Arm] = []
        self._reserves = [each for each in strategies if each.method.proves and proving]
        self.earlier_work = sum(record["work"] for record in self._efforts.values())

    @property
    def trees(self) -> list[Tree]:
        """The trees that some arm is working on."""
        return list(dict.fromkeys(arm.tree for arm in self._arms if arm.tree))

    @property
    def treeless(self) -> list[Arm]:
        return [arm for arm in self._seekers + self._arms if not arm.strategy.method.trees]

    def favour(self, leader: Leader) -> None:
        if leader.again:
            again = Arm(leader.strategy, leader.part, 30, True, ceiling=leader.candidate + 1)
            self._arms.append(again)
        for arm in self._arms:
            if arm.strategy == leader.strategy and not arm.descending:
                self._winner, arm.won_at = arm, self.earlier_work

    def narrow(self, lowest: int, highest: int) -> None:
        """Set the open candidates, and drop the trees and arms that have become pointless."""
        self._lowest, self._highest = lowest, highest
        for key in [key for key in self._trees if not lowest <= key[0] <= highest]:
            self._trees.pop(key).spool.close()
        self._arms = [arm for arm in self._arms if arm.ceiling > lowest]
        for strategy in list(self._reserves):
            kin = [arm for arm in self._arms if arm.strategy.method == strategy.method]
            if sum(not arm.is_spent(lowest) for arm in kin) < strategy.method.at_once:
                self._reserves.remove(strategy)
                self._enlist(strategy, max((arm.outlook or 0 for arm in kin), default=0))

    def assign(self, slot: str, slots: Container[str | None]) -> Assignment | None:
        """The arm whose turn it is, of those with something that `slot` can do."""
        for arm in sorted(self._seekers + self._arms, key=self._precedence):
            if arm.home != slot and arm.home in slots and not arm.is_branching:
                continue
            assignment = self._node_for(arm, slot) if arm.strategy.method.trees else Assignment(arm)
            if assignment:
                self._turn = max(self._turn, arm.turn)
                arm.home = slot if arm.strategy.method.steers else None
                return assignment
        return None

    def charge(self, arm: Arm, work: float) -> None:
        arm.turn = max(arm.turn, self._turn - abs(work)) + work / self._share(arm)

    def learn(self, assignment: Assignment, outcome: Outcome) -> None:
        arm, tree = assignment.arm, assignment.tree
        self.work += outcome.work
        arm.work += outcome.work
        if outcome.failed and not tree and arm in self._arms:
            self._arms.remove(arm)
        if outcome.lessons is not None:
            self.lessons[arm.strategy] = outcome.lessons
        if tree and assignment.entry:
            tree.record(assignment.entry, outcome)
        if tree and not tree.open:
            del self._trees[tree.candidate, tree.name]  # It is now the interval's proof.
        if (tree and not tree.open) or outcome.bound:
            self._winner, arm.won_at = arm, self.work + self.earlier_work
        if tree is None or arm.candidate != tree.candidate:
            return
        arm.attempt += outcome.work
        entry_cost = self._entry_cost(arm, tree.candidate) or 0
        if outcome.outlook is not None:
            arm.outlook, arm.candidate = outcome.outlook, None
        elif not tree.open:
            arm.refuted(entry_cost)
        elif not (arm.descending or arm.strategy.method.steers):
            arm.reconsider(self._lowest, entry_cost)

    def improved(self) -> None:
        for arm in self._seekers:
            arm.won_at = self.work + self.earlier_work

    def holds(self, tree: Tree) -> bool:
        return self._trees.get((tree.candidate, tree.name)) is tree

    def save_efforts(self) -> None:
        for tree in self._trees.values():
            tree.save_effort()
        for arm in self._seekers:
            name = f"{arm.strategy}{name_suffix(self.part)}"
            earlier = [record["work"] for key, record in self._efforts.items() if key[1] == name]
            record = {"work": int(max(earlier, default=0) + arm.work)}
            self._context.cache.save_effort(self._context.graph, self._highest, name, record)

    def discard(self) -> None:
        while self._trees:
            self._trees.popitem()[1].spool.close()

    def _enlist(self, strategy: Strategy, outlook: int) -> None:
        question = self._context.question(strategy, self.part, self._lowest)
        stride, weight = strategy.method.opening(question, self._highest)
        arm = Arm(strategy, self.part, weight, stride=stride, turn=self._turn)
        if outlook:
            arm.outlook = min(self._lowest, int(REFINEMENT * outlook))
        if strategy.method.complete:
            turn = self._turn + DESCENDING_DELAY / weight
            self._arms.append(Arm(strategy, self.part, weight, descending=True, turn=turn))
        if (entry_cost := self._entry_cost(arm, self._lowest)) is None:
            return
        tried = [at for at, name in self._efforts if name == self._tree_name(arm, at)]
        arm.candidate = min(
            (at for at in tried if self._lowest <= at < self._highest), default=None
        )
        if not tried:
            arm.turn += ENTRY_DELAY * entry_cost / self._share(arm)
        self._arms.append(arm)

    def _precedence(self, arm: Arm) -> tuple[bool, float]:
        return arm.strategy.method.complete and not self._context.options.descent, arm.turn

    def _tree_name(self, arm: Arm, candidate: int) -> str:
        return tree_name(self._context.question(arm.strategy, arm.part, candidate))

    def _entry_cost(self, arm: Arm, candidate: int) -> float | None:
        # Candidate 0 needs no model: it fails at the root.
        return self._context.question(arm.strategy, arm.part, max(1, candidate)).entry_cost

    def _node_for(self, arm: Arm, slot: str) -> Assignment | None:
        arm.tree = None
        while (candidate := arm.aim(self._lowest, self._highest)) is not None:
            key = candidate, self._tree_name(arm, candidate)
            if key not in self._trees and self._entry_cost(arm, candidate) is not None:
                effort = self._efforts.get(key)
                self._trees[key] = Tree(self._context, arm.part, arm.strategy, candidate, effort)
            if (tree := self._trees.get(key)) and not (tree.futile or tree.failed):
                arm.tree = tree
                if arm.strategy.method.steers and arm.is_branching and not arm.is_spent(candidate):
                    arm.outlook, arm.candidate = candidate - 1, None  # Its root failed earlier.
                    continue
                entry = tree.next_node(slot)
                return Assignment(arm, tree, entry) if entry or not tree.open else None
            arm.ceiling = candidate
        return None

    def _share(self, arm: Arm) -> float:
        arms, work = self._seekers + self._arms, 1 + self.work + self.earlier_work
        return Standings(arms, self._winner, work, self._lowest, self._highest).share(arm)
