"""The search for narrow orders: its trials, force-directed placement, swaps and coarse levels."""

from bwbb.parameters import Share

# When `reorder` stops, if it is given no limit.

REORDER_PATIENCE: float = 2000
"""It goes on for this work without a narrower order. More finds a last gain more often."""
REORDER_STALL_FACTOR: float = 4
"""It also goes on for this many times the work that found its best order, as gains grow rarer."""
REORDER_WORK_PER_VERTEX: int = 30
"""It does at most this work for each vertex, which ends a small graph's run early."""
REORDER_MIN_WORK: int = 200
"""That limit is never lower than this, which costs less than starting the program."""

# The length of a trial. Longer trials end narrower, and explore fewer starts.

MIN_TRIAL_PASSES: int = 300
"""A trial takes at least this many passes over the graph."""
TRIAL_GROWTH: float = 0.12
"""A trial takes up to this part of all the work so far besides."""
FIRST_TRIAL_WORK: float = 350
"""A graph whose shortest trial takes longer first gets one of this work, for an early answer."""
TRIAL_PATIENCE: float = 0.15
"""A trial ends once this part of its length has passed without a gain."""
PLACEMENT_SHARE: Share = 0.5
"""The part of a trial that goes to force-directed placement, which shapes an order but leaves it
rough."""

# The kinds of trial.

TRIAL_ODDS: tuple[float, ...] = (0.36, 0.04, 0.04, 0.26, 0.3)
"""How often each is drawn: place a new start, cool a new start, cool a blend, reheat an elite
order, place an elite order again."""
LARGE_VERTICES: int = 1500
"""A graph of this size is large. A smaller one gains nothing from coarse levels."""
LARGE_TRIAL_ODDS: tuple[float, ...] = (0.5, 0.2, 0.2, 0.1)
"""The same for a large graph's own kinds: place from coarse levels, refine an elite order, refine a
blend, reweight the best."""
FLAT_TEST_WORK: float = 200
"""The kinds without coarse levels suit some large graphs, such as those with hubs. They get this
work early, to find out."""
MAX_FLAT_SHARE: Share = 0.6
"""Their share of the trials, if they have done as well as the coarse levels."""
MIN_FLAT_SHARE: Share = 0.03
"""Their share if they lag, which lets them catch up later."""
FLAT_LAG: float = 1.08
"""They lag when their best order is this many times as wide."""

# Trials on large graphs.

LARGE_REWEIGHTING_SHARE: float = 0.3
"""Edge weighting gains slowly and for long there, so it gets only this part of a trial for each
worthwhile gain."""
MIN_REWEIGHTING_WORK: float = 250
"""It gets at least this work, which is too little to matter."""
PROMISING_RATIO: float = 1.04
"""After refining, only an order within this ratio of the best is worth edge weighting."""
SETTLED_RATIO: Share = 0.985
"""One trial leaves a huge graph's order unsettled. It is refined for as long as that takes it below
this part of its width."""
SETTLING_SLACK: Share = 0.88
"""The first slack of that refining. Less forgets more of the order."""

# The starts of trials.

FRESH_SLACKS: tuple[float, float] = (0.0, 0.5)
"""The range of the first slack for a new start, as parts of the bandwidth. Less slack forgets more
of the start."""
ELITE_SLACKS: tuple[float, float] = (0.3, 0.95)
"""The same for an elite order."""
HOT: float = 0.5
"""The first temperature that melts an order, as a part of the bandwidth."""
WARM: float = 0.04
"""The first temperature that keeps an order's shape."""
PIN_CHANCE: Share = 0.75
"""How often a start pins a hub, which explores more and finishes less."""
PIN_DISPLACEMENT: float = 0.3
"""The standard deviation of a pinned hub's move, as a part of the bandwidth. More leaves the old
shape sooner."""
ELITE_ORDERS: int = 4
"""The orders that are kept to start from. More keep more shapes alive, and give each less work."""
BLEND_RATIO: float = 1.05
"""Only orders within this ratio of the best are blended. A wider one spoils the mean."""

# Swaps.

COLD: float = 0.7
"""The last temperature of cooling, in positions of excess. Colder sticks, and warmer drifts."""
REWEIGHTING_TEMPERATURE: float = 0.4
"""The temperature during edge weighting, with the same trade."""
BEST_TRIAL_PATIENCE: float = 6
"""A trial that is as narrow as the best order waits this many times longer for a gain."""
NEAR_RATIO: float = 1.05
"""A trial's first gain is worthwhile if it comes within this ratio of the best order."""
WORTHWHILE_RATIO: Share = 0.996
"""A later gain is worthwhile if it takes the trial below this part of its own width."""
EDGE_WEIGHT_GAIN: int = 32
"""During edge weighting, each pass adds this to the weight of an edge that is too long. More leaves
a local minimum sooner, and disturbs more."""
PASSES_PER_DECAY: int = 100
"""All weights decay once in this many passes. Rarer decay remembers hard edges for longer."""
SWAP_STEPS_PER_PASS: int = 4
"""The steps spent on swaps for each step of a pass. More leaves the windows staler."""
FOCUSED_SWAPS: int = 300
"""During edge weighting, this many swaps in 1024 move an end of an edge that is too long. The
others make room."""

# Force-directed placement.

