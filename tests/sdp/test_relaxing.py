import json
from functools import partial

import pytest

from bwbb.errors import InputError
from bwbb.graphs.families import generate
from bwbb.graphs.graph import Graph
from bwbb.model.partition import Partition
from bwbb.model.relaxation import Relaxation
from bwbb.sdp.rigorous import proven_bound
from bwbb.sdp.roots import load_root, save_root
from bwbb.sdp.solver import Solver
from tests.reference import exact_bandwidth, random_graph
from tests.sdp import support
from tests.sdp.support import MemoryStore, count_far, min_part, random_relaxation

relax = partial(support.relax, solver="admm")
bound = partial(support.bound, solver="admm")
TORUS, SIZES = generate("torus", [5]), (6, 6, 6, 7)
ROOT = Relaxation(TORUS, Partition(SIZES))


def interrupt(_):
    raise KeyboardInterrupt


def test_the_papers_rows_for_hypercube_5():
    cube = generate("hypercube", [5])
    result = relax(cube, (7, 9, 9, 7))
    assert result.lower == pytest.approx(0.99, abs=0.01)
    assert (result.upper, result.bandwidth_lower, result.bandwidth_upper) == (4, 10, None)
    assert count_far(cube, 1, result.blocks) == 4
    assert json.loads(json.dumps(result.summary()))["status"] == "converged"
    result = relax(cube, (6, 10, 10, 6))
    assert (result.lower, result.upper) == (0, 0)
    assert (result.bandwidth_lower, result.bandwidth_upper) == (None, 19)
    assert bound(cube, 4).lower == 10


@pytest.mark.parametrize("seed", range(25))
def test_relax_brackets_brute_force(seed):
    root = random_relaxation(seed)
    sizes, reach = root.partition.sizes, root.partition.reach
    result = relax(root.graph, sizes, reach, iterations=[5, 20, 200][seed % 3], work_limit=80)
    assert result.lower <= min_part(root) <= result.upper
    width = exact_bandwidth(root.graph)
    assert (result.bandwidth_lower or 0) <= width <= (result.bandwidth_upper or width)


@pytest.mark.parametrize("seed", range(30))
def test_bound_is_at_most_the_bandwidth(seed):
    graph = random_graph(seed, 5, 8)
    blocks, reach = [(3, 1), (4, 1), (4, 2), (5, 2), (graph.vertices, 1)][seed % 5]
    result = bound(graph, blocks, reach)
    assert result.lower <= exact_bandwidth(graph)
    if result.sizes:
        partition = Partition(result.sizes, result.r)
        assert partition.refutes + 1 == result.lower
        assert proven_bound(Relaxation(graph, partition), result.dual) > 0


def test_one_block_a_vertex_varies_the_reach():
    result = bound(generate("hypercube", [3]), 8)
    assert (result.lower, result.sizes, result.r) == (4, (1,) * 8, 3)


def test_bound_without_a_positive_relaxation():
    assert bound(Graph.from_edges(5, [], []), 3).lower == 0
    result = bound(generate("path", [6]), 3)
    assert (result.lower, result.sizes, result.dual) == (1, None, None)


def test_a_stored_relaxation_is_reused_and_refined():
    store = MemoryStore()
    rough = relax(TORUS, SIZES, accuracy=0.2, store=store)
    again = relax(TORUS, SIZES, accuracy=0.2, store=store)
    assert (rough.cached, again.cached, again.iterations) == (False, True, 0)
    assert (again.lower, again.blocks) == (rough.lower, rough.blocks)
    fine, cold = relax(TORUS, SIZES, store=store), relax(TORUS, SIZES)
    assert not fine.cached and fine.lower > rough.lower
    assert fine.lower == pytest.approx(cold.lower, abs=0.01)
    assert fine.iterations < cold.iterations
    assert not relax(TORUS, SIZES, signs="far", iterations=5, store=store).cached


def test_solve_relax_and_bound_share_their_work():
    store = MemoryStore()
    first, second = bound(TORUS, 4, store=store), bound(TORUS, 4, store=store)
    assert min(first.relaxations_solved, second.relaxations_reused) > second.relaxations_solved == 0
    assert load_root(store, Relaxation(TORUS, Partition(first.sizes)), "").dual == first.dual
    assert relax(TORUS, first.sizes, iterations=0, store=store).lower == first.minpart_lower

    store, solver = MemoryStore(), Solver(ROOT, "admm")
    solver.advance(5)
    save_root(store, solver)
    stored = load_root(store, ROOT, "")
    assert (stored.bound, stored.hopeless) == (0, False)
    assert Solver(ROOT, "admm", dual=stored.state).advance(10_000).bound > 0


@pytest.mark.parametrize("state", [None, b"rubbish", "another graph's"])
def test_a_stored_bound_is_not_believed_without_its_dual(state):
    if isinstance(state, str):
        state = Solver(ROOT, "admm").advance(10_000).dual
    path, store = generate("path", [25]), MemoryStore()
    store.save_relaxation(path, SIZES, 1, "", 3.0, {"lower": 3.0, "accuracy": 1e-9}, state)
    result = relax(path, SIZES, store=store)
    assert (result.lower, result.cached) == (0, False)


def test_limits_and_ctrl_c_give_the_best_so_far():
    assert relax(TORUS, SIZES, time_limit=0).status == "time_limit"
    assert bound(TORUS, 4, time_limit=0).status == "time_limit"
    assert relax(TORUS, SIZES, iterations=7).iterations == 7
    first, second = (relax(TORUS, SIZES, work_limit=60) for _ in range(2))
    assert (first.status, first.dual, first.blocks) == ("work_limit", second.dual, second.blocks)
    assert bound(TORUS, 4, work_limit=10).status == "work_limit"
    stopped = relax(TORUS, SIZES, accuracy=1e-6, progress=interrupt)
    assert stopped.status == "interrupted" and stopped.lower > 0
    assert bound(TORUS, 4, progress=interrupt).status == "interrupted"


@pytest.mark.parametrize(
    ("sizes", "keywords", "message"),
    [
        ((6, 6, 6, 6), {}, "sum to 24, but the graph has 25"),
        ((12, 13), {}, "at least 3 blocks"),
        ((0, 12, 13), {}, "at least 1"),
        ((6.5, 6, 12.5), {}, "whole numbers"),
        (SIZES, {"reach": 3}, r"1\.\.2"),
        (SIZES, {"reach": 0}, r"1\.\.2"),
        (SIZES, {"model": "half"}, "--model must be one of"),
        (SIZES, {"signs": "some"}, "--signs must be one of"),
        (SIZES, {"solver": "scs"}, "--sdp-solver must be one of"),
        (SIZES, {"accuracy": float("nan")}, "accuracy"),
        (SIZES, {"iterations": -1}, "iterations"),
    ],
)
def test_bad_requests(sizes, keywords, message):
    with pytest.raises(InputError, match=message):
        relax(TORUS, sizes, **keywords)


def test_bound_refuses_what_cannot_be_modelled():
    with pytest.raises(InputError, match="more than the graph's 25"):
        bound(TORUS, 26)
    with pytest.raises(InputError, match="memory limit"):
        bound(generate("torus", [40]), 4)
