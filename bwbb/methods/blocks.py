"""The partition that a strategy uses. Its detail is the reach."""

from functools import lru_cache

from bwbb.methods.interface import Question
from bwbb.model.partition import Partition

MOST_VERTICES = 3_000


def partition_for(question: Question, most_blocks: int = MOST_VERTICES) -> Partition | None:
    """The most blocks that fit, less the strategy's `fewer`. Each one fewer enlarges the ends."""
    strategy, vertices = question.strategy, question.part.graph.vertices
    reach = max(1, min(strategy.detail, question.candidate))
    if vertices > MOST_VERTICES:
        return None
    blocks = min(most_blocks, _most_blocks(vertices, question.candidate, reach)) - strategy.fewer
    return Partition.cyclic(vertices, question.candidate, blocks, reach)


@lru_cache(maxsize=1024)
def _most_blocks(vertices: int, candidate: int, reach: int) -> int:
    blocks = (vertices - 2) * reach // max(1, candidate) + 3
    while blocks > 2 and not Partition.cyclic(vertices, candidate, blocks, reach):
        blocks -= 1
    return blocks
