"""The SDP of the two ends: its radii and candidates, and its ADMM."""

from bwbb.parameters import Negative, Share

# Which radius and candidate are tried next.

RADII: int = 2
"""The number of radii that are tried, from the largest. Smaller ones give weaker, dearer models."""
MIN_END_SHARE: Share = 0.04
"""A radius must leave each end this part of the vertices. Shaving already sees what smaller ends
do."""
UNTRIED_GAIN: float = 0.03
"""A radius that has not been tried is expected to raise the bound by this part. More tries it
sooner, before the present radius has been taken to its limit."""
STRIDE: float = 0.08
"""After a quick refutation, the candidate grows by this part. More needs fewer steps, and ends in a
costlier failure."""
QUICK_ITERATIONS: int = 20
"""A refutation that took longer than this is near the limit, and shortens the stride."""
RETREAT_PER_LEAD: float = 0.6
"""After a failure, the candidate falls by this part for each unit of the solver's negative lead."""
MAX_RETREAT: Share = 0.3
"""One failure lowers the candidate by at most this part."""
BICLIQUE_LEAD: Negative = -0.1
"""The lead that is assumed when local search finds a biclique."""
BICLIQUE_STARTS: int = 4
"""The starts of that local search. More spare more hopeless solves, and delay the others."""
BICLIQUE_ROUNDS: int = 8
"""The rounds of each start, with the same trade."""
MIN_PARALLEL_VERTICES: int = 1500
"""From this size, an iteration takes two cores. On less, two threads mostly wait for each other."""

# The iteration.

CONSTANT_SCALE: float = 0.3
"""The scale of the constant's row, over the root of an end's size. A larger one mends the errors of
the vertices' marginals first."""
STEP: float = 1.9
"""The over-relaxation. Longer steps are faster, and 2 is the limit of convergence."""
MOMENTUM_OFFSET: int = 15
"""The dual grows as (iteration + offset) ** power. A larger offset starts that more gently."""
MOMENTUM_POWER: float = 2.5
"""A higher power finds a clear proof sooner, and makes a faint one swing."""
WARM_DUAL_WEIGHT: float = 3
"""A warm start takes this many times the earlier dual, without its growth. More trusts the dual
further, which helps after a short stride and misleads after a long one."""

# The eigenvectors that are followed.

EIGENVECTOR_RATIO: float = 1.25
"""The vectors followed for each one in use. More follow a rising rank sooner, and cost more."""
SPARE_EIGENVECTORS: int = 16
"""The vectors that are followed besides, for a rank that is near zero."""
SPARE_SHARE: Share = 0.01
"""This part of the order is followed besides, as a large matrix has many eigenvalues near zero."""
RESIDUAL_SHARE: Share = 0.5
"""The part of the vectors that one Krylov step improves. More is closer to an exact projection."""
COLD_ITERATIONS: int = 12
"""From a cold start the rank is high and soon falls, so it is capped for this long."""
COLD_RANK_SHARE: Share = 0.06
"""That cap, as a part of the order. A lower one is faster, and misleads for longer."""
MIN_COLD_RANK: int = 80
"""The cap is never below this, which costs little at any order."""

# When it stops.

ESTIMATE_EVERY: int = 3
"""The margin is estimated once in this many iterations, at a third of the cost of one."""
LANCZOS_STEPS: int = 25
"""The steps that confirm a positive estimate. Fewer let more proofs be tried in vain."""
MIN_ITERATIONS: int = 27
"""Nothing is given up sooner, as the first estimates swing."""
MIN_COLD_ITERATIONS: int = 45
"""The same from a cold start, where the lead can stand still for long and then leap."""
TREND_ESTIMATES: int = 4
"""The rise of the lead is measured over at least this many estimates."""
OPTIMISM: float = 2
"""A proof is given up when this many times the latest rise would not reach zero. More proves
fainter bounds, and wastes more on hopeless ones."""
SWING: float = 0.6
"""The lead swings, so it is given the benefit of this divided by the number of iterations. More
gets the last unit or two of the bound, by long runs that mostly fail."""
STRIDE_ITERATIONS: int = 60
"""A candidate above the lowest is given up after this many, as a smaller one is then quicker to
refute. Late iterations are also the dearest, since the rank has grown."""
MAX_ITERATIONS: int = 150
"""A proof is given up after this many iterations in any case."""
