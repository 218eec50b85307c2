"""Clause learning on the partition model."""

REGULAR_WEIGHT: float = 2
"""The weight of each arm in the scheduler, if all vertices have the same degree. Clause learning
wins on symmetric families and on sparse expanders."""
WEIGHT: float = 0.05
"""The weight on other graphs. Over 135 from applications, it raised no bound."""
WORK_BEFORE_SYMMETRY: float = 300
"""A node gets this work before it is split just to use its symmetry. A split loses what CaDiCaL has
learnt."""
SPLIT_VERTICES: int = 24
"""The vertices among which a split is chosen. More find a better one, for two propagations each."""
MAX_INHERITED_LEMMAS: int = 40_000
"""A resumed solver is given this many of the shortest lemmas. CaDiCaL never forgets a clause that
it was given, so more slow it down."""
BISECTION_TRIES: int = 3
"""The attempts at each halving of the counting order. More find tighter clusters, and delay the
start."""
FIRST_STRIDE_DIVISOR: int = 8
"""A new arm starts the gap divided by this above the lower bound, as each formula is dear to
build."""
MIN_SOLVING_WORK: float = 200
"""The work that is expected of any formula besides building it. More delays clause learning on
small graphs."""
MIN_CONFLICTS: int = 50
"""The fewest conflicts for one call of CaDiCaL, which restarts at each call."""
MIN_ROOT_ORBIT: int = 4
"""The root is split on the first block if its vertex has this many other images. With fewer,
keeping a hub in the left half prunes more."""
