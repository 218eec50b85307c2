"""Twins, and the automorphisms that keep a node's windows.

The search for automorphisms may give up, which costs only speed: each one is verified.
"""

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.graph import Graph, Integers
from bwbb.parameters import depth_first as tuned

Colours = NDArray[np.uint64]
Symmetry = tuple[bool, Integers]
"""Whether it also reverses the ordering, and the image of each vertex."""


def twin_classes(graph: Graph) -> Integers:
    """Each vertex's first twin: the first vertex with its open or its closed neighbourhood."""
    classes = np.empty(graph.vertices, dtype=np.int32)
    owners: dict[frozenset[int], int] = {}
    for vertex in range(graph.vertices):
        adjacent = frozenset(graph.adjacent(vertex).tolist())
        classes[vertex] = min(
            owners.setdefault(adjacent, vertex), owners.setdefault(adjacent | {vertex}, vertex)
        )
    return classes


def orbit(graph: Graph, twins: Integers, deadlines: Integers, vertex: int) -> list[Symmetry]:
    """Symmetries of the node that take `vertex`, or its side, somewhere new. Twins count as one."""
    identity = np.arange(graph.vertices, dtype=np.int32)
    found = {(False, int(twins[vertex])): identity}
    generators: list[Symmetry] = []

    def admit(generator: Symmetry) -> None:
        generators.append(generator)
        pending = list(found.items())
        while pending:
            (reverses, _), image = pending.pop()
            for flips, step in generators:
                place = (reverses != flips, int(twins[step[image[vertex]]]))
                if place not in found:
                    found[place] = step[image]
                    pending.append((place, found[place]))

    if np.array_equal(deadlines[0], deadlines[1]):
        admit((True, identity))
    failures = 0
    for reverses in (False, True) if graph.vertices <= tuned.MAX_SYMMETRY_VERTICES else ():
        source = _refine(graph, _window_colours(deadlines[::-1] if reverses else deadlines))
        target = _refine(graph, _window_colours(deadlines))
        for other in np.flatnonzero(target == source[vertex]).tolist():
            if (reverses, twins[other]) in found or failures == tuned.MAX_SYMMETRY_FAILURES:
                continue
            image = _match(graph, _mark(source, vertex), _mark(target, other))
            kept = deadlines[::-1] if reverses else deadlines
            if image is not None and np.array_equal(deadlines[:, image], kept):
                admit((reverses, image))
            else:
                failures += 1
    return [(reverses, image) for (reverses, _), image in found.items()][1:]


def _match(graph: Graph, source: Colours, target: Colours) -> Integers | None:
    """An automorphism that takes one colouring to the other: individualise, refine, repeat."""
    tails, heads = graph.edge_ends()
    pending = [(source, target)]
    for _ in range(tuned.MAX_SYMMETRY_GUESSES):
        if not pending:
            break
        source, target = (_refine(graph, colours) for colours in pending.pop())
        here, there = np.argsort(source, kind="stable"), np.argsort(target, kind="stable")
        if not np.array_equal(source[here], target[there]):
            continue
        image = np.empty(graph.vertices, dtype=np.int32)
        image[here] = there
        mapped = np.sort([image[tails], image[heads]], axis=0).astype(np.int64)
        wrong = ~np.isin(mapped[0] << 32 | mapped[1], tails.astype(np.int64) << 32 | heads)
        if not wrong.any():
            return image
        for vertex in (int(tails[wrong][0]), int(heads[wrong][0])):
            if len(choices := np.flatnonzero(target == source[vertex]).tolist()) > 1:
                pending += [(_mark(source, vertex), _mark(target, other)) for other in choices]
                break
    return None


def _window_colours(deadlines: Integers) -> Colours:
    return deadlines[0].astype(np.uint64) << np.uint64(32) | deadlines[1].astype(np.uint64)


def _mark(colours: Colours, vertex: int) -> Colours:
    marked = colours.copy()
    marked[vertex] = ~marked[vertex]
    return marked


def _refine(graph: Graph, colours: Colours) -> Colours:
    """Hash each colour with those of its neighbours until no class splits."""
    classes = 0
    sums = np.zeros(len(graph.neighbours) + 1, dtype=np.uint64)
    while classes < (classes := len(set(colours.tolist()))):
        colours = _mix(colours)
        np.cumsum(_mix(colours)[graph.neighbours], out=sums[1:])
        colours = colours + np.diff(sums[graph.starts])
    return colours


def _mix(values: Colours) -> Colours:
    values = (values + np.uint64(0x9E3779B97F4A7C15)) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ values >> np.uint64(29)) * np.uint64(0x94D049BB133111EB)
    return values ^ values >> np.uint64(32)
