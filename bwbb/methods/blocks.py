"""Chooses the partition for the strategies that work on the partition model."""

from dataclasses import dataclass
from functools import lru_cache

from bwbb.methods.interface import Strategy, Subproblem
from bwbb.model.partition import Partition

MAX_VERTICES = 3_000
"""The models of a larger graph take longer to build than they could ever save."""


@dataclass(frozen=True)
class PartitionStrategy(Strategy):
    reach: int
    """The paper's r. A larger reach makes a finer and dearer model."""
    fewer_blocks: int = 0
    """How many blocks fewer than would fit. Each one fewer enlarges the two end blocks."""

    @property
    def stored_settings(self) -> tuple[int, int]:
        return self.reach, self.fewer_blocks


def strategy_of(subproblem: Subproblem) -> PartitionStrategy:
    assert isinstance(subproblem.strategy, PartitionStrategy)
    return subproblem.strategy


def partition_for(subproblem: Subproblem, max_blocks: int = MAX_VERTICES) -> Partition | None:
    """The partition with the most blocks that fit, less the strategy's `fewer_blocks`."""
    strategy, vertices = strategy_of(subproblem), subproblem.component.graph.vertices
    if vertices > MAX_VERTICES:
        return None
    reach = max(1, min(strategy.reach, subproblem.candidate))
    blocks = min(max_blocks, _blocks_that_fit(vertices, subproblem.candidate, reach))
    return Partition.cyclic(vertices, subproblem.candidate, blocks - strategy.fewer_blocks, reach)


@lru_cache(maxsize=1024)
def _blocks_that_fit(vertices: int, candidate: int, reach: int) -> int:
    blocks = (vertices - 2) * reach // max(1, candidate) + 3
    while blocks > 2 and not Partition.cyclic(vertices, candidate, blocks, reach):
        blocks -= 1
    return blocks
