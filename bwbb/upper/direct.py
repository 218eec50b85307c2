"""The methods that build one order and stop. Each loads its libraries only when it is called."""

from collections.abc import Callable

import numpy as np

from bwbb.graphs.graph import Graph, Integers
from bwbb.upper.cuthill_mckee import cuthill_mckee


def _gibbs_poole_stockmeyer(graph: Graph) -> Integers:
    from bwbb.upper.gibbs_poole_stockmeyer import gibbs_poole_stockmeyer

    return gibbs_poole_stockmeyer(graph)


def _fiedler_order(graph: Graph) -> Integers:
    from bwbb.upper.spectral import fiedler_order

    return fiedler_order(graph)


DIRECT_METHODS: dict[str, tuple[str, Callable[[Graph], Integers]]] = {
    "gps": ("Gibbs-Poole-Stockmeyer", _gibbs_poole_stockmeyer),
    "spectral": ("the Fiedler order", _fiedler_order),
    "cm": ("Cuthill-McKee", cuthill_mckee),
    "rcm": ("reverse Cuthill-McKee", lambda graph: cuthill_mckee(graph)[::-1].copy()),
}


def direct_or_given(graph: Graph, method: str) -> tuple[Integers, str]:
    """The method's order if it is narrower than the given order, else that, and its name."""
    name, find = DIRECT_METHODS[method]
    order = find(graph)
    if graph.bandwidth(order) < graph.bandwidth():
        return order, name
    return np.arange(graph.vertices, dtype=np.int32), "the given order"
