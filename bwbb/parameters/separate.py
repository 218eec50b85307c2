"""Separate orders for rows and columns: the phases of a run, and their annealing."""

from bwbb.parameters import Share

# Each phase takes this part of what is left of the run's limit.

ONE_ORDER_SHARE: Share = 0.15
"""Annealing one order for both rows and columns, which is best for a nearly symmetric pattern."""
BIPARTITE_SHARE: Share = 0.25
"""Annealing the bipartite graph, which finds the shape for the other patterns."""
ANNEALING_SHARE: Share = 0.7
"""Annealing the two orders. The rest goes to the lower bound."""

# The trials.

MIN_TRIAL_PASSES: int = 1500
"""A trial cools for at least this many passes over the entries. Longer trials end narrower."""
TRIAL_GROWTH: float = 0.06
"""A trial takes this part of all the work so far besides."""
PATIENCE: float = 0.5
"""Weighting ends once this part of the cooling's work has passed without a gain."""
LEAN_SPREAD: Share = 0.15
"""The most by which a trial usually shifts the part of the band that lies below the diagonal."""
COOLING_TARGET: Share = 0.97
"""Cooling aims at this part of the best width. Lower pulls harder, and on more entries."""
HOT: float = 0.25
"""The highest first temperature, as a part of the width. It melts the orders."""
WARM: float = 0.01
"""The lowest first temperature, which keeps their shape."""
COLD: float = 0.4
"""The last temperature, in positions of excess. Colder sticks, and warmer drifts."""

# The swaps, as for one order.

WEIGHT_GAIN: int = 32
"""Each pass adds this to the weight of an entry outside the band. More disturbs more."""
PASSES_PER_DECAY: int = 100
"""All weights decay once in this many passes. Rarer decay remembers hard entries for longer."""
SWAP_STEPS_PER_PASS: int = 4
"""The steps spent on swaps for each step of a pass. More leaves the windows staler."""
FOCUSED_SWAPS: int = 300
"""During weighting, this many swaps in 1024 move a row or column with an entry outside the band."""
