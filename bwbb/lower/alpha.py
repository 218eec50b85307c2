"""Caprara and Salazar-González's alpha: a ball of radius h spans at most 2hK + 1 positions."""

import numpy as np
from numpy.typing import ArrayLike

from bwbb.graphs.distances import ball_sizes, distances
from bwbb.graphs.graph import Graph
from bwbb.lower.witnessed import LowerBound
from bwbb.parameters import cheap_bounds as tuned


def alpha_bound(graph: Graph) -> LowerBound:
    """Try every centre, or on a large graph a spread of them and then those near the best."""
    size = graph.vertices
    tries = max(1, tuned.ALPHA_STEPS // (size + 2 * graph.edges))
    if size <= 2 * tries:
        _, centre, radius, members = _densest(graph, np.arange(size))
    else:
        spread = np.linspace(0, size - 1, tries + 2).astype(np.int32)[1:-1]
        best = _densest(graph, [*spread, graph.degrees.argmax()])
        if tries > 1:
            nearest = np.argsort(distances(graph, best[1]), kind="stable")[1:tries]
            best = max(best, _densest(graph, nearest))
        _, centre, radius, members = best
    witness = {"kind": "alpha", "centre": centre, "radius": radius}
    reason = f"{members} vertices within distance {radius} of one vertex"
    return LowerBound(-((1 - members) // (2 * radius)), reason, witness)


def _densest(graph: Graph, centres: ArrayLike) -> tuple[float, int, int, int]:
    """The density, centre, radius and size of the best ball around one of `centres`."""
    # Only in a long thin graph is a wider ball denser, and then barely.
    widest = min(graph.vertices, 4 * int(graph.vertices**0.5))
    sizes = ball_sizes(graph, centres, widest)[:, 1:]
    density = (sizes - 1) / np.arange(1, widest + 1)
    row, column = divmod(int(density.argmax()), widest)
    centre = int(np.asarray(centres)[row])
    return float(density[row, column]), centre, column + 1, int(sizes[row, column])
