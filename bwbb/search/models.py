"""The partition that a strategy uses for a candidate, and what its model would cost."""

from functools import lru_cache
from math import isqrt

from bwbb.graph import Graph
from bwbb.partition import Partition
from bwbb.sdp.costs import footprint
from bwbb.search.tasks import Strategy

MOST_SDP_BLOCKS = 6
SDP_MEMORY_SHARE, CLAUSE_MEMORY_SHARE = 0.3, 0.15
CLAUSE_BYTES = 200
MOST_CLAUSES = 1_000_000
"""What keeps a formula within the limits of the certificate format."""
MOST_MODEL_VERTICES = 3_000
MOST_TREE_VERTICES = 20_000
CLAUSES_PER_UNIT = 350


@lru_cache(maxsize=1024)
def partition_for(strategy: Strategy, vertices: int, candidate: int) -> Partition | None:
    reach = max(1, min(strategy.detail, candidate))
    blocks = (vertices - 2) * reach // max(1, candidate) + 3
    while blocks > 2 and not Partition.cyclic(vertices, candidate, blocks, reach):
        blocks -= 1
    if strategy.method == "sdp":
        blocks = min(blocks, MOST_SDP_BLOCKS)
    return Partition.cyclic(vertices, candidate, blocks - strategy.fewer, reach)


def entry_cost(
    strategy: Strategy, graph: Graph, candidate: int, memory: int, solver: str
) -> float | None:
    """The least work that could come to anything, or None if there is no model that fits."""
    if strategy.method == "descent":
        return 8 + graph.edges / 1000 if graph.vertices <= MOST_TREE_VERTICES else None
    if graph.vertices > MOST_MODEL_VERTICES:
        return None
    if (partition := partition_for(strategy, graph.vertices, candidate)) is None:
        return None
    if strategy.method == "clauses":
        per_cut = 2 * graph.edges + graph.vertices * (8 + 5 * isqrt(graph.vertices) // 2)
        clauses = (partition.blocks - 1) * per_cut
        room = min(MOST_CLAUSES, CLAUSE_MEMORY_SHARE * memory / CLAUSE_BYTES)
        return 200 + 4 * clauses / CLAUSES_PER_UNIT if clauses <= room else None
    needs = footprint(graph, partition, solver)
    return 600 + needs.work if needs.fits(int(SDP_MEMORY_SHARE * memory)) else None
