"""The order of Gibbs, Poole and Stockmeyer (1976), found for all components at once.

It finds two far ends, merges their level structures into a narrower one, and numbers its levels.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from bwbb.graphs.graph import Adjacency, Graph, Integers, invert
from bwbb.kernels import helper, kernel
from bwbb.parameters import annealing as tuned
from bwbb.upper.breadth_first import grow
from bwbb.upper.layout import renumbered


class Rooted(NamedTuple):
    """Each vertex's level, and the root, last level and widest level's size of each component."""

    level: Integers
    root: Integers
    last: Integers
    width: Integers


class Pieces(NamedTuple):
    """The connected sets of vertices on whose levels the two structures differ."""

    # Piece i is `members[bounds[i]:bounds[i + 1]]`.
    bounds: Integers
    members: Integers
    by_size: Integers
    # The structure that a piece takes, 0 or 1. It comes in as the one that wins a tie.
    choice: Integers


class Numbering(NamedTuple):
    level: Integers
    # The vertices by level, and in each by their claim to start afresh.
    waiting: Integers
    order: Integers
    numbered: Integers


def gibbs_poole_stockmeyer(graph: Graph) -> Integers:
    steps = searches(graph, 0)
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return np.asarray(end.value)


def searches(graph: Graph, scan: float) -> Generator[float, None, Integers]:
    """Yield the work of each step, where a pass over the graph is `scan`. Return the order."""
    # Numbered by degree, a vertex lists its neighbours by degree too.
    by_degree = np.argsort(graph.degrees, kind="stable").astype(np.int32)
    if not graph.edges:
        return by_degree
    graph = renumbered(graph, by_degree)
    yield 6 * scan
    forest = grow(graph, [])
    component = forest.tree
    sizes = np.bincount(component)
    offsets = (np.cumsum(sizes) - sizes).astype(np.int32)
    first = _measure(component, offsets, forest.order[offsets], forest.depth)
    near, far = yield from _far_ends(graph, component, offsets, first, scan)

    levels = offsets[component] + np.stack([near.level, near.last[component] - far.level])
    level, leading = _merge(graph, levels, component, far.width < near.width)
    yield 8 * scan
    # Numbering starts from the end of lower degree.
    turned = graph.degrees[far.root] < graph.degrees[near.root]
    level = np.where(turned[component], (2 * offsets + near.last)[component] - level, level)
    claim = np.arange(1, graph.vertices + 1)
    claim[np.where(turned, far.root, near.root)] = 0
    waiting = np.argsort(level.astype(np.int64) << 32 | claim).astype(np.int32)
    order, numbered = np.zeros((2, graph.vertices), np.int32)
    _number(graph.adjacency, Numbering(level, waiting, order, numbered))
    # The paper's last step, which lowers the profile and leaves the bandwidth as it is.
    position = invert(order)
    mirrored = (2 * offsets + sizes - 1)[component] - position
    return by_degree[invert(np.where((turned == leading)[component], mirrored, position))]


def _measure(component: Integers, offsets: Integers, root: Integers, level: Integers) -> Rooted:
    counts = np.bincount(offsets[component] + level, minlength=len(level)).astype(np.int32)
    last = np.add.reduceat(counts > 0, offsets, dtype=np.int32) - 1
    return Rooted(level, root, last, np.maximum.reduceat(counts, offsets))


def _far_ends(
    graph: Graph, component: Integers, offsets: Integers, near: Rooted, scan: float
) -> Generator[float, None, tuple[Rooted, Rooted]]:
    """Move to a vertex of the last level while that is deeper. The narrowest is the far end."""

    def either(chosen: np.ndarray, one: Rooted, other: Rooted) -> Rooted:
        if chosen.all() or not chosen.any():
            return one if chosen[0] else other
        masks = chosen[component], chosen, chosen, chosen
        return Rooted(*map(np.where, masks, one, other))

    while True:
        ends = np.flatnonzero(near.level == near.last[component]).astype(np.int32)
        ends = ends[np.argsort(component[ends], kind="stable")]
        counts = np.bincount(component[ends])
        tries = min(tuned.GPS_FAR_ENDS, counts.max())
        far = near._replace(width=np.full_like(near.width, graph.vertices))
        for attempt in range(tries):
            yield 2 * scan
            root = ends[np.cumsum(counts) - counts + attempt * counts // tries]
            tried = _measure(component, offsets, root, grow(graph, root).depth)
            if (deeper := tried.last > near.last).any():
                near = either(deeper, tried, near)
                break
            far = either(tried.width < far.width, tried, far)
        else:
            return near, far


def _merge(
    graph: Graph, levels: Integers, component: Integers, ties: np.ndarray
) -> tuple[Integers, Integers]:
    """Each vertex's merged level, and the choice of each component's largest piece."""
    agreed = levels[0] == levels[1]
    members, piece, _ = grow(graph, [], agreed)
    sizes = np.bincount(piece[members])
    bounds = np.concatenate([[0], np.cumsum(sizes)]).astype(np.int32)
    by_size = np.argsort(-sizes, kind="stable").astype(np.int32)
    owner = component[members[bounds[:-1]]]
    choice = ties[owner].astype(np.int32)
    filled = np.bincount(levels[0, agreed], minlength=graph.vertices).astype(np.int32)
    _choose(Pieces(bounds, members, by_size, choice), levels[0], levels[1], filled)
    level, leading = levels[0], np.zeros(len(ties), np.int32)
    level[members] = levels[choice[piece[members]], members]
    owners, largest = np.unique(owner[by_size], return_index=True)
    leading[owners] = choice[by_size[largest]]
    return level, leading


@helper
def _add(members: Integers, level: Integers, filled: Integers, count: np.int64) -> int:
    """Count the members into their levels, and return the fullest of those."""
    fullest = 0
    for vertex in members:
        filled[level[vertex]] += count
        fullest = max(fullest, filled[level[vertex]])
    return fullest


@kernel
def _choose(pieces: Pieces, near: Integers, far: Integers, filled: Integers) -> None:
    """Give each piece, largest first, the levels that it fills less."""
    put = np.int64(1)  # A literal would have the helper compiled once for each value.
    for piece in pieces.by_size:
        members = pieces.members[pieces.bounds[piece] : pieces.bounds[piece + 1]]
        with_near = _add(members, near, filled, put)
        _add(members, near, filled, -put)
        with_far = _add(members, far, filled, put)
        if with_near != with_far:
            pieces.choice[piece] = with_far < with_near
        if not pieces.choice[piece]:
            _add(members, far, filled, -put)
            _add(members, near, filled, put)


@kernel
def _number(graph: Adjacency, numbering: Numbering) -> None:
    """A level takes the neighbours of the level before, then its own, then starts afresh."""
    starts, neighbours = graph
    level, waiting, order, numbered = numbering
    count = source = opened = 0
    current = -1
    for fresh in waiting:
        if level[fresh] != current:
            current, source, opened = level[fresh], opened, count
        while source < count or not numbered[fresh]:
            if source == count:
                order[count], numbered[fresh] = fresh, 1
                count += 1
            for index in range(starts[order[source]], starts[order[source] + 1]):
                neighbour = neighbours[index]
                if level[neighbour] == current and not numbered[neighbour]:
                    order[count], numbered[neighbour] = neighbour, 1
                    count += 1
            source += 1
