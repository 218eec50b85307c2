"""A bound from the cache is tested before it is believed, and a certificate before it is given."""

import json
import os
import signal
import sqlite3
import zlib
from contextlib import closing

import pytest

import bwbb
from bwbb import releases
from bwbb.cache import Cache
from bwbb.cli.app import run as run_command
from bwbb.errors import BugError
from bwbb.graphs.families import generate
from bwbb.proofs import self_check as certifying
from bwbb.proofs.spool import Spool
from tests.search.support import run

TORUS, WIDTH = generate("torus", [6], shuffle=1), 11


@pytest.fixture
def cache(tmp_path):
    return tmp_path / "cache.sqlite"


@pytest.fixture
def proof(tmp_path):
    return tmp_path / "proof"


def stored(cache, graph):
    with Cache(cache, pytest.fail) as store:
        return store.load_bounds(graph)


def forge(cache, graph, lower, witness):
    with Cache(cache, pytest.fail) as store:
        store.save_lower(graph, lower, "forged", witness)


def delete(cache, table):
    with closing(sqlite3.connect(cache)) as database, database:
        assert database.execute(f"DELETE FROM {table}").rowcount


def test_no_time_is_needed_to_certify_what_the_cache_has_proved(cache, proof):
    run(TORUS, cache=cache)
    result = run(TORUS, cache=cache, certificate=proof, time_limit=0, warn=pytest.fail)
    assert (result.lower, result.status) == (WIDTH, "optimal")


def test_lost_evidence_costs_neither_the_bound_nor_a_good_certificate(cache, proof, tmp_path):
    run(TORUS, cache=cache, certificate=proof)
    delete(cache, "evidence")
    good = proof.read_bytes()
    for path, warning in (proof, "left as it was"), (tmp_path / "new", "lower bound of only"):
        with pytest.warns(UserWarning, match=warning):
            assert bwbb.solve(TORUS, cache=cache, certificate=path, work_limit=0).lower == WIDTH
    assert proof.read_bytes() == good
    assert bwbb.verify(TORUS, tmp_path / "new").lower < WIDTH


@pytest.mark.parametrize("work", [0, 100], ids=["cheap", "tree"])
def test_a_bound_a_unit_above_its_witness_is_dropped(cache, work):
    graph, warnings = generate("hypercube", [6], shuffle=1), []
    true = run(graph, cache=cache, work_limit=work)
    witness = stored(cache, graph).witness
    assert (witness["kind"] == "tree") == bool(work)
    forge(cache, graph, true.lower + 1, witness)
    result = run(graph, cache=cache, work_limit=0, warn=warnings.append)
    assert stored(cache, graph).lower == result.lower <= true.lower
    assert ["is not proven" in warning for warning in warnings] == [True]


def tree_witness(candidate):
    names = {"tree": "lost", "strategy": "descent/0/0"}
    return {"kind": "tree", "candidate": candidate, "subgraph": None, **names}


@pytest.mark.parametrize("beaten", ["at once", "later"])
def test_a_bound_that_an_order_beats_is_dropped(cache, beaten, monkeypatch):
    graph, warnings = generate("regular", [26, 4, 1]), []
    true, start = run(graph), run(graph, time_limit=0).upper
    assert start > true.upper + 1
    lower = start + 1 if beaten == "at once" else start - 1
    forge(cache, graph, lower, tree_witness(lower - 1))
    monkeypatch.setattr("bwbb.upper.annealer.Annealer.advance", lambda *_: true.order)
    result = run(graph, cache=cache, warn=warnings.append)
    assert result.lower == result.upper == stored(cache, graph).lower == true.lower
    assert ["exceeds the bandwidth" in warning for warning in warnings] == [True]


def test_the_work_of_a_faulty_release_is_derived_again(cache, proof, monkeypatch):
    run(TORUS, cache=cache)
    assert stored(cache, TORUS).witness["releases"] == [bwbb.__version__]
    monkeypatch.setattr(releases, "FAULTY", frozenset([bwbb.__version__]))
    warnings = []
    again = run(TORUS, cache=cache, certificate=proof, warn=warnings.append)
    assert (again.lower, again.stats.resumed_nodes) == (WIDTH, 0)
    assert ["had a fault" in warning for warning in warnings] == [True]


def test_a_faulty_releases_unfinished_tree_is_not_carried_on(cache, monkeypatch):
    options = {"cache": cache, "decide": 12, "prune": (), "work_limit": 40}
    graph = generate("torus", [7], shuffle=1)
    run(graph, **options)
    assert run(graph, **options).stats.resumed_nodes
    monkeypatch.setattr(releases, "FAULTY", frozenset([bwbb.__version__]))
    assert not run(graph, **options).stats.resumed_nodes


@pytest.fixture
def spoilt_proofs(monkeypatch):
    monkeypatch.setattr(Spool, "proof", lambda *_: ([bytes(4)], []))


def test_a_certificate_that_fails_its_check_is_a_loud_error(spoilt_proofs, cache, proof):
    proof.write_text("the old one")
    with pytest.raises(BugError, match="please report"):
        bwbb.solve(TORUS, certificate=proof, cache=cache)
    assert proof.read_text() == "the old one"
    assert stored(cache, TORUS).lower < WIDTH


def test_the_command_says_so_in_a_line_unless_the_check_is_skipped(spoilt_proofs, proof, capsys):
    run_command(["generate", "torus", "5", "-o", graph := f"{proof}.mtx"])
    line = ["solve", graph, "--certificate", str(proof), "--quiet", "--json", "--threads", "1"]
    capsys.readouterr()
    assert run_command(line) == 1
    out, errors = capsys.readouterr()
    assert (out, errors.count("\n"), proof.exists()) == ("", 1, False)
    assert run_command([*line, "--no-check"]) == 0
    assert json.loads(capsys.readouterr().out)["lower"] == 9
    assert not bwbb.verify(graph, proof)


def test_ctrl_c_skips_the_check(proof, monkeypatch):
    monkeypatch.setattr(certifying, "accept", lambda *_: os.kill(os.getpid(), signal.SIGINT))
    warnings = []
    assert run(TORUS, certificate=proof, warn=warnings.append).optimal
    assert ["without its check" in warning for warning in warnings] == [True]


def test_stored_evidence_that_fails_the_check_is_derived_again(cache, proof, monkeypatch):
    with monkeypatch.context() as patch:
        save_step = Cache.save_step

        def spoil(self, graph, candidate, tree, node, outline, evidence):
            save_step(self, graph, candidate, tree, node, outline, zlib.compress(bytes(4)))

        patch.setattr(Cache, "save_step", spoil)
        run(TORUS, cache=cache, prune=())
    warnings = []
    assert run(TORUS, cache=cache, certificate=proof, warn=warnings.append).lower == WIDTH
    assert warnings and all("fails the check" in warning for warning in warnings)
