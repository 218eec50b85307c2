"""How much of the work each arm deserves.

No strategy is best on all graphs, and they differ by orders of magnitude. So nearly all the work
goes to the one that looks best, and the others keep just enough to show that they are better.
Shares are reckoned in work, never in time, so that a run on one thread repeats exactly.

An arm's share is its weight over the sum of all weights, which are found in three steps:

1. An arm that climbs or holds the top candidate has its method's weight, multiplied if it raised
   the lower bound last or its tree is nearly closed.
2. Annealing gets a set part of the work that it and those arms do together. Across a gap that is
   not narrow, depth-first search also cedes its weight to annealing while it refutes nothing.
3. An arm that picks its candidates gets a multiple of all that work.

An arm that climbs also has a floor under its share. The shares may then add up to a little over 1,
which does no harm, as only their ratios decide whose turn it is.
"""

from dataclasses import dataclass
from functools import cached_property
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
        floor = tuned.MIN_SHARE * min(1, arm.weight) if arm.role is Role.CLIMBS else 0
        return max(share, floor)

    @property
    def _open_candidates(self) -> int:
        return self.highest - self.lowest + 1

    @property
    def _is_narrow(self) -> bool:
        return self._open_candidates <= tuned.NARROW_GAP

    def _weight(self, arm: Arm) -> float:
        if arm.role in _SEARCHING:
            return self._search_weight(arm) - self._ceded_weight(arm)
        searching = sum(self._search_weight(each) for each in self.arms if each.role in _SEARCHING)
        annealing_share = self._annealing_share()
        # Where depth-first search cannot shave, its weight is below 1, and the others gain by that.
        with_annealing = max(1, searching) / (1 - annealing_share)
        if arm.role is Role.SEEKS_ORDERS:
            return with_annealing * annealing_share + sum(map(self._ceded_weight, self.arms))
        return with_annealing * self._picking_multiple(arm)

    def _search_weight(self, arm: Arm) -> float:
        weight, tree = arm.weight, arm.tree
        if arm is self.winner:  # The bonus fades as the run goes on without another win.
            weight *= 1 + tuned.WINNER_BONUS * arm.won_at / self.work
        if arm.role is Role.HOLDS_TOP:  # The top of a wide gap is unlikely to be refuted.
            weight /= self._open_candidates**3
        if tree and tree.has_estimate:
            # The factor is 1 for a tree that needs twice the run's work so far to close.
            factor = (2 * self.work / (1 + tree.work_left)) ** 2
            weight *= min(tuned.MAX_PROGRESS_FACTOR, max(tuned.MIN_PROGRESS_FACTOR, factor))
        return weight

    def _ceded_weight(self, arm: Arm) -> float:
        return self._ceded_share * self._search_weight(arm) if arm.strategy.method.complete else 0

    @cached_property
    def _ceded_share(self) -> float:
        """It grows as the last refutation by depth-first search recedes."""
        wins = (arm.won_at for arm in self.arms if arm.strategy.method.complete)
        patience = tuned.SEARCH_PATIENCE * (tuned.SEARCH_GRACE + max(wins, default=0))
        recency = sqrt(min(1, patience / self.work))
        return 0 if self._is_narrow else min(tuned.MAX_CEDED_SHARE, 1 - recency)

    def _annealing_share(self) -> float:
        """The share fades as the last narrower order recedes, down to a floor."""
        gains = (arm.won_at for arm in self.arms if arm.role is Role.SEEKS_ORDERS)
        recency = sqrt(min(1, (tuned.ANNEALING_GRACE + max(gains, default=0)) / self.work))
        floor = tuned.ANNEALING_LAST_SHARE if self._is_narrow else tuned.ANNEALING_LATER_SHARE
        return max(floor, tuned.ANNEALING_FIRST_SHARE * recency)

    def _picking_multiple(self, arm: Arm) -> float:
        """The SDP and landmarks gain most across a wide gap, and while they expect to win again."""
        wideness = min(1, self._open_candidates / (tuned.WIDE_GAP * self.lowest + 1))
        multiple = arm.weight * max(tuned.NARROW_GAP_FACTOR, wideness**2)
        if arm.is_exhausted(self.lowest):
            return multiple if arm is self.winner else multiple * tuned.EXHAUSTED_FACTOR
        return multiple * tuned.LEADING_FACTOR if arm is self.winner else multiple
