"""The benchmark graphs, and one checked run of each solver on one of them."""

import csv
import json
import subprocess
import tempfile
import time
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import reverse_cuthill_mckee

import bwbb
from bwbb.formats import write_graph
from bwbb.graphs.graph import Graph
from tests.reference import ROOT, SHARED
from tests.search.support import command

PEERS = Path(__file__).with_name("peers.py")
FAMILIES = [("torus", 8, 15), ("torus", 10, 19), ("hypercube", 6, 23), ("hypercube", 7, 43)]


@dataclass(frozen=True)
class Instance:
    """`lower` and `upper` are the published interval, for checking answers."""

    name: str
    graph: Graph
    lower: int = 0
    upper: int = 2**31


@dataclass(frozen=True)
class Run:
    lower: int
    upper: int
    seconds: float

    @property
    def closed(self):
        return self.lower == self.upper


def instances(collection):
    def rows(path):
        return list(csv.DictReader((SHARED / path).read_text().splitlines()))

    def read(folder, name, *interval):
        graph = bwbb.read(SHARED / "data" / folder / f"{name}.mtx").graph
        return Instance(name, graph, *map(int, interval))

    if collection == "families":
        return [
            Instance(f"{family} {size}", bwbb.generate(family, size).graph, width, width)
            for family, size, width in FAMILIES
        ]
    if collection == "dense":
        return [read("dense", path.stem) for path in sorted((SHARED / "data/dense").glob("*.mtx"))]
    if collection == "nearly":
        return [
            read(
                *row["file"].removesuffix(".mtx").split("/"), row["known_lower"], row["known_upper"]
            )
            for row in rows("data/nearly-closed.csv")
        ]
    if collection == "paper":
        table = rows("paper/graphs.csv")
        return [read("paper", row["name"], row["known_lower"], row["known_upper"]) for row in table]
    table = [row for row in rows("data/hb/published.csv") if row["set"] == collection]
    return [read("hb", row["name"], row["lower"], row["upper"]) for row in table]


def run_command(name, graph, *options, checkout=ROOT):
    """One whole process, on an empty cache. Return its JSON and its wall time."""
    with tempfile.TemporaryDirectory() as folder:
        write_graph(path := Path(folder, "graph.mtx"), graph, "")
        if name == "solve" and "--no-cache" not in options:
            options = *options, "--cache", Path(folder, "cache.sqlite")
        start = time.monotonic()
        line = command(name, path, "--json", "--quiet", *options)
        done = subprocess.run(line, capture_output=True, check=True, cwd=checkout)
        return json.loads(done.stdout), time.monotonic() - start


def run_bwbb(name, graph, *options, checkout=ROOT):
    answer, seconds = run_command(name, graph, *options, checkout=checkout)
    run = _checked(graph, answer | {"seconds": seconds})
    assert run.upper == answer["upper"]
    return run, answer["order"]


def run_library(graph, **options):
    """Timed as the peers are: in a process that has done its imports."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        result = bwbb.solve(graph, threads=2, cache=Path(folder, "cache.sqlite"), **options)
    return _checked(graph, vars(result))


def run_rcm(graph):
    start = time.monotonic()
    order = reverse_cuthill_mckee(graph.matrix(), symmetric_mode=True)
    return _checked(graph, {"lower": 0, "order": order, "seconds": time.monotonic() - start})


def question(graph, limit):
    hint = reverse_cuthill_mckee(graph.matrix(), symmetric_mode=True).tolist()
    edges = np.transpose(graph.edge_ends()).tolist()
    return json.dumps({"vertices": graph.vertices, "edges": edges, "hint": hint, "limit": limit})


def run_peer(python, name, graph, limit):
    line = [python, PEERS, name]
    done = subprocess.run(line, input=question(graph, limit), capture_output=True, text=True)
    assert done.returncode <= 0, done.stderr
    if not done.stdout:
        return Run(0, graph.vertices, limit)
    return _checked(graph, json.loads(done.stdout))


def _checked(graph, answer):
    assert graph.is_order(answer["order"])
    return Run(answer["lower"], graph.bandwidth(answer["order"]), answer["seconds"])
