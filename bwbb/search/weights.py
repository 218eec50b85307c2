"""How much of the work each arm deserves.

No strategy is best on all graphs, and they differ by orders of magnitude. So each gets a share,
and the share grows for whichever is moving a bound. Shares are reckoned in work, never in time,
so that a run on one thread repeats exactly.
"""

from dataclasses import dataclass

from bwbb.search.arms import Arm

SEEKING_FIRST, SEEKING_LATER, SEEKING_LAST = 0.5, 0.3, 0.1
"""The share that seeks orders: at first, once that stops paying, and in a NARROW gap."""
NARROW = 3
GRACE = 100
"""Work for which seeking keeps its first share without a gain."""
WINNER_BONUS, RECENT_BONUS = 5, 2
"""Extra weight for the arm that moved the lower bound last, and for others that have. More
exploits a lead, and delays the arm that would win the next candidate."""
LEAST_SHARE = 0.06
"""For a complete strategy of weight 1. One that trails can still be a hundred times the faster."""
GAP_PENALTY = 2
"""For each further open candidate, how much less a descending arm weighs."""
TRUSTED_WORK, LEAST_PROMISE, MOST_PROMISE = 30, 0.5, 6
"""After this work, a tree's guess at its own progress scales its weight, within these limits."""
HOPEFUL, SPENT = 3, 0.03
"""A steering arm's weight is a multiple of all the rest's. It is multiplied by these while it gains
and expects more, and once it expects nothing and another arm leads."""
WIDE, LEAST_WIDTH = 0.12, 0.1
"""Its weight is whole while the gap is this part of the bound, and falls to this as it closes."""


@dataclass(frozen=True)
class Standings:
    arms: list[Arm]
    winner: Arm | None
    work: float
    lowest: int
    highest: int

    def share(self, arm: Arm) -> float:
        """Its part of the work. Unlike a weight, that keeps its meaning as the others change."""
        weight = self._weight(arm)
        share = weight / (weight + sum(self._weight(each) for each in self.arms if each is not arm))
        backs_up = arm.strategy.method.complete and not arm.descending
        return max(share, LEAST_SHARE * min(1, arm.weight)) if backs_up else share

    def _weight(self, arm: Arm) -> float:
        if _climbs(arm):
            return self._climbing(arm)
        gained = max(
            (each.won_at for each in self.arms if not each.strategy.method.proves), default=0
        )
        fading = SEEKING_FIRST * min(1, (GRACE + gained) / self.work) ** 0.5
        seeking = max(SEEKING_LATER if self._gap >= NARROW else SEEKING_LAST, fading)
        rest = max(1, sum(map(self._climbing, filter(_climbs, self.arms)))) / (1 - seeking)
        return rest * (self._steering(arm) if arm.strategy.method.steers else seeking)

    @property
    def _gap(self) -> int:
        return self.highest - self.lowest

    def _climbing(self, arm: Arm) -> float:
        bonus = WINNER_BONUS if arm is self.winner else RECENT_BONUS
        weight = arm.weight * (1 + bonus * (arm.won_at / self.work) ** 0.5)
        if arm.descending:
            weight /= 1 + GAP_PENALTY * self._gap
        if arm.strategy.method.complete and arm.tree and arm.tree.work > TRUSTED_WORK:
            to_go = arm.tree.work / max(arm.tree.progress, 1e-9) - arm.tree.work
            promise = 2 * self.work / (1 + to_go)
            weight *= min(MOST_PROMISE, max(LEAST_PROMISE, promise, promise**0.5))
        return weight

    def _steering(self, arm: Arm) -> float:
        width = max(LEAST_WIDTH, min(1, (1 + self._gap) / (WIDE * self.lowest + 1)) ** 2)
        if arm.is_spent(self.lowest):
            return arm.weight * width * (1 if arm is self.winner else SPENT)
        return arm.weight * width * (HOPEFUL if arm is self.winner else 1)


def _climbs(arm: Arm) -> bool:
    return arm.strategy.method.proves and not arm.strategy.method.steers
