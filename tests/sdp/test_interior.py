"""MOSEK's real library, with Clarabel standing in for the one call that needs a licence."""

import math
import signal
import threading

import numpy as np
import pytest

from bwbb.errors import InputError
from bwbb.graphs.families import generate
from bwbb.model.partition import Partition
from bwbb.model.relaxation import Relaxation, bordered
from bwbb.sdp import costs
from bwbb.sdp.drivers.request import MODELS
from bwbb.sdp.mosek import interior
from bwbb.sdp.rigorous import proven_bound
from bwbb.sdp.solver import Solver
from bwbb.system.clock import Timeout
from tests.sdp.support import (
    bound,
    export,
    min_part,
    random_relaxation,
    relax,
    solve_with_clarabel,
    task_data,
)
from tests.sdp.test_constraints import GRAPH, SIZES, admm_value
from tests.search.support import SEARCH_ALONE, run

mosek = pytest.importorskip("mosek")
RELAXATION = Relaxation(GRAPH, Partition(SIZES))


@pytest.fixture
def rounds(monkeypatch):
    """Solves each task as MOSEK holds it, and has MOSEK itself judge the solution."""
    seen = []

    def optimize(task):
        value, primal, multipliers, slack = solve_with_clarabel(*task_data(task))
        which, count = mosek.soltype.itr, task.getnumcon()
        unknown = [mosek.stakey.unk] * count
        activity = (
            task_data(task)[1]
            @ (primal * np.where(np.eye(len(primal)), 1, 2**0.5))[np.tril_indices(len(primal))]
        )
        lower, upper = np.maximum(multipliers, 0), np.maximum(-multipliers, 0)
        task.putsolution(
            which, unknown, [], [], activity, [], multipliers, lower, upper, [], [], []
        )
        by_columns = np.triu_indices(len(primal))
        task.putbarxj(which, 0, primal[by_columns])
        task.putbarsj(which, 0, slack[by_columns])
        task.updatesolutioninfo(which)
        primal_value, *violations = task.getsolutioninfo(which)
        dual_value = violations.pop(5)
        assert max(violations) < 1e-3
        assert (primal_value, dual_value) == pytest.approx((value, value), abs=5e-3)
        threads = task.getintparam(mosek.iparam.num_threads)
        seen.append((count, threads, task.getdouparam(mosek.dparam.optimizer_max_time)))

    monkeypatch.setattr(interior, "obstacle", lambda: None)
    monkeypatch.setattr(interior, "optimize", optimize)
    return seen


@pytest.mark.parametrize("model", MODELS)
def test_rounds_reach_admms_value(rounds, model):
    result = relax(GRAPH, SIZES, solver="mosek", model=model, threads=2, time_limit=100)
    assert (result.solver, result.status) == ("mosek", "converged")
    assert proven_bound(RELAXATION, result.dual) == result.lower
    assert result.lower == pytest.approx(admm_value(RELAXATION), abs=0.01)
    assert len(rounds) > 1
    assert all(count < bordered(RELAXATION.signed()).sum() / 2 for count, _, _ in rounds)
    assert all(threads == 2 and 0 < seconds < 100 for _, threads, seconds in rounds)


def test_triangles_reach_admms_value(rounds):
    graph, sizes = generate("cycle", [9]), (4, 1, 4)
    expected = admm_value(Relaxation(graph, Partition(sizes)), triangles=True)
    assert relax(graph, sizes, solver="mosek", triangles=True, iterations=6).lower == pytest.approx(
        expected, abs=0.01
    )
    assert rounds


@pytest.mark.parametrize("seed", range(24))
def test_nodes_agree_with_admm_and_brute_force(rounds, seed):
    relaxation = random_relaxation(seed, windows=True)
    outcome = Solver(relaxation, "mosek").advance(math.inf)
    assert outcome.bound <= min_part(relaxation)
    assert bool(outcome.bound) == bool(Solver(relaxation, "admm").advance(math.inf).bound)


def test_bound_uses_mosek(rounds):
    result = bound(generate("hypercube", [3]), 3, solver="mosek")
    assert (result.solver, result.lower) == (
        "mosek",
        bound(generate("hypercube", [3]), 3, solver="admm").lower,
    )


def test_a_round_cut_short_by_the_deadline_keeps_the_bound(rounds, monkeypatch):
    solver = Solver(RELAXATION, "mosek", accuracy=0.01)
    solver.advance(0)
    estimate = solver.estimate
    monkeypatch.setattr(
        interior, "optimize", lambda task: task.putsolutionyi(0, mosek.soltype.itr, 0)
    )
    assert not solver.advance(0, Timeout(0)).hopeless
    solver.check()
    assert 0 < solver.bound == pytest.approx(estimate, abs=1e-3)


@pytest.fixture
def cheap_rounds(rounds, monkeypatch):
    monkeypatch.setattr(costs, "MOSEK_ROUNDS", 0)
    return rounds


def fail(code):
    def optimize(task):
        raise mosek.Error(code, "")

    return optimize


