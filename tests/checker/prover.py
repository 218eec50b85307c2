"""A slow, plain prover. It follows docs/certificates.md word for word."""

import random
from itertools import islice

import networkx as nx
import numpy as np
import pysolvers
from pysat.solvers import Cadical195

from bwbb.model.formula import encode
from bwbb.proofs.writer import write_certificate
from tests.reference import exact_bandwidth, orders_within


def propagate(graph, candidate, windows):
    """The fixpoint as a list of (first, last), or None if propagation fails."""
    size = graph.vertices
    first, last = (list(side) for side in zip(*windows, strict=True))
    while True:
        before = first + last
        for vertex in range(size):
            adjacent = graph.adjacent(vertex).tolist()
            for ahead, value in enumerate(sorted(last[other] for other in adjacent)):
                last[vertex] = min(last[vertex], value - ahead + candidate)
            for ahead, value in enumerate(sorted((first[u] for u in adjacent), reverse=True)):
                first[vertex] = max(first[vertex], value + ahead - candidate)
        for place in range(size):
            early = {vertex for vertex in range(size) if last[vertex] <= place}
            late = {vertex for vertex in range(size) if first[vertex] >= place}
            if len(early) > place + 1 or len(late) > size - place:
                return None
            for vertex in range(size):
                if len(early) == place + 1 and vertex not in early:
                    first[vertex] = max(first[vertex], place + 1)
                if len(late) == size - place and vertex not in late:
                    last[vertex] = min(last[vertex], place - 1)
        if any(first[vertex] > last[vertex] for vertex in range(size)):
            return None
        if first + last == before:
            return list(zip(first, last, strict=True))


def shave(graph, candidate, windows):
    """The fixpoint of propagation and the ball rule, or None if they fail."""
    size, network = graph.vertices, nx.from_scipy_sparse_array(graph.matrix())
    balls = [
        (vertex, radius, set(nx.single_source_shortest_path_length(network, vertex, radius)))
        for vertex in range(size)
        for radius in range(1, (size - 2) // candidate + 1)
    ]
    while windows := propagate(graph, candidate, windows):
        first, last = (list(side) for side in zip(*windows, strict=True))
        for place in range(size):
            early = {vertex for vertex in range(size) if windows[vertex][1] <= place}
            late = {vertex for vertex in range(size) if windows[vertex][0] >= place}
            for vertex, radius, ball in balls:
                if len(early | ball) > place + 1:
                    first[vertex] = max(first[vertex], place - radius * candidate + 1)
                if len(late | ball) > size - place:
                    last[vertex] = min(last[vertex], place + radius * candidate - 1)
        if (shaved := list(zip(first, last, strict=True))) == windows:
            return windows
        windows = shaved
    return None


def are_twins(graph, one, other):
    ones, others = set(graph.adjacent(one).tolist()), set(graph.adjacent(other).tolist())
    return ones == others or ones | {one} == others | {other}


def clauses_of(literals):
    clauses = np.split(literals, np.flatnonzero(literals == 0) + 1)[:-1]
    return [clause[:-1].tolist() for clause in clauses]


def cadical_proof(clauses):
    with Cadical195(with_proof=True) as solver:
        for clause in clauses:
            solver.add_clause(clause)
        assert not solver.solve()
        pysolvers.flushpr(solver.prfp)
        solver.prfile.seek(0)
        return solver.prfile.read()


class Prover:
    """Builds a random tree. Below `depth`, `attach` closes a node; so it does any that is met."""

    def __init__(self, graph, candidate, seed=0, depth=None, attach=None, shaving=0):
        self.graph, self.candidate, self.draw = graph, candidate, random.Random(seed)
        self.attach, self.shaving = attach or self.clause_leaf, shaving
        self.tokens, self.leaves, self.leaf_windows, self.symmetries = [], [], [], []
        network = nx.from_scipy_sparse_array(graph.matrix())
        found = islice(nx.isomorphism.GraphMatcher(network, network).isomorphisms_iter(), 12)
        self.automorphisms = [[image[vertex] for vertex in network] for image in found]
        self.node([(0, graph.vertices - 1)] * graph.vertices, 10**9 if depth is None else depth)

    def node(self, windows, depth):
        windows = propagate(self.graph, self.candidate, windows)
        while self.shaving and self.candidate and self.draw.random() < self.shaving:
            self.tokens.append(6)
            windows = windows and shave(self.graph, self.candidate, windows)
        if windows is None:
            self.tokens.append(0)
            return
        free = [vertex for vertex, (first, last) in enumerate(windows) if first < last]
        if not depth or not free:
            self.tokens.append(3)
            self.leaf_windows.append(windows)
            self.leaves.append(self.attach(windows))
            return
        size = self.graph.vertices
        vertex = max(free, key=lambda v: len(self.graph.adjacent(v)) + 2 * self.draw.random())
        (first, last), mirror = windows[vertex], self.draw.randrange(2)
        cut = self.draw.randrange(first, last) + mirror
        self.tokens += [1 + mirror, vertex, cut]
        child = list(windows)
        child[vertex] = (cut, last) if mirror else (first, cut)
        self.node(child, depth - 1)

        low, high = (0, cut - 1) if mirror else (cut + 1, size - 1)
        limits = [(vertex, low, high)]
        mirrored = [(size - 1 - last, size - 1 - first) for first, last in windows]
        for image in self.automorphisms:
            for reverse, kept in enumerate([windows, mirrored]):
                if [windows[other] for other in image] == kept and self.draw.random() < 0.3:
                    self.symmetries.append(len(self.tokens))
                    self.tokens += [4, reverse, *image]
                    limit = (size - 1 - high, size - 1 - low) if reverse else (low, high)
                    limits.append((image[vertex], *limit))
        child = list(windows)
        for target, low, high in limits:
            for twin in range(size):
                if windows[twin] == windows[target] and are_twins(self.graph, twin, target):
                    child[twin] = max(child[twin][0], low), min(child[twin][1], high)
        self.node(child, depth - 1)

    def clause_leaf(self, windows):
        first, last = np.array(windows, dtype=np.int32).T.copy()
        cuts = list(range(1, self.graph.vertices))
        leaf = {"kind": "clauses", "cuts": cuts}
        if self.draw.random() < 0.5:
            leaf["counting_order"] = self.draw.sample(range(len(first)), len(first))
        formula = encode(self.graph, self.candidate, first, last, cuts, leaf.get("counting_order"))
        return leaf, cadical_proof(clauses_of(formula.literals))


def packed(tokens):
    return np.array(tokens, dtype="<i4").tobytes()


def certify(path, graph, seed=0, depth=None):
    """Write a certificate of the bandwidth of a graph that has an edge, and return its prover."""
    bandwidth = exact_bandwidth(graph)
    prover = Prover(graph, bandwidth - 1, seed, depth)
    witness = {"kind": "tree", "candidate": bandwidth - 1}
    order = next(orders_within(graph, bandwidth))
    tree = [packed(prover.tokens)]
    write_certificate(path, graph, bandwidth, order, witness, tree, prover.leaves)
    return prover
