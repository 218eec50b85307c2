"""The finished solvers that this process keeps, for later jobs to start from."""

from collections import deque
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bwbb.sdp.solver import Solver
    from bwbb.sdp.two_ends.iteration import TwoEndsSolver

partitions: "deque[tuple[str, Solver]]" = deque(maxlen=12)
"""The latest solvers of partition models, each with a name for its run, graph and reach."""
two_ends: "dict[str, TwoEndsSolver]" = {}
"""The last solver of the two ends that succeeded, under a name for its run, graph and radius."""
