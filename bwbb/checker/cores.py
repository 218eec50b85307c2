"""How many cores a check may use, and who hears of its progress."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Cores:
    count: int = 1
    progress: Callable[[float], None] = lambda _: None
    """It is called in the caller's thread, with the part of a tree that has been checked."""


ONE_CORE = Cores()
