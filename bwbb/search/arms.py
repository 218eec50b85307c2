"""An arm is one strategy's claim on the work, as in a bandit, and the candidate that it attacks."""

from dataclasses import dataclass
from enum import Enum

from bwbb.methods.interface import Component, Strategy
from bwbb.parameters import scheduler as tuned
from bwbb.search.tree import Tree

NO_CEILING = 2**31


class Role(Enum):
    """How an arm chooses its candidates."""

    SEEKS_ORDERS = "seeks orders"
    """It has no candidate, and lowers the upper bound."""
    CLIMBS = "climbs"
    """It starts at the lowest open candidate, and strides further while refutations come cheap."""
    HOLDS_TOP = "holds the top candidate"
    """It attacks the highest open candidate, whose refutation would end the run."""
    PICKS = "picks its candidates"
    """Its own jobs name the next candidate."""

    @classmethod
    def of(cls, strategy: Strategy) -> "Role":
        """The role of a strategy's first arm. A complete strategy's second holds the top."""
        if not strategy.method.proves:
            return cls.SEEKS_ORDERS
        return cls.PICKS if strategy.method.picks_candidates else cls.CLIMBS


@dataclass(eq=False)
class Arm:
    strategy: Strategy
    component: Component
    role: Role
    weight: float = 1
    """Its method's opinion of it, from which `shares.py` starts."""
    virtual_time: float = 0
    """The sum over its tasks of the work divided by its share. The earliest arm goes next."""
    charged_share: float = 0
    """The share at which its last task was charged."""
    work: float = 0
    won_at: float = 0
    """The work on the component when this arm last moved a bound."""
    candidate: int | None = None
    candidate_work: float = 0
    """The work that it has spent on its present candidate."""
    tree: Tree | None = None
    stride: int = 0
    """How far above the lowest open candidate it takes its next one, if it climbs."""
    next_candidate: int | None = None
    """The largest candidate that it expects to refute without branching, if it picks them."""
    ceiling: int = NO_CEILING
    """The least candidate that it has given up on: its model there has a solution, or does not
    fit."""
    slot: str | None = None
    """Where its last task ran, if it picks its candidates. That slot holds its warm start."""

    def __str__(self) -> str:
        return f"{self.strategy} ({self.role.value})"

    @property
    def is_branching(self) -> bool:
        """Whether the root of its tree has been split, so that several slots can serve it."""
        tree = self.tree
        return bool(tree and tree.open and tree.nodes and tree.candidate == self.candidate)

    def is_exhausted(self, candidate: int) -> bool:
        """Whether it expects to need branching for this candidate and all larger ones."""
        return self.next_candidate is not None and self.next_candidate < candidate

    def aim(self, lowest: int, highest: int) -> int | None:
        """Keep or choose a candidate among the open ones. Return None if it can refute none."""
        highest = min(highest, self.ceiling - 1)
        if highest < lowest:
            return None
        if self.role is Role.HOLDS_TOP:
            self.candidate = highest
        elif self.candidate is None or not lowest <= self.candidate <= highest:
            if self.next_candidate is None:  # The upper half of the gap is likely to be feasible.
                self.candidate = min(lowest + self.stride, (lowest + highest) // 2)
            else:
                self.candidate = max(lowest, min(self.next_candidate, highest))
            self.candidate_work = 0
        return self.candidate

    def adapt_stride(self, entry_cost: float) -> None:
        """Lengthen the stride after a cheap refutation, and shorten it after any other."""
        if self.candidate_work <= max(entry_cost / 2, tuned.CHEAP_REFUTATION * self.work):
            self.stride = 2 * self.stride + 1
        else:
            self.stride //= 2

    def retreat_if_stuck(self, lowest: int, entry_cost: float) -> None:
        """Go half way back to the lowest candidate, if the present one is taking too long."""
        allowed = max(entry_cost, tuned.RETREAT_AFTER * (self.work - self.candidate_work))
        if self.candidate is not None and self.candidate > lowest and self.candidate_work > allowed:
            self.stride, self.candidate = (self.candidate - lowest) // 2, None
