"""Runs that share a cache: one after another, killed, and side by side."""

import json
import sqlite3
import subprocess
from contextlib import closing

import pytest

from bwbb.cache import Cache, describe_graph
from bwbb.formats import write_graph
from bwbb.graphs.families import generate
from bwbb.methods import clauses
from bwbb.methods.blocks import PartitionStrategy
from bwbb.methods.clauses import job as learning
from bwbb.methods.sdp import SDP, STRATEGIES
from bwbb.methods.sdp.job import SdpJob
from bwbb.system.machine import PROCESS_BYTES
from tests.benchmarks.long_runs import survive_kills
from tests.search.support import HARD, MEDIUM, MEDIUM_BANDWIDTH, SEARCH_ALONE, command, run

EASY = generate("torus", [6], shuffle=1)


@pytest.fixture
def cache(tmp_path):
    return tmp_path / "cache.sqlite"


def test_a_closed_graph_is_answered_and_certified_from_the_cache(cache, tmp_path):
    first = run(EASY, cache=cache)
    again = run(EASY, cache=cache, certificate=tmp_path / "proof")
    assert (again.lower, again.upper, again.lower_reason) == (11, 11, first.lower_reason)
    assert first.stats.nodes > 0
    assert (again.stats.nodes, again.stats.work) == (0, 0)


@pytest.mark.parametrize("prune", [(), ("clauses",)])
def test_lost_evidence_is_derived_again_and_stored(cache, tmp_path, prune):
    run(EASY, cache=cache, prune=prune, **SEARCH_ALONE)
    with closing(sqlite3.connect(cache)) as database, database:
        assert database.execute("DELETE FROM evidence").rowcount
    assert run(EASY, cache=cache).stats.work == 0

    events = []
    again = run(EASY, cache=cache, certificate=tmp_path / "proof", progress=events.append)
    assert again.lower == 11
    assert any("deriving it again" in event.activity for event in events)
    assert run(EASY, cache=cache, certificate=tmp_path / "proof").stats.work == 0


@pytest.mark.parametrize("stalled_splits", [1, 6], ids=["always stalled", "seldom stalled"])
def test_slices_too_short_to_finish_add_up_to_a_proof(stalled_splits, cache, tmp_path, monkeypatch):
    monkeypatch.setattr("bwbb.parameters.depth_first.STALLED_SPLITS", stalled_splits)
    graph, results = generate("torus", [7], shuffle=1), []
    while not (results and results[-1].lower == 13):
        assert len(results) < 200
        results.append(run(graph, cache=cache, decide=12, prune=(), work_limit=40))
    assert len(results) > 2
    assert results[-1].stats.resumed_nodes > 0
    assert run(graph, cache=cache, decide=12, certificate=tmp_path / "proof").stats.work == 0


def test_a_second_run_starts_from_the_interval_and_says_so(cache):
    first, events = run(HARD, cache=cache, work_limit=400), []
    second = run(HARD, cache=cache, work_limit=200, progress=events.append)
    taken = next(event for event in events if "taken over" in event.activity)
    assert (taken.lower, taken.upper) == (first.lower, first.upper)
    assert first.lower <= second.lower <= second.upper <= first.upper


def test_no_relaxation_is_solved_twice(cache, monkeypatch):
    solved, advance = [], SdpJob.advance

    def record(job, task):
        outcome = advance(job, task)
        if outcome.step and not (outcome.report and outcome.report.reused):
            solved.append((task.strategy, task.candidate, task.node.key))
        return outcome

    monkeypatch.setattr(SdpJob, "advance", record)
    graph = generate("regular", [30, 8, 1])
    monkeypatch.setattr(type(SDP), "strategies", lambda *_: STRATEGIES)  # Not the two ends.
    options = {"cache": cache, "prune": ("sdp",), "work_limit": 300, **SEARCH_ALONE}
    results = [run(graph, **options) for _ in range(3)]
    assert sum(result.stats.relaxations_solved for result in results) == len(solved) > 3
    assert len(set(solved)) == len(solved)
    assert describe_graph(cache, graph)["relaxations"]

    with closing(sqlite3.connect(cache)) as database, database:
        for table in ("lower_bounds", "steps", "efforts"):
            database.execute(f"DELETE FROM {table}")
    assert run(graph, **options).stats.relaxations_reused > 0


