"""How much of the work each arm deserves.

No strategy is best on all graphs, and they differ by orders of magnitude. So each gets a share,
which grows for whichever is moving a bound. Shares are reckoned in work, never in time, so that a
run on one thread repeats exactly.

An arm's share is its weight over the sum of all weights. The weights are found in three steps:

1. An arm that climbs or holds the top candidate has its method's weight, raised if it has won
   lately or its tree is nearly closed.
2. Annealing gets a set share of the work that it and those arms do together.
3. An arm that picks its candidates gets a multiple of all that work.
"""

from dataclasses import dataclass
from math import sqrt

from bwbb.parameters import scheduler as tuned
from bwbb.search.arms import Arm, Role

_SEARCHING = (Role.CLIMBS, Role.HOLDS_TOP)


@dataclass(frozen=True)
class Standings:
    """All that the shares depend on, at one moment."""

    arms: list[Arm]
    winner: Arm | None
    """The arm that raised the lower bound last."""
    work: float
    """The work on this component so far, with that of earlier runs."""
    lowest: int
    highest: int

    def share(self, arm: Arm) -> float:
        weight = self._weight(arm)
        share = weight / (weight + sum(self._weight(each) for each in self.arms if each is not arm))
        if arm.strategy.method.complete and arm.role is not Role.HOLDS_TOP:
            return max(share, tuned.MIN_COMPLETE_SHARE * min(1, arm.weight))
        return share

    @property
    def _gap(self) -> int:
        return self.highest - self.lowest

    def _weight(self, arm: Arm) -> float:
        if arm.role in _SEARCHING:
            return self._search_weight(arm)
        searching = sum(self._search_weight(each) for each in self.arms if each.role in _SEARCHING)
        annealing_share = self._annealing_share()
        with_annealing = max(1, searching) / (1 - annealing_share)
        if arm.role is Role.SEEKS_ORDERS:
            return with_annealing * annealing_share
        return with_annealing * self._picking_multiple(arm)

    def _search_weight(self, arm: Arm) -> float:
        bonus = tuned.WINNER_BONUS if arm is self.winner else tuned.EARLIER_WINNER_BONUS
        recency = sqrt(arm.won_at / self.work)  # It is 1 just after a win, and 0 without one.
        weight = arm.weight * (1 + bonus * recency)
        if arm.role is Role.HOLDS_TOP:
            weight /= 1 + tuned.TOP_ARM_GAP_PENALTY * self._gap
        tree = arm.tree
        if arm.strategy.method.complete and tree and tree.work > tuned.TRUSTED_ESTIMATE_WORK:
            # The factor is 1 for a tree that needs twice the run's work so far to close.
            ratio = 2 * self.work / (1 + tree.work_left)
            factor = ratio if ratio > 1 else sqrt(ratio)
            weight *= min(tuned.MAX_PROGRESS_FACTOR, max(tuned.MIN_PROGRESS_FACTOR, factor))
        return weight

    def _annealing_share(self) -> float:
        """The share fades as the last narrower order recedes, down to a floor."""
        gains = (arm.won_at for arm in self.arms if arm.role is Role.SEEKS_ORDERS)
        recency = sqrt(min(1, (tuned.ANNEALING_GRACE + max(gains, default=0)) / self.work))
        is_narrow = self._gap < tuned.NARROW_GAP
        floor = tuned.ANNEALING_LAST_SHARE if is_narrow else tuned.ANNEALING_LATER_SHARE
        return max(floor, tuned.ANNEALING_FIRST_SHARE * recency)

    def _picking_multiple(self, arm: Arm) -> float:
        """The SDP and landmarks gain most across a wide gap, and while they expect to win again."""
        wideness = min(1, (1 + self._gap) / (tuned.WIDE_GAP * self.lowest + 1))
        multiple = arm.weight * max(tuned.NARROW_GAP_FACTOR, wideness**2)
        if arm.is_exhausted(self.lowest):
            return multiple if arm is self.winner else multiple * tuned.EXHAUSTED_FACTOR
        return multiple * tuned.LEADING_FACTOR if arm is self.winner else multiple