STIFFNESS: Share = 0.65
"""The part of its excess length that an edge takes up in a round. More is faster, and then
unstable."""
ROUNDS_PER_RANKING: int = 4
"""Ranking costs about as much as a round. With more rounds between two, the vertices bunch up
more."""
RANK_PUSH: Share = 0.2
"""The part of the way to its rank that a vertex is moved. More keeps the vertices evenly spaced,
and then makes them oscillate."""
RANK_IMPULSE: Share = 0.7
"""The part of that way that its new velocity covers by the next ranking, with the same trade."""
RANK_BINS: int = 200
"""Ranks are interpolated in this many bins to a bandwidth. Fewer are quicker, and rougher."""
DAMPED_SLACKS: tuple[float, float] = (0.5, 0.9)
"""The first slacks to which DAMPINGS apply. Between them it is interpolated."""
DAMPINGS: tuple[float, float] = (40, 12)
"""How many times motion dies down in a run. Much slack stirs up less, and with less damping a pull
carries farther."""
MIN_FRICTION: Share = 0.01
"""The least part of its velocity that a vertex loses in a round, so that a long run is stable."""
MAX_FRICTION: Share = 0.15
"""The most that it loses, so that a short run still moves."""
TENSION_GAIN: float = 2
"""A long edge builds up tension, as a Lagrange multiplier would, at this multiple of the friction.
More feeds oscillations."""
TENSION_LEAK: Share = 0.25
"""The tension leaks at this part of its gain, which bounds it."""
UNPINNED_SLACK: Share = 0.7
"""A pinned hub is let go at this slack. Later holds the new shape, and leaves less time to
settle."""
LAST_SLACK: Share = 0.99
"""The slack at which a run ends, where only the longest edges pull."""
SLACK_POWER: float = 2.5
"""A higher power spends more of a run near the last slack, and less on the shape."""
MIN_STAGES: int = 6
"""Slack and noise change between stages. More stages follow the schedule more closely, and cost
more calls."""
FINE_STAGES: int = 30
"""The stages of a run that can afford them."""
MIN_STAGE_WORK: float = 0.1
"""A run can afford a stage for each such amount of work."""
MAX_STAGE_RANKINGS: int = 10
"""A stage has at most this many rankings, so that noise stays frequent in a long run."""
MAX_STAGE_WORK: float = 30
"""A stage takes at most this work, so that a time limit can act."""
MIN_RANKINGS: int = 30
"""A run has at least this many rankings. A shorter one would not come to rest."""
SHUFFLE_BLOCK: int = 4096
"""Edges are shuffled in blocks of this size, so that one need not wait for the last, yet stays near
it in memory."""

# Coarse levels.

TWINS_DEGREE: float = 5
"""Twins are sought from this mean degree. Sparser graphs seldom have many."""
TWINS_LEFT: Share = 0.7
"""Twins are merged if at most this part of the vertices is then left."""
FIRST_RADIUS: float = 1.5
"""The least radius of the finest clusters. Larger saves a level, and leaves more to the finest."""
RADIUS_RATIO: float = 2.5
"""The ratio of the radii from level to level, with the same trade."""
HURRIED_PASSES: int = 150
"""With less work than this many passes over the graph, every other level is left out."""
FEW_CLUSTERS: int = 4000
"""Coarsening ends at this many clusters. Coarser levels are quicker, and less like the graph."""
FEW_RADII: int = 12
"""Coarsening also ends when only this many radii fit across the graph."""
FLAT_CHANCE: Share = 0.25
"""Clusters can favour the wrong shape, so this part of the runs does without them, if it has the
work."""
FLAT_ROUNDS: float = 4
"""It has the work if it has this many rounds for each edge across the graph."""
COARSEST_SHARE: Share = 0.3
"""The part of a trial for the starts on the coarsest level. More finds a better shape, and finishes
it less."""
BETWEEN_SHARE: Share = 0.2
"""The part of a trial for the levels between the coarsest and the finest."""
START_ROUNDS: int = 1500
"""The rounds of one start. Longer runs leave work for fewer starts."""
REFINING_ROUNDS: int = 800
"""The rounds of one placement on a finer level, with the same trade."""
START_SLACK: Share = 0.3
"""The first slack of a start. Less forgets more."""
REFINING_SLACK: Share = 0.5
"""The first slack on a finer level."""
START_NOISE: float = 0.3
"""The most noise in a start. Noise lets the graph's branches change sides, and blurs the result."""
SPECTRAL_WORK: float = 50
"""The starts need this much work to pay for the eigensolver."""
SPECTRAL_SHARE: Share = 0.3
"""The part of the starts that is then spectral. The others follow distances."""
SPECTRAL_MODES: int = 3
"""The eigenvectors that a spectral start mixes. More give more variety, and worse starts."""
SPECTRAL_ITERATIONS: int = 15
"""The eigensolver's iterations. A start needs only the rough shape."""

# The direct orders.

CUTHILL_MCKEE_VISITS: int = 1_500_000
"""The vertices and edge ends that all of Cuthill-McKee's sweeps may visit: about the cost of
importing SciPy, which a larger graph uses."""
CUTHILL_MCKEE_ROOTS: int = 16
"""The most roots that it tries. More seldom give a narrower order."""
GPS_FAR_ENDS: int = 4
"""Gibbs, Poole and Stockmeyer try every vertex of the last level as the far end, at a search each.
This many, spread over its degrees, are nearly as good."""
FIEDLER_DENSE_VERTICES: int = 200
"""Up to this many vertices, dense algebra finds the Fiedler vector sooner."""
FIEDLER_TOLERANCE: float = 1e-4
"""The residual to reach, as a part of a bound on the eigenvalue. Finer hardly changes the order."""
FIEDLER_MAX_ITERATIONS: int = 300
"""The iterations after which the vector is taken as it is."""
FIEDLER_SMOOTHING: Share = 0.7
"""The damping of the preconditioner's Jacobi steps. Undamped steps do not smooth."""
FIEDLER_CORRECTION: float = 1.5
"""A cluster moves as one, which makes it too stiff, so its correction is scaled up by this."""
