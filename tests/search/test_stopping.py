import errno
import os
import signal
import threading

import numpy as np
import pytest

import bwbb
from bwbb.errors import InputError
from bwbb.graphs.families import generate
from bwbb.options import Options
from bwbb.search.run import search
from bwbb.system import clock
from tests.search.support import HARD, SEARCH_ALONE, run


def summary(result):
    return result.lower, result.upper, result.order.tolist(), result.lower_reason, result.stats


def test_a_work_limit_repeats_exactly_across_the_move_to_a_worker(monkeypatch):
    monkeypatch.setattr("bwbb.parameters.scheduler.IN_PROCESS_WORK", 1000)
    first, second = (run(HARD, work_limit=1500) for _ in range(2))
    assert first.status == "work_limit"
    assert summary(first) == summary(second)


@pytest.mark.parametrize("seconds", [0, 0.3])
def test_a_time_limit_ends_with_a_certified_interval(seconds, tmp_path):
    result = run(HARD, time_limit=seconds, threads=2, certificate=tmp_path / "proof")
    assert result.status == "time_limit"
    assert 0 < result.lower < result.upper


def test_ctrl_c_ends_with_a_certified_interval(tmp_path):
    def interrupt(progress):
        if "refutes" in progress.activity:
            os.kill(os.getpid(), signal.SIGINT)

    handler = signal.getsignal(signal.SIGINT)
    result = run(HARD, threads=2, progress=interrupt, certificate=tmp_path / "proof")
    assert result.status == "interrupted"
    assert "refutes" in result.lower_reason
    assert signal.getsignal(signal.SIGINT) is handler


def test_progress_only_tightens():
    events = []
    result = run(generate("torus", [6], shuffle=1), progress=events.append)
    lowers, uppers = [event.lower for event in events], [event.upper for event in events]
    assert (lowers, uppers) == (sorted(lowers), sorted(uppers, reverse=True))
    assert result.history[-1][1:] == (lowers[-1], uppers[-1]) == (11, 11)


def test_a_graph_too_large_for_any_tree_still_gets_an_interval():
    result = run(generate("torus", [150]), work_limit=50)
    assert 2 < result.lower <= 299 <= result.upper


@pytest.mark.parametrize(
    "bad",
    [
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"threads": 0},
        {"seed": -1},
        {"prune": ("all",)},
        {"sdp_solver": "scs"},
    ],
)
def test_bad_options_name_their_flag(bad):
    with pytest.raises(InputError, match="--" + next(iter(bad)).replace("_", "-")):
        Options(**bad)


def test_a_relaxation_that_breaks_down_costs_a_warning(monkeypatch):
    def diverge(*_):
        raise np.linalg.LinAlgError("no convergence")

    monkeypatch.setattr("bwbb.sdp.admm.face.Face.project", diverge)
    monkeypatch.setattr("bwbb.sdp.two_ends.subspace.Subspace.improve", diverge)
    warnings = []
    result = run(generate("torus", [4]), prune=("sdp",), warn=warnings.append, **SEARCH_ALONE)
    assert result.lower == result.upper == 7
    assert "a relaxation failed: no convergence" in warnings


@pytest.mark.parametrize("broken", ["bwbb.proofs.spool.tempfile.TemporaryFile", "zipfile.ZipFile"])
def test_a_certificate_that_cannot_be_written_does_not_cost_the_result(
    broken, monkeypatch, tmp_path
):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(broken, full)
    errors, keywords = [], {"started": clock.now(), "certificate": tmp_path / "proof"}
    result = search(generate("torus", [5]), Options(prune=()), refuse=errors.append, **keywords)
    assert result.lower == result.upper == 9
    assert ["No space left" in str(error) for error in errors] == [True]
    assert not list(tmp_path.iterdir())


def test_reorder_stops_when_its_gains_have():
    result = bwbb.reorder(generate("grid", [20, 40], shuffle=1))
    assert (result.upper, result.status) == (20, "heuristic")
    assert result.stats.work < 3000  # 30 for each vertex would be 24,000.


def test_ctrl_c_is_heard_while_a_root_is_being_propagated(monkeypatch):
    released = threading.Event()

    def endless(*_):
        signal.raise_signal(signal.SIGINT)
        assert released.wait(60)

    monkeypatch.setattr("bwbb.tree.windows.propagated", endless)
    try:
        assert run(HARD).status == "interrupted"
    finally:
        released.set()
