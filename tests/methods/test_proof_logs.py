"""The files in which CaDiCaL logs its proofs."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from bwbb.graphs.families import generate
from bwbb.tree.nodes import Page
from tests.reference import ROOT
from tests.search.support import SEARCH_ALONE, run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and resource limits")

GRAPH = generate("hypercube", [6])
OPTIONS = {"prune": ("clauses",), "decide": 21, **SEARCH_ALONE}
PRELUDE = """
import os, resource, threading, warnings
from tests.methods.test_proof_logs import *

def settle():
    for thread in set(threading.enumerate()) - {threading.main_thread()}:
        thread.join()
"""


def in_a_process(script, folder):
    line = [sys.executable, "-c", PRELUDE + script, folder]
    done = subprocess.run(line, capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_no_stream_outlives_its_solver(tmp_path):
    script = """
import ctypes, gc
os.chdir(sys.argv[1])
before = len(os.listdir("/proc/self/fd"))
for _ in range(3):
    run(GRAPH, certificate="proof", work_limit=500, **OPTIONS)
settle()
gc.collect()
assert len(os.listdir("/proc/self/fd")) == before
files = [open(f"mine-{index}", "wb") for index in range(8)]
ctypes.CDLL(None).fflush(None)
"""
    in_a_process(script, tmp_path)
    assert [file.read_bytes() for file in tmp_path.glob("mine-*")] == [b""] * 8


def test_a_torn_log_is_never_stored(tmp_path):
    script = """
import tempfile
tempfile.TemporaryFile = lambda **_: open("/dev/full", "r+b", buffering=0)
run(GRAPH, cache=sys.argv[1] + "/cache", work_limit=300, warn=print, **OPTIONS)
"""
    assert "cannot be logged" in in_a_process(script, tmp_path)
    assert not pages(tmp_path / "cache")
    assert run(GRAPH, cache=tmp_path / "cache", work_limit=400, warn=pytest.fail, **OPTIONS)
    assert pages(tmp_path / "cache")


def pages(cache):
    with closing(sqlite3.connect(cache)) as database:
        return database.execute("SELECT node FROM steps WHERE length(node) > 16").fetchall()


@pytest.mark.parametrize("tear", [lambda log: log[:-2], lambda log: log[1:], lambda log: b""])
def test_a_cache_with_a_torn_log_recovers(tmp_path, monkeypatch, tear):
    def as_first_released(key, leaf, log):
        return Page(key, json.dumps(leaf).encode(), tear(log))

    options = {"cache": tmp_path / "cache", "work_limit": 400, **OPTIONS}
    with monkeypatch.context() as patch:
        patch.setattr(Page, "signed", as_first_released)
        run(GRAPH, **options)
    torn = set(pages(tmp_path / "cache"))
    assert len(torn) > 1
    run(GRAPH, certificate=tmp_path / "proof", **options)
    assert torn - set(pages(tmp_path / "cache"))
