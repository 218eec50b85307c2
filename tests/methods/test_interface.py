"""The search runs a method that it has never heard of."""

import pytest

from bwbb import methods
from bwbb.graphs.families import generate
from bwbb.graphs.graph import invert
from bwbb.methods.interface import Method, Outcome, Strategy
from bwbb.tree import windows
from bwbb.tree.splitting import Split
from tests.reference import exact_bandwidth, random_graph
from tests.search.support import run


class Halving(Method):
    """Splits the first open window in the middle, once a task."""

    def strategies(self, options):
        return [Strategy(self)]

    def start(self, task):
        return self

    def description(self, subproblem):
        return "halving"

    def advance(self, task):
        graph = task.component.graph
        deadlines = task.node.deadlines(graph.vertices)
        first, last = windows.first_and_last(deadlines)
        if (first == last).all():
            return Outcome(1, order=invert(last))
        vertex = int((first < last).argmax())
        middle = int(first[vertex] + last[vertex]) // 2
        split = Split(graph, task.component.twins, task.candidate, deadlines, 0, vertex, middle)
        return Outcome(1, split.step(task.node.share))


@pytest.fixture(autouse=True)
def halving_alone():
    others = list(methods.METHODS)
    methods.METHODS[:] = [Halving("halving", complete=True, keeps_solver=False)]
    yield
    methods.METHODS[:] = others


@pytest.mark.parametrize("seed", range(12))
def test_it_closes_graphs_and_its_proofs_are_cached_and_certified(seed, tmp_path):
    graph = random_graph(seed, 6, 8)
    options = {
        "cheap_bounds": False,
        "cache": tmp_path / "cache",
        "certificate": tmp_path / "proof",
    }
    first, again = run(graph, **options), run(graph, **options)
    assert first.lower == first.upper == again.lower == exact_bandwidth(graph)
    assert first.stats.methods["halving"].raised_lower == first.lower
    assert again.stats.work == 0


def test_it_runs_in_worker_processes(monkeypatch):
    monkeypatch.setattr("bwbb.parameters.scheduler.IN_PROCESS_WORK", 0)
    monkeypatch.setattr("bwbb.parameters.scheduler.WORKERS_AFTER_WORK", -1)
    result = run(generate("torus", [3]), cheap_bounds=False)
    assert result.lower == result.upper == 5
    assert result.stats.methods["halving"].nodes == result.stats.nodes > 0
