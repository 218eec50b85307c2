"""The options of a search. The command line and the Python API share them."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from bwbb.errors import InputError
from bwbb.parameters import Overrides
from bwbb.system.machine import PROCESS_BYTES, Allowance, available_memory, require_address_space

PRUNERS = ("sdp", "clauses")
SDP_SOLVERS = ("auto", "mosek", "admm")
CLUSTER_WORKER_BYTES = 1_500_000_000
"""The default limit for a cluster's worker, of whose machine we know nothing."""


@dataclass(frozen=True)
class Options:
    time_limit: float | None = None
    work_limit: int | None = None
    """In units of about a millisecond of one core, counted from operations."""
    threads: int = 1
    seed: int = 0
    sdp_solver: str = "auto"
    prune: tuple[str, ...] = PRUNERS
    scheduler: str | None = None
    memory_limit: int | None = None
    gap: float | None = None
    """In percent of the lower bound."""
    check: bool = True
    """Whether a certificate is verified before it is handed over."""

    verbose: bool = False
    interrupt: str = "return"
    """With "raise", a call that Ctrl-C has ended raises KeyboardInterrupt once it has saved."""
    parameters: Overrides = ()
    """Tuned numbers that are overridden for an experiment."""

    patience: float | None = None
    """Work to go on for without a narrower order, besides a multiple of what the last one took."""
    # Tests switch these off, to leave the work to the method under test.
    cheap_bounds: bool = True
    heuristics: bool = True
    depth_first: bool = True
    shaving: bool = True
    only: str | None = None
    """The start of the names of the only strategies that may prove, as for a benchmark."""

    def __post_init__(self) -> None:
        for name in "time_limit", "work_limit", "threads", "seed", "gap":
            value, least = getattr(self, name), 1 if name == "threads" else 0
            if value is not None and not least <= value < math.inf:
                option = name.replace("_", "-")
                raise InputError(f"--{option} must be a number, {least} or more, not {value}")
        if self.memory_limit is not None and self.memory_limit < PROCESS_BYTES:
            least, given = PROCESS_BYTES // 10**6, self.memory_limit / 10**6
            raise InputError(f"--memory-limit must be at least {least}MB, not {given:g}MB")
        if self.sdp_solver not in SDP_SOLVERS:
            choices = ", ".join(SDP_SOLVERS)
            raise InputError(f"--sdp-solver must be one of {choices}, not {self.sdp_solver!r}")
        if self.interrupt not in ("return", "raise"):
            raise InputError(f'interrupt must be "return" or "raise", not {self.interrupt!r}')
        for name in self.prune:
            if name not in PRUNERS:
                raise InputError(f"--prune takes sdp, clauses, both or none, not {name!r}")

    @cached_property
    def memory(self) -> int:
        require_address_space()
        return self.memory_limit or available_memory()

    @property
    def has_limit(self) -> bool:
        """Whether the time or the work is limited."""
        return self.time_limit is not None or self.work_limit is not None

    def is_near_enough(self, lower: int, upper: int) -> bool:
        return self.gap is not None and 100 * (upper - lower) <= Fraction(str(self.gap)) * lower

    def allowance(self, vertices: int, edges: int) -> Allowance:
        if self.scheduler:
            return Allowance.of(self.memory_limit or CLUSTER_WORKER_BYTES, 0, vertices, edges)
        return Allowance.of(self.memory, self.threads, vertices, edges)