def test_a_file_that_is_no_cache_costs_a_warning_and_nothing_else(cache, tmp_path):
    cache.write_text("my thesis")
    warnings = []
    result = run(EASY, cache=cache, warn=warnings.append, certificate=tmp_path / "proof")
    assert result.optimal
    assert len(warnings) == 1
    assert cache.read_text() == "my thesis"


def test_kill_9_loses_no_bound(tmp_path):
    report = survive_kills(MEDIUM, tmp_path, kills=3, seconds=(0.8, 1.8), seed=0)
    assert report.lower == report.upper == MEDIUM_BANDWIDTH


def test_four_processes_share_a_cache(cache, tmp_path):
    graphs, widths = [MEDIUM] * 3 + [EASY], [MEDIUM_BANDWIDTH] * 3 + [11]
    processes = []
    for index, graph in enumerate(graphs):
        write_graph(path := tmp_path / f"{index}.mtx", graph, "")
        arguments = "--json", "--quiet", "--cache", cache, "--seed", index, "--threads", 1
        line = command("solve", path, *arguments, "--prune", "clauses")
        processes.append(subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE))
    outputs = [process.communicate() for process in processes]
    assert [errors for _, errors in outputs] == [b""] * 4
    assert [json.loads(output)["lower"] for output, _ in outputs] == widths
    with Cache(cache, pytest.fail) as store:
        assert [store.load_bounds(graph).lower for graph in graphs] == widths
    assert run(graphs[0], cache=cache, certificate=tmp_path / "proof").optimal


def test_clause_learning_carries_on_from_its_log(cache, tmp_path, monkeypatch):
    """No slice is long enough for a leaf, and no node is ever split for taking too long."""
    monkeypatch.setattr(clauses, "STRATEGIES", [PartitionStrategy(clauses.CLAUSES, 1)])
    monkeypatch.setattr("bwbb.parameters.scheduler.SPLIT_AFTER_WORK", 10**9)
    monkeypatch.setattr(learning, "CONFLICTS_PER_UNIT", 2)
    monkeypatch.setattr(learning, "CLAUSES_PER_UNIT", 10**4)
    graph = generate("regular", [60, 6, 1])
    options = {"decide": 18, "prune": ("clauses",), "certificate": tmp_path / "proof"}
    options |= SEARCH_ALONE
    whole = run(graph, **options)
    assert whole.stats.pruned_by_clauses == 1

    results, limit = [], whole.stats.work // 5
    while not (results and results[-1].lower == 19):
        assert len(results) < 10
        results.append(run(graph, cache=cache, work_limit=limit, **options))
    assert len(results) > 2
    assert "clause learning" in results[-1].lower_reason
    with closing(sqlite3.connect(cache)) as database:
        assert not database.execute("SELECT 1 FROM steps WHERE length(node) > 16").fetchall()
        orphans = "SELECT 1 FROM evidence WHERE name NOT IN (SELECT evidence FROM steps)"
        assert not database.execute(orphans).fetchall()


def test_a_node_that_was_paused_while_shaving_is_not_left_to_a_run_without_balls(
    tmp_path, monkeypatch
):
    graph = generate("regular", [26, 5, 1])
    settings = {"prune": (), "heuristics": False, "cheap_bounds": False, "check": False}
    bandwidth = run(graph, **settings).lower
    for limit in range(1, 200, 25):
        settings |= {"cache": tmp_path / f"{limit}.sqlite", "decide": bandwidth - 1}
        with monkeypatch.context() as patch:  # Tasks so short that most end in mid-shave.
            patch.setattr("bwbb.tree.propagation.STEPS_PER_UNIT", 100)
            patch.setattr("bwbb.parameters.depth_first.MIN_SHAVING_WORK", 0)
            assert run(graph, work_limit=limit, **settings).lower < bandwidth
        resumed = run(graph, memory_limit=PROCESS_BYTES, certificate=tmp_path / "proof", **settings)
        assert resumed.lower == bandwidth


def test_a_run_without_balls_certifies_from_the_closed_tree_of_one_with_them(cache, tmp_path):
    run(EASY, cache=cache)
    again = run(
        EASY, cache=cache, memory_limit=PROCESS_BYTES, check=False, certificate=tmp_path / "proof"
    )
    assert (again.lower, again.stats.work) == (11, 0)
