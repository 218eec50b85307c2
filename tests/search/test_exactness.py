"""The search against brute force."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from unittest.mock import Mock

import networkx as nx
import pytest

from bwbb.graphs.families import generate
from bwbb.graphs.graph import Graph
from bwbb.methods import depth_first
from bwbb.methods.clauses.job import ClauseJob
from bwbb.methods.depth_first import restarts
from bwbb.methods.depth_first.job import DepthFirstJob
from bwbb.tree import balls, propagation
from tests.reference import atlas, exact_bandwidth, from_networkx, random_graph, relabelled
from tests.search.support import EAGER_PROBING, EAGER_RESTARTS, PRUNE_SETTINGS, SEARCH_ALONE, run

SHAVED = SEARCH_ALONE | {"shaving": True}


@cache
def small_graphs():
    graphs = [*atlas(), *(random_graph(seed, 8, 10) for seed in range(120))]
    return [(graph, exact_bandwidth(graph)) for graph in graphs]


@pytest.mark.parametrize("switches", [{}, SEARCH_ALONE], ids=["everything", "search alone"])
@pytest.mark.parametrize("prune", PRUNE_SETTINGS, ids="+".join)
def test_every_small_graph(prune, switches):
    pruned = {"sdp": 0, "clauses": 0}
    # Building models for them all is slow, so the three settings that do take turns.
    turn = slice(PRUNE_SETTINGS.index(prune) - 1, None, 3) if prune and switches else slice(None)
    for graph, bandwidth in small_graphs()[turn]:
        result = run(graph, prune=prune, **switches)
        assert (result.lower, result.upper, result.status) == (bandwidth, bandwidth, "optimal")
        pruned["sdp"] += result.stats.pruned_by_sdp
        pruned["clauses"] += result.stats.pruned_by_clauses
    assert {method for method, count in pruned.items() if count} <= set(prune)
    assert any(pruned.values()) or not (prune and switches)


@pytest.mark.parametrize("prune", PRUNE_SETTINGS, ids="+".join)
def test_decide_agrees_with_brute_force_and_is_certified(prune, tmp_path):
    for graph, bandwidth in small_graphs()[-40:]:
        for candidate in range(max(0, bandwidth - 2), bandwidth + 2):
            keywords = {"decide": candidate, "certificate": tmp_path / "proof", **SEARCH_ALONE}
            result = run(graph, prune=prune, **keywords)
            assert result.lower <= bandwidth <= result.upper
            assert result.lower > candidate if candidate < bandwidth else result.upper <= candidate


@pytest.fixture
def tiny_slices(monkeypatch):
    """Make small graphs go through what large ones do: pausing, dealing and splitting."""
    monkeypatch.setattr(propagation, "STEPS_PER_UNIT", 200)
    monkeypatch.setattr("bwbb.parameters.depth_first.MIN_SHAVING_WORK", 0)
    monkeypatch.setattr("bwbb.parameters.depth_first.WORK_BEFORE_SYMMETRY", 1)
    monkeypatch.setattr("bwbb.parameters.clauses.WORK_BEFORE_SYMMETRY", 0)
    monkeypatch.setattr("bwbb.parameters.scheduler.MAX_TASK_WORK", 6)
    monkeypatch.setattr("bwbb.parameters.scheduler.IN_PROCESS_WORK", 10**9)


@pytest.mark.usefixtures("tiny_slices")
@pytest.mark.parametrize("ball_bytes", [0, 10**6], ids=["too large to shave", "shaved"])
@pytest.mark.parametrize(
    "strategy", ["FILL_ENDS", "STRONG_BRANCHING", "ONE_END_THEN_STRONG_BRANCHING"]
)
def test_each_depth_first_strategy_alone_in_tiny_slices(
    strategy, ball_bytes, monkeypatch, tmp_path
):
    monkeypatch.setattr(balls, "MAX_BYTES", ball_bytes)
    monkeypatch.setattr(depth_first, "STRATEGIES", [getattr(depth_first, strategy)])
    symmetric = [generate("torus", [4]), generate("hypercube", [4]), generate("grid", [4, 5])]
    for graph, bandwidth in [*small_graphs()[-60:], *zip(symmetric, [7, 7, 4], strict=True)]:
        result = run(relabelled(graph, 1), prune=(), certificate=tmp_path / "proof", **SHAVED)
        assert result.lower == result.upper == bandwidth


@pytest.mark.parametrize("tiny", [True, False], ids=["in tiny slices", "in long ones"])
def test_probing_at_every_chance(tiny, request, monkeypatch, tmp_path):
    if tiny:
        request.getfixturevalue("tiny_slices")
        monkeypatch.setattr(propagation, "STEPS_PER_UNIT", 800)  # A task must outlast a probe.
    for name, value in EAGER_PROBING.items():
        monkeypatch.setattr(f"bwbb.parameters.depth_first.{name}", value)
    advance, kills = DepthFirstJob.advance, []

    def watched(job, task):
        outcome = advance(job, task)
        kills.append(
            outcome.learnt_state is not None and outcome.learnt_state.probing_success[0] > 0
        )
        return outcome

    monkeypatch.setattr(DepthFirstJob, "advance", watched)
    regular = [generate("regular", [size, 5, size]) for size in (14, 16, 18, 20, 22)]
    unshaved = [(graph, run(graph, prune=(), shaving=False).upper) for graph in regular]
    assert not any(kills)
    for graph, bandwidth in [*small_graphs()[-60:], *unshaved, (generate("torus", [5]), 9)]:
        result = run(relabelled(graph, 2), prune=(), certificate=tmp_path / "proof", **SHAVED)
        assert result.lower == result.upper == bandwidth
    assert any(kills)


@pytest.mark.usefixtures("tiny_slices")
@pytest.mark.parametrize("probing", [{}, EAGER_PROBING], ids=["without probing", "with probing"])
def test_restarting_at_every_chance(probing, monkeypatch, tmp_path):
    regular = [generate("regular", [size, 5, size]) for size in (14, 16, 18, 20)]
    unshaved = [(graph, run(graph, prune=(), shaving=False).upper) for graph in regular]
    for name, value in (EAGER_RESTARTS | probing).items():
        monkeypatch.setattr(f"bwbb.parameters.depth_first.{name}", value)
    monkeypatch.setattr(restarts, "take_back", taken_back := Mock(wraps=restarts.take_back))
    for graph, bandwidth in [*small_graphs()[-60:], *unshaved, (generate("torus", [5]), 9)]:
        result = run(relabelled(graph, 3), prune=(), certificate=tmp_path / "proof", **SHAVED)
        assert result.lower == result.upper == bandwidth
    assert taken_back.call_count > 100


@pytest.mark.usefixtures("tiny_slices")
def test_clause_learning_below_the_root(monkeypatch, tmp_path):
    advance, pruned = ClauseJob.advance, 0

    def impatient(job, task):
        return advance(job, replace(task, work_until_split=0) if task.node.share > 0.2 else task)

    monkeypatch.setattr(ClauseJob, "advance", impatient)
    for graph, bandwidth in [*small_graphs()[-40:], (generate("torus", [5], shuffle=1), 9)]:
        result = run(graph, prune=("clauses",), certificate=tmp_path / "proof", **SEARCH_ALONE)
        assert result.lower == result.upper == bandwidth
        pruned += result.stats.pruned_by_clauses
    assert pruned > 5


@pytest.mark.usefixtures("tiny_slices")
def test_components_are_worked_on_side_by_side(monkeypatch, tmp_path):
    """Tasks come back late: for a component, or a candidate, that the run has left behind."""
    with ThreadPoolExecutor(1) as thread:
        slots = dict.fromkeys("abcdef", thread)
        monkeypatch.setattr("bwbb.workers.local.LocalPool.slots", lambda *_: slots)
        for index in range(40):
            pieces = small_graphs()[-120:][3 * index : 3 * index + 3]
            networks = [nx.from_scipy_sparse_array(graph.matrix()) for graph, _ in pieces]
            graph = relabelled(from_networkx(nx.disjoint_union_all(networks)), index)
            switches = {"cheap_bounds": False, "heuristics": bool(index % 2)}
            result = run(graph, certificate=tmp_path / "proof", **switches)
            assert result.lower == result.upper == max(bandwidth for _, bandwidth in pieces)


@pytest.mark.usefixtures("tiny_slices")
@pytest.mark.parametrize("method", ["clauses", "sdp"])
def test_a_model_is_built_on_the_shaved_windows(method, tmp_path):
    pruned = 0
    for seed in range(8):
        graph = generate("regular", [20, 6, seed])
        result = run(graph, prune=(method,), certificate=tmp_path / "proof", **SHAVED)
        assert result.lower == result.upper == run(graph, prune=(), shaving=False).upper
        pruned += result.stats.pruned_by_clauses + result.stats.pruned_by_sdp
    assert pruned


def test_a_tree_without_leaves_is_credited_to_propagation():
    result = run(generate("regular", [60, 6, 1]), prune=("clauses",), decide=18, **SHAVED)
    assert result.lower_reason == "window propagation refutes 18 (the root)"


def test_the_sdp_prunes_below_the_root(tmp_path):
    keywords = {"decide": 9, "certificate": tmp_path / "proof", **SEARCH_ALONE}
    result = run(generate("regular", [18, 7, 1]), prune=("sdp",), **keywords)
    assert result.lower == 10
    assert "SDP refutes 9 (a tree of" in result.lower_reason
    assert result.stats.pruned_by_sdp > 0


@pytest.mark.parametrize(
    ("graph", "bandwidth"),
    [
        (Graph.from_edges(0, [], []), 0),
        (Graph.from_edges(500, [], []), 0),
        (from_networkx(nx.complete_graph(40)), 39),
        (from_networkx(nx.complete_bipartite_graph(9, 12)), 14),
        (generate("torus", [6]), 11),
        (generate("hypercube", [5]), 13),
        (from_networkx(nx.disjoint_union_all([nx.cycle_graph(5)] * 200)), 2),
        (from_networkx(nx.disjoint_union(nx.grid_2d_graph(5, 9), nx.petersen_graph())), 5),
    ],
)
def test_known_bandwidths(graph, bandwidth, tmp_path):
    result = run(relabelled(graph, 0), certificate=tmp_path / "proof")
    assert result.lower == result.upper == bandwidth
