"""A lower bound on the bandwidth, with its evidence."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class LowerBound:
    """`reason` is for people and names no vertex. `witness` is JSON for the checker."""

    value: int
    reason: str
    witness: dict[str, Any]
