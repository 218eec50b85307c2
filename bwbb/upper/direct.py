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


def _sloan(graph: Graph) -> Integers:
    from bwbb.upper.profile.sloan import sloan

    return sloan(graph) if graph.edges else np.arange(graph.vertices, dtype=np.int32)


DIRECT_METHODS: dict[str, tuple[str, Callable[[Graph], Integers]]] = {
    "gps": ("Gibbs-Poole-Stockmeyer", _gibbs_poole_stockmeyer),
    "spectral": ("the Fiedler order", _fiedler_order),
    "cm": ("Cuthill-McKee", cuthill_mckee),
    "rcm": ("reverse Cuthill-McKee", lambda graph: cuthill_mckee(graph)[::-1].copy()),
    "sloan": ("Sloan's order", _sloan),
}


def direct_or_given(
    graph: Graph, method: str, objective: str = "bandwidth"
) -> tuple[Integers, str]:
    """The method's order if it is better than the given order, else that, and its name."""
    name, find = DIRECT_METHODS[method]
    order, measure = find(graph), graph.profile if objective == "profile" else graph.bandwidth
    if measure(order) < measure():
        return order, name
    return np.arange(graph.vertices, dtype=np.int32), "the given order"
