"""The scheduler: how the work on one component is cut into tasks and shared among the arms."""

from bwbb.parameters import Share

# The length of a task.

TASKS_PER_RUN: float = 25
"""A task takes the run's work so far, divided by this and by the number of cores. Shorter tasks
react sooner to a new bound, and cost more to hand out."""
MIN_TASK_WORK: float = 6
"""The shortest task. Handing one out costs about a unit of work."""
MAX_TASK_WORK: float = 500
"""The longest task. A new bound takes this long to reach every core."""
EDGES_PER_MIN_WORK: float = 2000
"""A task takes at least one unit for this many edges, to outweigh sending an order to a worker."""

# When a node that keeps a solver is split.

SPLIT_AFTER_WORK: float = 20_000
"""A node is split after this work. Later keeps more of what its solver has learnt, and lets its
memory and its proof grow."""
SPLIT_AGAIN_AFTER_WORK: float = 4_000
"""The limit for a node that is at least as large as one that has already had to be split."""

# When an arm starts.

TOP_ARM_DELAY: float = 2500
"""An arm on the top candidate waits for this work, divided by its weight, so that branching
statistics exist. Its tree is the largest, so its first splits matter most."""
ENTRY_DELAY: float = 0.3
"""An arm with a model to build waits until its share of the work would have paid for this part of
the model's cost, so that a short run or an easy graph never builds it."""
SUCCESSOR_GAIN: float = 1.03
"""A strategy that takes over from an exhausted one is expected to get this many times as far. If
that is below the lowest open candidate, it starts exhausted too. If not, it starts at that
candidate."""

# The stride of an arm that climbs: longer strides skip candidates, and risk one that cannot be
# refuted.

CHEAP_REFUTATION: Share = 1 / 5
"""A refutation that took less than this part of the arm's work so far doubles the stride."""
RETREAT_AFTER: float = 1 / 3
"""The arm retreats to a smaller candidate once an attempt has taken this part of its earlier
work."""

# Annealing's share of the work that it and the climbing arms do.

ANNEALING_FIRST_SHARE: Share = 0.5
"""The share at first, and after each narrower order. More finds orders sooner and proofs later."""
ANNEALING_LATER_SHARE: Share = 0.3
"""The share falls to this while annealing finds nothing."""
ANNEALING_LAST_SHARE: Share = 0.1
"""The share falls to this when the gap is narrow, as the trees will then settle it."""
NARROW_GAP: int = 3
"""A gap is narrow when at most this many candidates are open."""
ANNEALING_GRACE: float = 100
"""The work for which annealing keeps its first share without finding anything."""
SEARCH_PATIENCE: float = 4
"""Depth-first search begins to cede its weight once the run has done this many times the work that
it had at the search's last refutation. One candidate often takes that much more than the last."""
SEARCH_GRACE: float = 100
"""This work is added to that, for a search that has refuted nothing yet."""
MAX_CEDED_SHARE: Share = 0.8
"""The most that it cedes. More would starve a tree that is merely large."""

# The weights of the arms that climb or hold the top candidate.

WINNER_BONUS: float = 30
"""Extra weight for the arm that raised the lower bound last. More exploits a lead, and delays the
arm that would win the next candidate."""
MIN_SHARE: Share = 0.04
"""The least share of a climbing arm of weight 1 or more. A lighter one gets less in proportion. One
that trails on easy candidates can still be a hundred times faster on the next."""
TRUSTED_ESTIMATE_WORK: float = 30
"""After this work, a tree's estimate of its progress scales its arm's weight. Earlier estimates are
mostly noise."""
MIN_PROGRESS_FACTOR: float = 0.25
"""The factor for a tree that looks endless. Less would starve a tree whose estimate is wrong."""
MAX_PROGRESS_FACTOR: float = 30
"""The factor for a tree that looks nearly closed. More would let a wrong estimate take over the
run."""

# The weights of the arms that pick their own candidates, as multiples of the others' total.

LEADING_FACTOR: float = 3
"""The factor while such an arm raised the bound last, and expects to do so again."""
EXHAUSTED_FACTOR: float = 0.03
"""The factor once it expects nothing, and another arm has raised the bound since."""
WIDE_GAP: float = 0.12
"""It has its whole weight while the gap is at least this part of the lower bound, as these methods
gain most far below the optimum."""
NARROW_GAP_FACTOR: Share = 0.1
"""The factor to which its weight falls as the gap closes."""

# When worker processes start.

IN_PROCESS_WORK: float = 5000
"""For this work on each core, one slot is a thread of the coordinator's process. Moving it to a
worker costs half a second of imports. Staying lets CaDiCaL hold up the coordinator."""
IN_PROCESS_VERTICES: int = 5000
"""On a graph of this size that thread stays: its job would lose seconds in moving, and no method
that runs there has a step so long that it would have to be killed."""
WORKERS_AFTER_WORK: float = 15
"""The other cores' workers are started after this work. Sooner slows down an easy graph, and later
leaves cores idle."""
