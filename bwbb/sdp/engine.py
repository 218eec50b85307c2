"""What ADMM and MOSEK have in common."""

from dataclasses import dataclass
from typing import Protocol

from numpy.typing import NDArray

from bwbb.system.clock import Timeout


@dataclass(frozen=True)
class Point:
    """An approximate solution: Y, the dual's S, and its triangles (kind, i, j, k, multiplier)."""

    primal: NDArray
    slack: NDArray
    triangles: NDArray


class EngineError(Exception):
    """The engine cannot go on. The message says why."""


class LicenceError(EngineError):
    """The engine has no valid licence."""


class Engine(Protocol):
    name: str
    iterations: int
    estimate: float  # What the rigorous bound of `point()` should come to.
    finished: bool  # Converged, or with no accuracy asked for, past hope of a positive bound.

    @property
    def lead(self) -> float:
        """How far above or below 0 the bound lies: about 0.03 for each percent of the candidate."""

    def step(self, timeout: Timeout) -> float:
        """Run one iteration or round, and return its work."""

    def point(self) -> Point: ...

    def factor(self) -> NDArray:
        """R, with Y near RR'."""
