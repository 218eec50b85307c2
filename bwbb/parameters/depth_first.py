"""Depth-first search: strong branching, its statistics, restarts and probing."""

from bwbb.parameters import Share

# The strategies' weights in the scheduler.

STRONG_BRANCHING_WEIGHT: float = 10
"""The weight of pure strong branching, which wins on most graphs. On a regular graph, the
strategy that fills one end first has it too."""
END_FILLING_WEIGHT: float = 0.4
"""The weight of the two strategies that fill an end first: enough to show where they win."""
UNSHAVED_WEIGHT: float = 0.02
"""The weight of each on a graph that is too large to shave, where they seldom prove anything."""
WORK_BEFORE_SYMMETRY: float = 15
"""A root gets this work before automorphisms are sought, since most roots need no more."""
MIN_SHAVING_WORK: float = 50
"""Shaving a single node may overrun a shorter task up to this work, as each pause costs a row in
the cache."""

# Which splits strong branching tries.

MAX_SPLITS: float = 5
"""The splits tried for the most promising vertex, besides the least for any. More give smaller
trees and dearer nodes."""
MIN_SPLITS: float = 0.1
"""The mean number of splits tried for the least promising vertex, which keeps its pseudocost
fresh."""
MIN_SPLITS_NEAR_ROOT: float = 8.0
"""The same near the root, where a dearer choice pays."""
NEAR_ROOT_SHARE: Share = 1 / 500
"""A node is near the root if it is estimated to hold this part of the tree."""
WINDOW_MARGIN: Share = 0.08
"""No split is tried in this part at either end of a window, as its children would be too uneven."""
ACTIVITY_PROMISE: float = 20
"""A vertex's activity times this counts as its promise. More tries more splits of the vertices that
have lately closed nodes."""

# How strong branching scores a split.

PREFIXES_PER_BAND: int = 4
"""The prefixes that are watched in every band of K positions. More score a child better, and more
slowly."""
MAX_PREFIXES: int = 40
"""The most prefixes that are watched at each end, which bounds the cost on a long order."""
ACTIVITY_WEIGHT: float = 6
"""A split's score is multiplied by 1 + this * its vertex's activity. More stays with the vertices
of the present conflict."""
LASTING_WEIGHT: float = 0.7
"""A prefix's constraint weight is its recent one, plus this times its lasting one. More suits the
whole tree better, and the present corner less."""

# How fast the branching statistics follow the search. Faster tracks the present subtree, and slower
# averages out luck.

PSEUDOCOST_RATE: Share = 0.2
"""How far one node's scores move a vertex's pseudocost."""
ACTIVITY_RATE: Share = 0.005
"""How far one failed child moves a vertex's activity. Much faster, and a few vertices take all the
splits."""
CONSTRAINT_WEIGHT_RATE: Share = 0.03
"""How far one failure moves the recent constraint weights."""
LASTING_WEIGHT_RATE: Share = 0.0003
"""How far it moves the lasting ones."""
MIN_CONSTRAINT_WEIGHT: float = 0.01
"""The weight to which a prefix decays when it causes no failure, which keeps it in view."""
CONSTRAINT_WEIGHT_SPREAD: Share = 0.07
"""Prefixes whose lengths differ by this part of the candidate share a failure, since the next will
seldom be at the very same length."""

# When a dive is taken back.

STALLED_SPLITS: int = 6
"""A split has stalled if this many are open under it, and less is closed there than a child at that
depth holds. Fewer would take back dives that are merely large."""
RESTART_NODES: int = 1200
"""A stalled split is taken back after this many nodes. Fewer teach the statistics too little."""
RESTART_GROWTH: float = 0.5
"""It also waits for this many times the nodes that its job has already taken back."""
MAX_HELD_WORK: float = 2000
"""After this work, a search is handed over even if it has stalled. Until then no other core can
help with it, and a run that stops loses it."""

# Where probing runs.

PROBING_TREE_STEPS: float = 1e13
"""A second child is probed if the whole tree would take this many steps, some hours, at its
sibling's pace. On easier trees probing is a threefold loss."""
PROBING_ALLOWANCE: float = 0.5
"""The budget for probing a node is this * its sibling's steps - PROBING_DEDUCTION."""
PROBING_DEDUCTION: int = 100_000
"""Steps deducted from that budget, so that no node is probed whose sibling was cheap."""
PROBING_SUCCESS_TARGET: Share = 0.45
"""Every such node is probed while probing closes this part of them. Below it, the rate falls
steeply."""
MIN_PROBING_RATE: float = 0.1
"""The part of such nodes that is probed even without success, to notice when it pays again."""
PROBING_SUCCESS_RATE: Share = 0.1
"""How far one probed node moves the estimate of success."""

# Which probes are tried.

FIRST_PROBE_SHARE: Share = 0.05
"""The part of a window that the first probe covers. Each one that fails doubles it. A wider probe
removes more, and fails less often."""
FULL_PROBE_GAIN: Share = 1 / 20
"""A vertex whose probes remove this part of all windows is rated 1."""
PROBE_RATING_RATE: Share = 0.2
"""How far one vertex's probes move its rating."""
MIN_PROBE_RATING: Share = 0.01
"""The least rating that is worth a probe. Lower probes more vertices in vain."""
PROBE_RATING_RECOVERY: Share = 0.0005
"""Each probed node adds this to every rating, so that no vertex is given up for good."""
PROBE_RETRY_RATE: float = 15
"""A vertex that has been probed at a node is due again once the windows have shrunk by one part in
this many."""
FIRST_PROBE_RATING: Share = 0.3
"""The rating of a vertex that has never been probed. Higher explores for longer."""

# The search for automorphisms, which may give up at the cost of speed alone.

MAX_SYMMETRY_VERTICES: int = 1500
"""On larger graphs only twins and reversal are used, as colour refinement would cost more than many
nodes."""
MAX_SYMMETRY_FAILURES: int = 8
"""The search for an orbit ends after this many images that looked alike and were not."""
MAX_SYMMETRY_GUESSES: int = 40
"""The colourings tried for one automorphism. More help on highly regular graphs."""
