"""The k-partition SDP: which relaxations are solved, and how ADMM and MOSEK solve them."""

from bwbb.parameters import Negative, Share

# Which partition the search uses.

MAX_BLOCKS: int = 7
"""The most blocks for a reach of 1. With more, the band is so narrow that the SDP is weak for its
cost."""
BLOCKS_PER_REACH: int = 3
"""Each further unit of reach allows this many more blocks."""
MIN_END_BLOCK: float = 0.15
"""End blocks smaller than this part of the candidate hold so little that one block fewer does
better."""
MIRRORED_ORDER: int = 2500
"""From this order on, the sizes are made a palindrome. That halves ADMM's matrices, and loses a
third of a unit of the bound."""

# The SDP's place in the scheduler.

MAX_WEIGHT: float = 1.5
"""The weight on a band that is a quarter of the graph or more. With more, a wide band gets its
bound sooner, and an easy graph that has one closes later."""
MIN_BREADTH: Share = 0.005
"""The part of that weight that is left on a very narrow band."""
MIN_SOLVING_WORK: float = 600
"""The work that is expected of any relaxation besides its iterations, mostly for importing
SciPy."""
FIRST_STRIDE: float = 0.08
"""The first candidate lies this part above the lower bound. Higher saves steps where the SDP is
strong."""

# The next candidate.

STRIDE_PER_LEAD: float = 0.35
"""The part by which a candidate was too low or too high, for each unit of the solver's lead,
which is its estimate of the bound as a part of the dual's size."""
QUICK_STRIDES: tuple[tuple[int, float], ...] = ((20, 0.04), (30, 0.025), (45, 0.012))
"""After a refutation within so many iterations, the candidate grows by at least this part. A quick
refutation ends before its lead is known."""
SOLVED_LEAD: Negative = -0.2
"""The lead that is assumed when annealing shows that a model has a solution."""
MAX_RETREAT: Share = 0.5
"""One failed root lowers the candidate by at most this part."""

# The effort for one node.

ROOT_ITERATIONS: int = 400
"""The iterations after which a root is split. More prove fainter bounds."""
NODE_ITERATIONS: int = 200
"""The same for other nodes, which start warm."""
MAX_ANNEALING_WORK: float = 200
"""The most work spent on looking for a solution of a root's model, which would show that the SDP is
useless."""
CHECKPOINT_WORK: float = 5_000
"""The work between two saves of an unfinished root, which is what a killed run loses."""
CHECKPOINT_COST_RATIO: float = 10
"""That work is at least this many times what a save costs."""
MAX_CHECKS: int = 5
"""A solve ends after this many rigorous checks that fell short. Each costs as much as tens of
iterations."""
PATIENT_ACCURACY: float = 0.005
"""The accuracy of the last, patient solve of `bound`. Finer finds fainter bounds."""
PATIENT_ITERATIONS: int = 500
"""The most iterations of that solve."""

# Annealing on minPart, whose value is an upper bound.

BOUND_ANNEALING_WORK: float = 0.3
"""The work for each vertex in `bound`, where only a value of zero matters."""
RELAX_ANNEALING_WORK: float = 6
"""The work for each vertex in `relax`, which reports the value."""
MIN_PART_STAGES: int = 32
"""The temperatures of one run. More cool more evenly."""
MIN_PART_WARM: float = 0.3
"""The first temperature of a run from a breadth-first order. Hotter forgets that order."""
MIN_PART_COLD: float = 0.1
"""The last temperature of every run. Colder spends more moves frozen."""

# ADMM's timetable, in iterations.

ESTIMATE_EVERY: int = 5
"""The bound is estimated this often. An estimate costs about an iteration."""
SEPARATE_EVERY: int = 40
"""Violated triangle inequalities are added this often. Each round unsettles the next few
iterations."""
BALANCE_EVERY: int = 25
"""The penalty is balanced between the residuals this often, which unsettles them too."""
COLD_ITERATIONS: int = 20
"""From a cold start the rank is high and soon falls, so it is capped for this long."""
COLD_RANK: int = 130
"""That cap. A lower one is faster, and misleads for longer."""

# When ADMM stops.

