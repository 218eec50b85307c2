"""The orders from which trials start.

Many pin a hub. Left free, hubs settle in the middle, where most good orders have them but often
not the best, and are then too heavy to move.
"""

from typing import NamedTuple

import numpy as np

from bwbb.graphs.graph import Graph, Integers, invert
from bwbb.parameters import annealing as tuned
from bwbb.upper.breadth_first import grow


class Start(NamedTuple):
    """The vertex at position `pinned`, if any, is held until the order has formed around it."""

    order: Integers
    pinned: int = -1


def breadth_first_start(graph: Graph, random: np.random.Generator) -> Start:
    if random.random() < tuned.PIN_CHANCE:
        order = grow(graph, [_draw_hub(graph, random)]).order
        return _pin(order, 0, int(random.integers(len(order) // 3 + 1)))
    order = grow(graph, [random.integers(graph.vertices)]).order
    return Start(grow(graph, order[-1:]).order if random.random() < 0.5 else order)


def kicked_start(graph: Graph, order: Integers, width: int, random: np.random.Generator) -> Start:
    if random.random() >= tuned.PIN_CHANCE:
        return Start(order)
    old = int(invert(order)[_draw_hub(graph, random)])
    new = old + round(random.normal(0, tuned.PIN_DISPLACEMENT * width))
    return _pin(order, old, min(max(new, 0), len(order) - 1))


def landmark_order(graph: Graph, random: np.random.Generator) -> Integers:
    """By the difference of the distances from a random vertex and from the farthest from it."""
    near = grow(graph, [random.integers(graph.vertices)])
    far = grow(graph, [near.depth.argmax()])
    along = near.depth - far.depth + random.random(graph.vertices)
    return np.argsort(along + 2.0 * graph.vertices * near.tree).astype(np.int32)


def _draw_hub(graph: Graph, random: np.random.Generator) -> int:
    """A vertex, most likely of high degree."""
    odds = np.cumsum(graph.degrees.astype(float) ** 3)
    return int(np.searchsorted(odds, random.random() * odds[-1]))


def _pin(order: Integers, old: int, new: int) -> Start:
    swapped = order.copy()
    swapped[old], swapped[new] = order[new], order[old]
    return Start(swapped, new)
