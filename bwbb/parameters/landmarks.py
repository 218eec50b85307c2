"""The search on landmarks and clusters, for graphs that are too large for a table of balls."""

from bwbb.parameters import Share

MIN_VERTICES: int = 1500
"""On smaller graphs, shaving every vertex is always ahead."""
WEIGHT: float = 1.0
"""The method's weight in the scheduler, where depth-first search cannot shave."""
WEIGHT_BESIDE_SHAVING: float = 0.1
"""Its weight where depth-first search can shave, and usually wins."""

# The levels. A finer one proves more, in dearer nodes.

FIRST_CLUSTERS: int = 3000
"""The clusters of the first level. Each level doubles them."""
FIRST_LANDMARKS: int = 48
"""The landmarks of the first level. Each level doubles them."""
FIRST_BRANCHING_WORK: float = 80
"""The work for branching on one candidate at the first level. Each level triples it."""
LAST_LEVEL: int = 8
"""The level that is repeated, with new clusters, from then on."""
EVEN_LANDMARKS: Share = 0.25
"""The part of the landmarks that is spread evenly. The rest go where a vertex could still be at an
end."""

# The candidates, as parts of the lower bound above it. A longer stride needs fewer refutations, and
# fails more often.

FIRST_STRIDE: float = 0.2
"""The stride at the start of the first level."""
LEVEL_STRIDE: float = 0.03
"""The stride at the start of each later level."""
LAST_STRIDE: float = 0.02
"""The stride below which the first level gives way to the next."""
LAST_STRIDE_RATIO: float = 1.5
"""Each later level goes on to a stride that is this many times shorter."""

# One node.

LANDMARK_GROWTH: Share = 0.25
"""The landmarks grow by this part between two shavings of the root. Less places them better, and
shaves more often."""
MIN_SHAVING_GAIN: float = 0.25
"""Shaving skips a gain below this part of the candidate, which would lengthen the proof and hardly
shorten the search."""
SCORING_BINS: int = 256
"""The prefixes by which a split is scored. More see a narrow overflow, and take longer."""