CONVERGED_ESTIMATES: int = 8
"""The value has converged when this many estimates in a row agree with it. Fewer may agree by
chance."""
FEASIBLE_RESIDUAL: float = 1e-3
"""A smaller residual shows that the model has a solution, and so no positive bound."""
CLAIMED_SHARE: Share = 1 / 8
"""When only the sign matters, this part of a hopeful estimate is tried as the bound. Less is
confirmed more often, and leaves less room for rounding."""
TREND_ESTIMATES: int = 3
"""The rise of the bound is measured over at least this many estimates."""
SMALL_TREND_ESTIMATES: int = 5
"""The same for a small order, which can afford to wait while a symmetric graph's estimates stand
still."""
SMALL_ORDER: int = 800
"""An order below this is small."""
OPTIMISM: float = 2
"""A positive bound is given up when this many times the latest rise would not reach zero. More
proves fainter bounds, and wastes more on hopeless ones."""
MIN_ITERATIONS: int = 35
"""Nothing is given up sooner, as the first estimates say little."""

# ADMM's penalty when only the sign matters. A tiny penalty in effect forbids far edges, which finds
# the sign soonest, but not the value.

SIGN_COLD_PENALTY: float = 0.1
"""The first penalty from a cold start. Higher settles the primal first."""
SIGN_WARM_PENALTY: float = 0.03
"""The first penalty from a warm start. Higher forgets more of the dual."""
SIGN_PENALTY_OFFSET: int = 15
"""The penalty falls as (iteration + offset) ** -power. A larger offset starts that fall more
gently."""
SIGN_PENALTY_POWER: int = 3
"""A higher power gives the dual more momentum."""
SIGN_MIN_PENALTY: float = 0.0002
"""The penalty stops falling here, before float32 loses the primal."""
SIGN_STEP: float = 1.9
"""The over-relaxation. Longer steps are faster, and 2 is the limit of convergence."""
SIGN_BLOCK_SCALING: float = 1
"""How far the entries of small blocks are scaled up, so that their errors are mended as soon as the
others'."""

# The same, when the value matters.

VALUE_COLD_PENALTY: float = 10
"""As SIGN_COLD_PENALTY."""
VALUE_WARM_PENALTY: float = 2
"""As SIGN_WARM_PENALTY."""
VALUE_PENALTY_OFFSET: int = 100
"""As SIGN_PENALTY_OFFSET."""
VALUE_PENALTY_POWER: int = 5
"""As SIGN_PENALTY_POWER."""
VALUE_MIN_PENALTY: float = 0.5
"""The penalty stops falling here, and balancing takes over."""
VALUE_STEP: float = 1.7
"""As SIGN_STEP."""
VALUE_BLOCK_SCALING: float = 0.3
"""As SIGN_BLOCK_SCALING."""
BALANCING_FACTOR: float = 1.3
"""One balancing multiplies or divides the penalty by this. More reacts sooner, and overshoots."""
MIN_BALANCED_PENALTY: float = 0.1
"""Balancing lowers no penalty below this, where the primal would stall."""
MAX_BALANCED_PENALTY: float = 100
"""Balancing raises no penalty above this, where the dual would stall."""

# ADMM's projections.

CONSTANT_SCALE: float = 1.5
"""The scale of Y's first row. A larger one mends the errors of the vertices' marginals first."""
MAX_BLOCK_SCALE: float = 4
"""The largest scale of a small block. More would neglect the large ones."""
EIGENVECTOR_RATIO: float = 1.5
"""The eigenvectors that are followed for each one in use. More follow a rising rank sooner, and
cost more."""
SPARE_EIGENVECTORS: int = 8
"""The eigenvectors that are followed besides, for a rank that is near zero."""
EIGENVECTOR_WARM_UPS: int = 2
"""The Krylov steps before the first iteration. Fewer spoil a warm start."""
MIN_THREADED_ORDER: int = 2000
"""Below this order, two BLAS threads measure slower than one even on an idle machine."""

# Cutting planes.

TRIANGLE_PASSES: int = 3
"""The passes over the triangle inequalities in one iteration. More enforce them more exactly."""
NEW_TRIANGLES_PER_ROW: int = 10
"""The triangles that one round adds, for each row of Y. More need fewer rounds, and slow each
iteration."""
MIN_TRIANGLE_ROUNDS: int = 4
"""ADMM may stop after this many rounds, though some triangle is still violated."""
MAX_TRIANGLES_PER_ROW: int = 100
"""The most triangles that are kept, for each row of Y."""
