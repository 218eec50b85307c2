"""An arm is one strategy's share of the work, and the candidate that it is aimed at."""

from dataclasses import dataclass

from bwbb.methods.interface import Part, Strategy
from bwbb.search.frontier import Tree

# Longer strides skip candidates, and risk one that cannot be refuted. Each is a part of the arm's
# work so far: a refutation within CHEAP doubles the stride, one beyond DEAR halves it, and an
# attempt is given up after PATIENCE.
CHEAP, DEAR, PATIENCE = 1 / 5, 1 / 2, 1 / 3


@dataclass(eq=False)
class Arm:
    """A descending arm tests the largest open candidate. The others climb from the smallest,
    in strides that grow while refutations come cheap.
    """

    strategy: Strategy
    part: Part
    weight: float
    descending: bool = False
    stride: int = 0
    turn: float = 0
    """Work done over share, summed. The arm with the least goes next."""
    work: float = 0
    won_at: float = 0
    """The run's work when this arm last moved the lower bound."""
    ceiling: int = 2**31
    """The least candidate that it is known not to refute."""
    candidate: int | None = None
    attempt: float = 0
    """Work on the present candidate."""
    tree: Tree | None = None
    outlook: int | None = None
    home: str | None = None
    """The slot of its last task, where a steering arm has what it needs for a warm start."""

    @property
    def is_branching(self) -> bool:
        tree = self.tree
        return bool(tree and tree.open and tree.nodes and tree.candidate == self.candidate)

    def is_spent(self, lowest: int) -> bool:
        return self.outlook is not None and self.outlook < lowest

    def aim(self, lowest: int, highest: int) -> int | None:
        highest = min(highest, self.ceiling - 1)
        if highest < lowest:
            return None
        if self.descending:
            self.candidate = highest
        elif self.candidate is None or not lowest <= self.candidate <= highest:
            self.candidate = min(lowest + self.stride, (lowest + highest) // 2)
            if self.outlook is not None:
                self.candidate = max(lowest, min(self.outlook, highest))
            self.attempt = 0
        return self.candidate

    def refuted(self, entry_cost: float) -> None:
        if self.attempt <= max(entry_cost / 2, CHEAP * self.work):
            self.stride = 2 * self.stride + 1
        elif self.attempt > max(entry_cost, DEAR * self.work):
            self.stride //= 2

    def reconsider(self, lowest: int, entry_cost: float) -> None:
        """Aim lower if a stride has proved too long."""
        allowance = max(entry_cost, PATIENCE * (self.work - self.attempt))
        if self.candidate is not None and self.candidate > lowest and self.attempt > allowance:
            self.stride, self.candidate = (self.candidate - lowest) // 2, None
