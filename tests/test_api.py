import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

import bwbb
from tests.reference import exact_bandwidth, random_graph

TORUS = bwbb.generate("torus", 4, shuffle=1)


def test_every_kind_of_input_gives_the_same_answer_and_is_unchanged(tmp_path):
    sparse = TORUS.graph.matrix().astype(float)
    dense, network = sparse.toarray(), nx.from_scipy_sparse_array(sparse)
    path = tmp_path / "torus.mtx"
    scipy.io.mmwrite(path, sparse)
    for graph in (sparse, scipy.sparse.coo_matrix(sparse), dense, network, path, str(path), TORUS):
        result = bwbb.solve(graph)
        rows, columns = dense[result.order][:, result.order].nonzero()
        assert (result.lower, result.upper, abs(rows - columns).max()) == (7, 7, 7)
        assert result.optimal and result.position[result.order].tolist() == list(range(16))
    original = TORUS.graph.matrix().toarray()
    for after in (sparse.toarray(), dense, nx.to_numpy_array(network)):
        assert np.array_equal(after, original)


def test_labels_and_notes_come_back():
    network = nx.DiGraph([((0, 1), "b"), (frozenset(), "b")])
    for result in (bwbb.solve(network), bwbb.reorder(network, method="cm")):
        assert result.labels[result.order[1]] == "b"
        assert result.notes == ("Ignored the directions of edges.",)


@pytest.mark.parametrize("seed", range(12))
def test_each_function_agrees_with_brute_force(seed, tmp_path):
    graph = random_graph(seed, largest=8)
    exact, certificate = exact_bandwidth(graph), tmp_path / "certificate"
    assert bwbb.solve(graph, certificate=certificate).upper == exact
    assert bwbb.verify(graph, certificate).lower == exact
    assert graph.bandwidth(bwbb.decide(graph, exact).order) == exact
    if exact:
        refuted = bwbb.decide(graph, exact - 1)
        assert (refuted.answer, refuted.order) == ("no", None)
    matrix = graph.matrix()
    rival = min(graph.bandwidth(), graph.bandwidth(reverse_cuthill_mckee(matrix, True)))
    for method in ("cm", "rcm", "anneal"):
        result = bwbb.reorder(graph, method=method, work_limit=10)
        assert result.lower <= exact <= result.upper == graph.bandwidth(result.order) <= rival
    assert bwbb.info(graph).components == nx.number_connected_components(nx.Graph(matrix))


@pytest.mark.parametrize("vertices", [0, 1, 3])
def test_graphs_without_edges(vertices):
    empty = np.zeros((vertices, vertices))
    for result in (bwbb.solve(empty), bwbb.reorder(empty), bwbb.reorder(empty, method="rcm")):
        assert (result.upper, result.status, len(result.order)) == (0, "optimal", vertices)
    assert bwbb.decide(empty, 0).answer == "yes"


def test_cuthill_mckee_keeps_a_given_order_that_it_cannot_beat():
    assert bwbb.reorder(nx.path_graph(9), method="rcm").order.tolist() == list(range(9))
    forwards, backwards = (bwbb.reorder(TORUS, method=name).order for name in ("cm", "rcm"))
    assert forwards.tolist() == backwards[::-1].tolist()


def test_annealing_ends_by_itself_unless_the_user_sets_a_limit():
    cube = bwbb.generate("torus", 4)
    assert bwbb.reorder(cube).status == "heuristic"
    assert bwbb.reorder(cube, work_limit=5).status == "work_limit"


def test_a_work_limit_repeats():
    graph = bwbb.generate("regular", 40, 3, 1)
    first, second = (bwbb.solve(graph, work_limit=60, seed=np.int64(3)) for _ in range(2))
    assert (first.order.tolist(), first.stats) == (second.order.tolist(), second.stats)


def test_a_decision_has_no_truth_value():
    decision = bwbb.decide(TORUS, 6, work_limit=0)
    assert decision.answer == "unknown"
    with pytest.raises(TypeError, match="unknown"):
        bool(decision)


def test_nothing_is_printed_or_cached_unless_asked(capfd, default_cache):
    bwbb.solve(TORUS)
    assert capfd.readouterr() == ("", "")
    assert not default_cache.exists()
    bwbb.solve(TORUS, cache=default_cache)
    assert bwbb.solve(TORUS, cache=default_cache).stats.nodes == 0


def test_a_fault_of_the_cache_is_a_warning(tmp_path):
    (tmp_path / "notes").write_text("Not a cache, and to be left alone.")
    with pytest.warns(UserWarning, match="notes"):
        assert bwbb.solve(TORUS, cache=tmp_path / "notes").optimal


def test_ctrl_c_returns_the_best_so_far_and_restores_the_handler():
    handler = signal.getsignal(signal.SIGINT)
    result = bwbb.solve(TORUS, progress=lambda _: signal.raise_signal(signal.SIGINT))
    assert (result.status, result.upper) == ("interrupted", 7)
    assert signal.getsignal(signal.SIGINT) is handler


def test_it_works_outside_the_main_thread():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(bwbb.solve, TORUS).result().optimal


@pytest.mark.parametrize(
    ("prune", "expected"),
    [
        ("none", ()),
        ([], ()),
        ("clauses", ("clauses",)),
        ("SDP, clauses", ("sdp", "clauses")),
        ("both", ("sdp", "clauses")),
        (["sdp", "sdp"], ("sdp",)),
    ],
)
def test_prune_is_a_string_or_a_sequence(prune, expected):
    from bwbb.api.arguments import options

    assert options(prune=prune).prune == expected


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: bwbb.solve({0: [1]}), "expected a path"),
        (lambda: bwbb.solve(TORUS, time_limit=[60]), "time_limit must be a number, not list"),
        (lambda: bwbb.solve(TORUS, threads=1.5), "threads must be a whole number"),
        (lambda: bwbb.solve(TORUS, seed=0.5), "seed must be a whole number"),
        (lambda: bwbb.solve(TORUS, cache=True), "cache must be a path, not bool"),
        (lambda: bwbb.solve(TORUS, cache=""), "empty"),
        (lambda: bwbb.solve(TORUS, progress="yes"), "progress must be a function"),
        (lambda: bwbb.solve(TORUS, prune=None), "prune must be"),
        (lambda: bwbb.solve(TORUS, prune="none,sdp"), "'none'"),
        (lambda: bwbb.solve(TORUS, drop_zeros="no"), "drop_zeros must be"),
        (lambda: bwbb.solve(TORUS, timelimit=1), "no keyword 'timelimit'"),
        (lambda: bwbb.solve(TORUS, certificate="no/such/folder"), "cannot be written"),
        (lambda: bwbb.decide(TORUS, "5"), "candidate must be a whole number"),
        (lambda: bwbb.reorder(TORUS, method="RCM"), "rcm, sloan, anneal"),
        (lambda: bwbb.verify(TORUS, None), "certificate must be a path"),
        (lambda: bwbb.generate("grid", [3, 4]), "whole number, not list"),
    ],
)
def test_a_wrong_argument_is_named(call, cause):
    with pytest.raises(bwbb.InputError, match=cause):
        call()


def test_importing_loads_nothing_heavy():
    program = "import sys, bwbb; print('numpy' in sys.modules, 'solve' in dir(bwbb))"
    assert subprocess.check_output([sys.executable, "-c", program]).split() == [b"False", b"True"]
