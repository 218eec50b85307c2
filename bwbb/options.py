"""The options of a search. The command line and the Python API share them."""

import math
import os
from dataclasses import dataclass

from bwbb.errors import InputError

PRUNERS = ("sdp", "clauses")
SDP_SOLVERS = ("auto", "mosek", "admm")
ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
"""The environment that keeps every BLAS to one thread."""


def available_threads() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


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

    # Tests switch these off, to leave the work to the method under test.
    cheap_bounds: bool = True
    heuristics: bool = True
    descent: bool = True
    shaving: bool = True

    def __post_init__(self) -> None:
        for name, least in [("time_limit", 0), ("work_limit", 0), ("threads", 1), ("seed", 0)]:
            value = getattr(self, name)
            if value is not None and not least <= value < math.inf:
                option = name.replace("_", "-")
                raise InputError(f"--{option} must be a number, {least} or more, not {value}")
        if self.sdp_solver not in SDP_SOLVERS:
            choices = ", ".join(SDP_SOLVERS)
            raise InputError(f"--sdp-solver must be one of {choices}, not {self.sdp_solver!r}")
        for name in self.prune:
            if name not in PRUNERS:
                raise InputError(f"--prune takes sdp, clauses, both or none, not {name!r}")
