"""The cheap bounds. More effort finds better ones, and delays the start of every run."""

from bwbb.parameters import Share

ALPHA_STEPS: int = 12_000_000
"""The steps of breadth-first search in which alpha looks for its centre."""
GAMMA_WHOLE_GRAPH_STEPS: int = 900_000_000
"""The operations on words that gamma may spend on the whole graph. On a large one with hubs nothing
else comes near."""
GAMMA_CORE_STEPS: int = 15_000_000
"""The operations on words up to which gamma goes on to ever smaller cores."""
GAMMA_PEELED_SHARE: Share = 0.15
"""The part of a core that is peeled off for the next. Less misses fewer good cores, and takes more
rounds."""
EIGENVALUE_MAX_VERTICES: int = 1100
"""The largest graph that gets a dense eigendecomposition."""