@pytest.mark.parametrize(
    ("name", "value", "message", "warnings"),
    [
        ("most_constraints", lambda *_: 50, "too large", 1),
        ("optimize", fail(mosek.rescode.err_space), "error 1051", 1),
        ("optimize", fail(mosek.rescode.err_license_expired), "error 1001", 0),
        ("optimize", lambda task: None, "no solution", 1),
    ],
)
def test_auto_falls_back_and_says_why_once(
    cheap_rounds, monkeypatch, name, value, message, warnings
):
    monkeypatch.setattr(interior, name, value)
    said = []
    for _ in range(2):
        outcome = Solver(RELAXATION, warn=said.append).advance(math.inf)
        assert outcome.solver == "admm" and outcome.bound > 0
    assert [message in warning for warning in said] == [True] * warnings
    with pytest.raises(InputError, match=message):
        relax(GRAPH, SIZES, solver="mosek")


def test_running_out_of_room_carries_on_with_admm(cheap_rounds, monkeypatch):
    relax(GRAPH, SIZES, iterations=1)
    monkeypatch.setattr(interior, "most_constraints", lambda *_: cheap_rounds[0][0])
    monkeypatch.setattr(interior, "IDLE", -1)
    result = relax(GRAPH, SIZES)
    assert len(cheap_rounds) > 1 and result.solver == "admm"
    assert result.lower == pytest.approx(admm_value(RELAXATION), abs=0.01)


def test_auto_takes_the_cheaper_solver_whatever_the_licence(rounds):
    assert run(generate("torus", [5]), prune=("sdp",), **SEARCH_ALONE).stats.pruned_by_sdp
    assert not rounds
    assert relax(GRAPH, SIZES, accuracy=1e-8, iterations=1).solver == "mosek"


def test_mosek_by_name_prunes_in_the_search(rounds, tmp_path):
    options = {"sdp_solver": "mosek", "certificate": tmp_path / "proof", **SEARCH_ALONE}
    result = run(generate("hypercube", [3]), prune=("sdp",), **options)
    assert result.lower == 4
    assert rounds and result.stats.pruned_by_sdp


def test_moseks_memory_is_counted():
    graph, partition = generate("torus", [10]), Partition((22, 14, 14, 14, 14, 22))
    assert costs.footprint(graph, partition, "admm").fits(10**8)
    assert not costs.footprint(graph, partition, "mosek").fits(10**9)


def test_a_round_in_the_search_ends_with_the_time_limit(monkeypatch):
    """This round ignores its limit, and would last until the test is over."""
    over, limits = threading.Event(), []

    def optimize(task):
        limits.append(task.getdouparam(mosek.dparam.optimizer_max_time))
        over.wait()

    monkeypatch.setattr(interior, "obstacle", lambda: None)
    monkeypatch.setattr(interior, "optimize", optimize)
    before = set(threading.enumerate())
    run(
        generate("hypercube", [3]), prune=("sdp",), sdp_solver="mosek", time_limit=1, **SEARCH_ALONE
    )
    for thread in set(threading.enumerate()) - before:
        if not thread.daemon:  # Python would wait for it at exit.
            thread.join()
    over.set()
    assert limits and all(0 <= limit < 1 for limit in limits)


def test_ctrl_c_asks_mosek_to_stop():
    stopped = threading.Event()

    class Task:
        def set_Progress(self, callback):
            self.callback = callback

        def optimize(self):
            threading.Event().wait(0.05)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            while not self.callback(None):
                threading.Event().wait(0.01)
            stopped.set()

    with pytest.raises(KeyboardInterrupt):
        interior.optimize_until(Task(), Timeout())
    assert stopped.wait(60)


def test_the_licence_must_cover_conic_models(monkeypatch):
    def check_out(_, feature):
        if feature == mosek.feature.pton:
            raise mosek.Error(mosek.rescode.err_license_feature, "")

    monkeypatch.setattr(mosek.Env, "checkoutlicense", check_out)
    assert "no working licence" in interior.obstacle.__wrapped__()


def test_mosek_reads_an_exported_cbf_file(tmp_path):
    export(GRAPH, SIZES, 1, tmp_path / "model.cbf")
    with mosek.Task() as task:
        task.readdata(str(tmp_path / "model.cbf"))
        value = solve_with_clarabel(*task_data(task))[0]
    assert value == pytest.approx(admm_value(RELAXATION), abs=0.005)


@pytest.mark.skipif(interior.obstacle() is None, reason="MOSEK has a licence here")
def test_without_a_licence():
    with pytest.raises(InputError, match=r"no working licence .* Get a free"):
        relax(GRAPH, SIZES, solver="mosek")
    said = []
    assert bound(GRAPH, 4, warn=said.append).solver == "admm"
    assert not said
    with mosek.Task() as task, pytest.raises(mosek.Error, match="licens"):
        interior.optimize(task)


@pytest.mark.skipif(interior.obstacle() is not None, reason=str(interior.obstacle()))
@pytest.mark.parametrize("model", MODELS)
def test_a_licensed_solve(model):
    result = relax(GRAPH, SIZES, solver="mosek", model=model)
    assert result.lower == pytest.approx(admm_value(RELAXATION), abs=0.01)
    assert Solver(RELAXATION, "mosek").advance(math.inf).bound > 0
