"""Runs the search directly, with the switches that the public API does not have."""

import random
import sys
import time

import numpy as np

from bwbb.checker.verdict import verify
from bwbb.graphs.families import generate
from bwbb.graphs.graph import invert
from bwbb.methods.interface import Component, Task
from bwbb.options import Options
from bwbb.search.run import search
from bwbb.system import clock
from bwbb.tree import windows
from tests.reference import exact_bandwidth, orders_within, random_graph

HARD = generate("hypercube", [7], shuffle=1)
"""No test has the time to close it."""
MEDIUM, MEDIUM_BANDWIDTH = generate("torus", [8], shuffle=1), 15
"""It takes some seconds."""
PRUNE_SETTINGS = [(), ("sdp",), ("clauses",), ("sdp", "clauses")]
SEARCH_ALONE = {"cheap_bounds": False, "heuristics": False, "depth_first": False, "shaving": False}
"""Depth-first search is then a last resort, so that the SDP and clause learning get to prune."""
EAGER_PROBING = {"PROBING_TREE_STEPS": 0.0, "PROBING_DEDUCTION": -100_000, "MIN_PROBING_RATE": 1.0}
EAGER_RESTARTS = {"STALLED_SPLITS": 1, "RESTART_NODES": 1}


def run(graph, **keywords):
    options = {key: keywords.pop(key) for key in Options.__annotations__ if key in keywords}
    result = search(graph, Options(**options), started=clock.now(), **keywords)
    assert graph.is_order(result.order)
    assert graph.bandwidth(result.order) == result.upper
    if certificate := keywords.get("certificate"):
        verdict = verify(graph, certificate)
        assert verdict.valid, verdict.reason
        assert (verdict.lower, verdict.upper) == (result.lower, result.upper)
    return result


def whole_component(graph):
    return Component(np.arange(graph.vertices, dtype=np.int32), graph)


def task_for(strategy, graph, candidate, **fields):
    return Task(strategy, whole_component(graph), candidate, Options(), 2**30, **fields)


def random_windows(size, draw, changes=3):
    deadlines = windows.whole(size)
    for _ in range(draw.randint(0, changes)):
        deadlines[draw.randrange(2), draw.randrange(size)] = draw.randrange(size)
    return deadlines


def fits(order, deadlines):
    first, last = windows.first_and_last(deadlines)
    position = invert(order)
    return bool(((first <= position) & (position <= last)).all())


def pairs(deadlines):
    """The windows as the plain prover has them. A failed node stays None."""
    if deadlines is None:
        return None
    return list(zip(*(ends.tolist() for ends in windows.first_and_last(deadlines)), strict=True))


def check_narrowing(narrow, cases):
    """`narrow` must keep every order of each (graph, candidate, windows), and often bite."""
    failed = shrunk = 0
    for graph, candidate, before in cases:
        after = narrow(graph, candidate, before)
        for order in orders_within(graph, candidate):
            assert fits(order, before) == (after is not None and fits(order, after))
        failed += after is None
        shrunk += after is not None and (after < before).any()
    assert failed > 30
    assert shrunk > 30


def tight_cases(count, smallest, largest):
    """Random windows, for a candidate that is the bandwidth or one less."""
    for seed in range(count):
        graph, draw = random_graph(seed, smallest, largest), random.Random(seed)
        candidate = max(1, exact_bandwidth(graph) - draw.randrange(2))
        yield graph, candidate, random_windows(graph.vertices, draw)


def command(*arguments):
    return [sys.executable, "-m", "bwbb", *map(str, arguments)]


def wait_for(condition, seconds=60):
    """The limit only keeps a broken run from hanging."""
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end
        time.sleep(0.02)
    return value
