"""Shares the work on one component among the strategies.

No strategy is best on all graphs, and they differ by orders of magnitude. So each gets a share,
the cheap ones start first, and the share grows for whichever is moving a bound. Shares are
reckoned in work, never in time, so that a run on one thread repeats exactly.
"""

from dataclasses import dataclass

from bwbb.options import Options
from bwbb.search.arms import Arm
from bwbb.search.tasks import Outcome, Part, Strategy
from bwbb.search.trees import Context, OpenNode, Tree, tree_name

ANNEALING = Strategy("annealing")
FILL_ENDS = Strategy("descent", -1)
LOOK_AHEAD = Strategy("descent", 0)
END_THEN_LOOK_AHEAD = Strategy("descent", 1)
DESCENTS = [FILL_ENDS, LOOK_AHEAD, END_THEN_LOOK_AHEAD]

# From coarse to fine. When a model cannot refute the smallest open candidate, the next one starts.
CLAUSE_MODELS = [Strategy("clauses", 1, 1)]
CLAUSE_MODELS += [Strategy("clauses", reach) for reach in (1, 2, 3, 4, 6, 10, 2**20)]
SDP_MODELS = [Strategy("sdp", 1, 1), Strategy("sdp", 1), Strategy("sdp", 2)]
MODELS_AT_ONCE = {"clauses": 3, "sdp": 2}


@dataclass(frozen=True, eq=False)
class Assignment:
    """Annealing has no tree and no node."""

    arm: Arm
    tree: Tree | None = None
    entry: OpenNode | None = None

    @property
    def words(self) -> str:
        return self.tree.words if self.tree else "simulated annealing"


@dataclass(frozen=True)
class Leader:
    """What proved the cached lower bound, and whether it must do so `again` for a certificate."""

    part: Part
    strategy: Strategy
    candidate: int
    again: bool


