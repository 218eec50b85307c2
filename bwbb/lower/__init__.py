"""Lower bounds that cost little. docs/certificates.md gives their arguments."""

from collections.abc import Callable, Iterator

from bwbb.graphs.graph import Graph
from bwbb.lower.alpha import alpha_bound
from bwbb.lower.degree import degree_bound
from bwbb.lower.eigenvalue import eigenvalue_bound
from bwbb.lower.gamma import gamma_bound
from bwbb.lower.witnessed import LowerBound

__all__ = ["LowerBound", "cheap_bounds"]


def cheap_bounds(
    graph: Graph, stopping: Callable[[], bool] = lambda: False
) -> Iterator[LowerBound]:
    """Yield the bounds that a connected graph's size allows, cheapest first, not weakest first."""
    if graph.edges:
        yield (degree := degree_bound(graph))
        yield (alpha := alpha_bound(graph))
        if gamma := gamma_bound(graph, max(degree.value, alpha.value), stopping):
            yield gamma
        if not stopping() and (eigenvalue := eigenvalue_bound(graph)):
            yield eigenvalue
