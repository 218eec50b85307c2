"""Sloan's order (1986): number next the vertex that enlarges the front least, and lags furthest.

The front is the unnumbered vertices that have a numbered neighbour. The profile is the sum of its
sizes over all positions.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.graph import Adjacency, Graph, Integers
from bwbb.kernels import helper, kernel
from bwbb.parameters import profile as tuned
from bwbb.upper.breadth_first import grow
from bwbb.upper.components import Components

UNSEEN, BESIDE_FRONT, IN_FRONT, NUMBERED = range(4)


class Queue(NamedTuple):
    """A binary heap of the vertices in and beside the front, the highest priority first."""

    priority: NDArray[np.float64]
    heap: Integers
    place: Integers
    """Each vertex's index in the heap."""
    state: NDArray[np.int8]


def sloan(graph: Graph) -> Integers:
    """The best order from either end of each component, with each of a few weights."""
    components = Components.of(graph)
    there = far_ends(graph, components, components.firsts)
    back = far_ends(graph, components, there)
    best = components.order
    for end in there, back:
        for weight in tuned.SLOAN_WEIGHTS:
            order = guided_order(graph, components, grow(graph, end).depth, weight)
            best = components.smaller_profile(best, order)
    return best


def far_ends(graph: Graph, components: Components, roots: Integers) -> Integers:
    """For the root of each component, a furthest vertex of least degree."""
    depth = grow(graph, roots).depth
    return components.greatest(depth - graph.degrees / (1.0 + graph.vertices))


def guided_order(graph: Graph, components: Components, guide: NDArray, weight: float) -> Integers:
    """`guide` is each vertex's distance from the end, and `weight` is what a step of it counts."""
    size = graph.vertices
    heap, place, order = np.empty((3, size), np.int32)
    queue = Queue(weight * guide - (graph.degrees + 1.0), heap, place, np.zeros(size, np.int8))
    starts = components.greatest(guide - graph.degrees / (1.0 + size))
    _number(graph.adjacency, starts, queue, order)
    return order


@kernel
def _number(graph: Adjacency, first_vertices: Integers, queue: Queue, order: Integers) -> None:
    starts, neighbours = graph
    state, numbered = queue.state, 0
    for first in first_vertices:
        length = _promote(queue, 0, first)
        while length:
            vertex = _pop(queue, length)
            length -= 1
            was_outside, state[vertex] = state[vertex] == BESIDE_FRONT, NUMBERED
            order[numbered], numbered = vertex, numbered + 1
            for neighbour in neighbours[starts[vertex] : starts[vertex + 1]]:
                # A vertex's priority rises whenever it, or a neighbour, stops being outside.
                if was_outside:
                    length = _promote(queue, length, neighbour)
                if state[neighbour] == BESIDE_FRONT:
                    state[neighbour] = IN_FRONT
                    length = _promote(queue, length, neighbour)
                    for other in neighbours[starts[neighbour] : starts[neighbour + 1]]:
                        length = _promote(queue, length, other)


@helper
def _promote(queue: Queue, length: int, vertex: int) -> int:
    """Raise a vertex's priority by one, and queue it if it is new. Return the heap's length."""
    priority, heap, place, state = queue
    if state[vertex] == NUMBERED:
        return length
    if state[vertex] == UNSEEN:
        state[vertex], place[vertex], length = BESIDE_FRONT, length, length + 1
    priority[vertex] += 1
    at = int(place[vertex])
    while at and priority[heap[(at - 1) // 2]] < priority[vertex]:
        parent = heap[(at - 1) // 2]
        heap[at], place[parent], at = parent, at, (at - 1) // 2
    heap[at], place[vertex] = vertex, at
    return length


@helper
def _pop(queue: Queue, length: int) -> int:
    priority, heap, place, _ = queue
    top, last, at = heap[0], heap[length - 1], 0
    while 2 * at + 1 < length - 1:
        child = 2 * at + 1
        if child + 1 < length - 1 and priority[heap[child + 1]] > priority[heap[child]]:
            child += 1
        if priority[heap[child]] <= priority[last]:
            break
        heap[at], place[heap[child]], at = heap[child], at, child
    heap[at], place[last] = last, at
    return int(top)