class Portfolio:
    def __init__(self, context: Context, options: Options, part: Part, proving: bool) -> None:
        self.part = part
        self.work = 0.0
        self._context, self._options = context, options
        self._efforts = {
            (candidate, name): record
            for candidate, name, record in context.cache.load_efforts(context.graph)
            if name.endswith(tree_name(part, ""))
        }
        self._trees: dict[tuple[int, str], Tree] = {}
        self._turn = 0.0
        self._lowest = self._highest = 0
        self._winner: Arm | None = None
        self.annealing = Arm(ANNEALING, part, 1)
        self._arms: list[Arm] = []
        self._reserves: list[Strategy] = []
        if proving:
            self._reserves += DESCENTS
            self._reserves += CLAUSE_MODELS if "clauses" in options.prune else []
            self._reserves += SDP_MODELS if "sdp" in options.prune else []
        name = tree_name(part, ANNEALING)
        earlier = [record["work"] for key, record in self._efforts.items() if key[1] == name]
        self._earlier_annealing = max(earlier, default=0)
        self.earlier_work = sum(record["work"] for record in self._efforts.values())

    @property
    def trees(self) -> list[Tree]:
        """The trees that some arm is working on."""
        return list(dict.fromkeys(arm.tree for arm in self._arms if arm.tree))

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
            running = sum(arm.strategy.method == strategy.method for arm in self._arms)
            if running < MODELS_AT_ONCE.get(strategy.method, 99):
                self._reserves.remove(strategy)
                self._enlist(strategy)

    def assign(self, slot: str) -> Assignment | None:
        """The arm whose turn it is, of those with something that `slot` can do."""
        arms = [self.annealing] * self._options.heuristics + self._arms
        for arm in sorted(arms, key=self._precedence):
            assignment = Assignment(arm) if arm is self.annealing else self._node_for(arm, slot)
            if assignment:
                self._turn = max(self._turn, arm.turn)
                return assignment
        return None

    def charge(self, arm: Arm, work: float) -> None:
        arm.turn = max(arm.turn, self._turn - abs(work)) + work / self._weight(arm)

    def learn(self, assignment: Assignment, outcome: Outcome) -> None:
        arm, tree = assignment.arm, assignment.tree
        self.work += outcome.work
        arm.work += outcome.work
        if outcome.merits is not None:
            arm.merits = outcome.merits
        if tree and assignment.entry:
            tree.record(assignment.entry, outcome)
        if tree and not tree.open:
            del self._trees[tree.candidate, tree.name]  # It is now the interval's proof.
            self._winner, arm.won_at = arm, self.work + self.earlier_work
        if tree is None or arm.candidate != tree.candidate:
            return
        arm.attempt += outcome.work
        entry_cost = self._entry_cost(arm, tree.candidate) or 0
        if not tree.open:
            arm.refuted(entry_cost)
        elif not arm.descending:
            branched = arm.strategy.method == "sdp" and outcome.step is not None
            arm.reconsider(self._lowest, entry_cost, hopeless=branched)

    def improved(self) -> None:
        self.annealing.won_at = self.work + self.earlier_work

    def holds(self, tree: Tree) -> bool:
        return self._trees.get((tree.candidate, tree.name)) is tree

    def save_efforts(self) -> None:
        for tree in self._trees.values():
            tree.save_effort()
        record = {"work": int(self._earlier_annealing + self.annealing.work)}
        name = tree_name(self.part, ANNEALING)
        self._context.cache.save_effort(self._context.graph, self._highest, name, record)

    def discard(self) -> None:
        while self._trees:
            self._trees.popitem()[1].spool.close()

    def _enlist(self, strategy: Strategy) -> None:
        graph, gap = self.part.graph, self._highest - self._lowest
        arm = Arm(strategy, self.part, 1.0, turn=self._turn)
        if strategy.method == "descent":
            self._arms.append(Arm(strategy, self.part, 1.0, descending=True, turn=self._turn))
        elif strategy.method == "clauses":
            arm.stride = gap // 8
        else:
            # The SDP counts where the others search, which pays when the band is wide.
            arm.stride = gap // 4
            arm.weight = min(4.0, max(0.1, (4 * self._lowest / graph.vertices) ** 2))
        if (entry_cost := self._entry_cost(arm, self._lowest)) is None:
            return
        name = tree_name(self.part, strategy)
        tried = [candidate for candidate, other in self._efforts if other == name]
        arm.candidate = min(
            (at for at in tried if self._lowest <= at < self._highest), default=None
        )
        if not tried:
            arm.turn += entry_cost / 10 / arm.weight
        self._arms.append(arm)

    def _precedence(self, arm: Arm) -> tuple[bool, float]:
        return arm.strategy.method == "descent" and not self._options.descent, arm.turn

    def _entry_cost(self, arm: Arm, candidate: int) -> float | None:
        # Candidate 0 needs no model: it fails at the root.
        return self._context.entry_cost(arm.strategy, arm.part.graph, max(1, candidate))

    def _node_for(self, arm: Arm, slot: str) -> Assignment | None:
        arm.tree = None
        while (candidate := arm.aim(self._lowest, self._highest)) is not None:
            key = candidate, tree_name(arm.part, arm.strategy)
            if key not in self._trees and self._entry_cost(arm, candidate) is not None:
                effort = self._efforts.get(key)
                self._trees[key] = Tree(self._context, arm.part, arm.strategy, candidate, effort)
            if (tree := self._trees.get(key)) and not (tree.futile or tree.failed):
                arm.tree = tree
                entry = tree.next_node(slot)
                return Assignment(arm, tree, entry) if entry or not tree.open else None
            arm.ceiling = candidate
        return None

    def _weight(self, arm: Arm) -> float:
        work = 1 + self.work + self.earlier_work
        gap = self._highest - self._lowest
        if arm is self.annealing:
            share = max(0.3 if gap > 2 else 0.1, 0.5 * min(1, (100 + arm.won_at) / work) ** 0.5)
            return max(1, sum(self._weight(other) for other in self._arms)) * share / (1 - share)
        weight = arm.weight * (1 + (5 if arm is self._winner else 2) * (arm.won_at / work) ** 0.5)
        if arm.descending:
            weight /= 1 + 2 * gap
        if arm.strategy.method == "descent" and arm.tree and arm.tree.work > 30:
            to_go = arm.tree.work / max(arm.tree.progress, 1e-9) - arm.tree.work
            weight *= min(6, max(0.3, (2 * work / (1 + to_go)) ** 0.5))
        return weight
