"""Graphs, child processes and raw access for the cache's tests."""

import random
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from bwbb.cache import Cache
from bwbb.graphs.graph import Graph
from tests.reference import ROOT


def star(leaves):
    """Its bandwidth is `leaves` as numbered, and half that at best."""
    return Graph.from_edges(leaves + 1, [0] * leaves, range(1, leaves + 1))


def star_order(leaves, upper):
    return [*range(1, upper + 1), 0, *range(upper + 1, leaves + 1)]


GRAPH = star(20)


def bulk(seed, size):
    return random.Random(seed).randbytes(size)


def quiet(path):
    """A cache whose every warning fails the test."""
    return Cache(path, pytest.fail)


def sql(path, statement, *parameters):
    with closing(sqlite3.connect(path, timeout=10)) as connection, connection:
        return connection.execute(statement, parameters).fetchall()


def snapshot(folder):
    return {entry.name: entry.read_bytes() for entry in folder.iterdir() if entry.is_file()}


def save_everything(cache):
    cache.save_lower(GRAPH, 8, "a search", {"tree": "proof"})
    cache.save_order(GRAPH, star_order(20, 12), "star.mtx")
    cache.save_relaxation(GRAPH, (7, 7, 7), 1, "admm", 0.5, {"rounds": 3}, b"state")
    cache.save_step(GRAPH, 7, "proof", b"node", b"outline", b"evidence")
    cache.save_effort(GRAPH, 7, "proof", {"work": 5})


def load_everything(cache):
    bounds = cache.load_bounds(GRAPH)
    return {
        "lower": (bounds.lower, bounds.reason, bounds.witness) if bounds.lower else None,
        "order": None if bounds.order is None else bounds.order.tolist(),
        "relaxation": cache.load_relaxation(GRAPH, (7, 7, 7), 1, "admm"),
        "evidence": cache.load_evidence(GRAPH, 7, "proof", b"node"),
        "step": cache.load_step(GRAPH, 7, "proof", b"node"),
        "efforts": cache.load_efforts(GRAPH) or None,
    }


EVERYTHING = {
    "lower": (8, "a search", {"tree": "proof"}),
    "order": star_order(20, 12),
    "relaxation": ({"rounds": 3}, b"state"),
    "evidence": (b"outline", b"evidence"),
    "step": (b"outline", True),
    "efforts": [(7, "proof", {"work": 5})],
}
NOTHING = dict.fromkeys(EVERYTHING)


def start(function, *arguments):
    """Call a test module's function in a new process, with pipes to and from it."""
    call = f"from {function.__module__} import {function.__name__} as call; call(*{arguments!r})"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", call], cwd=ROOT, text=True, **pipes)


def run(function, *arguments):
    with start(function, *arguments) as child:
        output, _ = child.communicate()
    assert child.returncode == 0
    return output
