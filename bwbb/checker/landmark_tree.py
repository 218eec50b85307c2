"""Checks a landmark witness, in memory linear in the graph. docs/certificates.md has the rules."""

from collections.abc import Iterator

import numpy as np

from bwbb.checker.metric import distances, nearest
from bwbb.checker.rejection import Oversized, Record, Rejection, integers
from bwbb.graphs.graph import Graph, Integers, Table, invert
from bwbb.model.certificate import ASSUME, BOTH_ENDS, EMPTY, OVERFULL

MAX_ENTRIES = 2**25
"""Of the table of reaches, and of the nodes that wait for their turn."""


def check_landmarks(graph: Graph, candidate: int, witness: Record) -> int:
    """Return the number of splits. A node is a pair of deadlines for each cluster and landmark."""
    size = graph.vertices
    weights, reaches = _survey(graph, witness)
    cones = np.minimum(reaches, size // max(1, candidate) + 1, out=reaches)
    cones *= candidate
    tokens = iter(integers(witness, "tokens", 0, 2 * size + BOTH_ENDS).tolist())
    whole, splits = np.full(len(weights), size - 1, np.int32), 0
    stack = [[whole, whole]]
    while stack:
        node, token = stack.pop(), _take(tokens, BOTH_ENDS + 1)
        if token == EMPTY:
            item = _take(tokens, len(weights))
            if node[0][item] + node[1][item] >= size - 1:
                raise Rejection("a landmark leaf names a window that is not empty")
        elif token < ASSUME:
            end = _take(tokens, size)
            if weights @ (node[token - OVERFULL] <= end) <= end + 1:
                raise Rejection("a landmark leaf names a prefix that is not overfull")
        else:
            cone, deadline = cones[_take(tokens, len(cones))], _take(tokens, size)
            if token == BOTH_ENDS and not np.array_equal(node[0], node[1]):
                raise Rejection("a landmark split is mirrored, but its node is not symmetric")
            side, first, second = (token - ASSUME) % 2, list(node), list(node)
            first[side] = np.minimum(node[side], cone + deadline)
            second[1 - side] = np.minimum(node[1 - side], cone + (size - 2 - deadline))
            if token == BOTH_ENDS:
                second[0] = second[1]
            stack += [second, first]
            splits += 1
            if len(stack) * len(weights) > MAX_ENTRIES:
                raise Oversized("the landmark tree is oversized: it is too deep")
    if next(tokens, None) is not None:
        raise Rejection("the landmark tree is followed by more tokens")
    return splits


def _survey(graph: Graph, witness: Record) -> tuple[Integers, Table]:
    """The weight of each cluster and landmark, and each landmark's distance to their furthest."""
    size = graph.vertices
    centres, landmarks = (integers(witness, key, 0, size - 1) for key in ("centres", "landmarks"))
    if not 0 < len(centres) == len(np.unique(centres)) or len(landmarks) > size:
        raise Rejection('"centres" must be distinct and not empty, and "landmarks" no more than n')
    if len(landmarks) * (len(centres) + len(landmarks)) > MAX_ENTRIES:
        raise Oversized("the landmarks' table is oversized")
    if (spread := distances(graph, 0)).max() == size:
        raise Rejection("landmarks need a connected graph")
    # Renumbering changes no distance, and keeps the many searches within the processor's cache.
    name = invert(np.argsort(spread, kind="stable"))
    graph = Graph.from_edges(size, *(name[ends] for ends in graph.edge_ends()))
    centres, landmarks = name[centres], name[landmarks]
    cluster = nearest(graph, centres)[1]
    reaches = np.zeros((len(landmarks), len(centres) + len(landmarks)), np.int32)
    for reach, landmark in zip(reaches, landmarks, strict=True):
        distance = distances(graph, landmark)
        np.maximum.at(reach, cluster, distance)
        reach[len(centres) :] = distance[landmarks]
    return np.bincount(cluster, minlength=reaches.shape[1]).astype(np.int32), reaches


def _take(tokens: Iterator[int], limit: int) -> int:
    if (token := next(tokens, limit)) >= limit:
        raise Rejection("the landmark tree is cut short, or has a number out of range")
    return token
