import math

import numpy as np
import pytest

from bwbb.graphs.families import generate
from bwbb.model.partition import Partition
from bwbb.model.relaxation import Relaxation
from bwbb.sdp.min_part import anneal_partition
from bwbb.sdp.rigorous import proven_bound
from bwbb.sdp.solver import Solver
from bwbb.system.clock import Timeout
from tests.sdp.support import count_far, min_part, random_relaxation

TORUS = generate("torus", [5])


@pytest.mark.parametrize("seed", range(120))
def test_the_bound_never_exceeds_brute_force_however_early(seed):
    signs = ("all", "all", "far", "none")[seed // 4 % 4]
    relaxation = random_relaxation(seed, windows=seed % 3 > 0, signs=signs)
    truth = min_part(relaxation)
    solver = Solver(relaxation, "admm", accuracy=[None, 1e-3][seed % 2], triangles=seed % 7 < 2)
    for iterations in 1, 2, 7, 80:
        solver.advance(math.inf, iterations=iterations)
        solver.check()
        assert solver.checked <= truth
        assert proven_bound(relaxation, solver.checked_dual) == solver.checked


@pytest.mark.parametrize("seed", range(60))
def test_branching_decides_whether_minpart_is_zero(seed):
    def refuted(relaxation, parent):
        solver = Solver(relaxation, "admm", parent=parent)
        outcome = solver.advance(40 if seed % 2 else 1)
        if outcome.bound:
            assert proven_bound(relaxation, outcome.dual) > 0
            return True
        if (split := solver.branch()) is None:
            return solver.advance(1000).bound > 0
        vertex, block = split
        first, last = relaxation.first_block, relaxation.last_block
        assert first[vertex] <= block < last[vertex]
        chosen = np.arange(len(first)) == vertex
        halves = (first, np.where(chosen, block, last)), (np.where(chosen, block + 1, first), last)
        graph, partition = relaxation.graph, relaxation.partition
        return all(refuted(Relaxation(graph, partition, *half), solver) for half in halves)

    root = random_relaxation(seed, windows=True)
    assert refuted(root, None) == (min_part(root) > 0)


def test_an_empty_window_is_refuted():
    relaxation = Relaxation(TORUS, Partition((9, 7, 9)), [2] + [0] * 24, [1] + [2] * 24)
    outcome = Solver(relaxation, "admm").advance(1)
    assert outcome.bound == proven_bound(relaxation, outcome.dual) == math.inf


def test_slices_do_not_change_the_result():
    relaxation = Relaxation(TORUS, Partition((6, 6, 6, 7)))
    whole = Solver(relaxation, "admm").advance(10_000)
    solver = Solver(relaxation, "admm")
    slices = [solver.advance(0) for _ in range(whole.iterations)]
    assert {outcome.iterations for outcome in slices} == {1}
    assert slices[-2].bound == 0 < whole.bound == slices[-1].bound
    assert whole.dual == slices[-1].dual


def test_a_met_candidate_is_hopeless():
    outcome = Solver(Relaxation(TORUS, Partition((3, 9, 9, 4))), "admm").advance(10_000)
    assert (outcome.hopeless, outcome.bound, outcome.dual) == (True, 0, None)


def test_a_passed_deadline_allows_one_iteration():
    solver = Solver(Relaxation(TORUS, Partition((6, 6, 6, 7))), "admm")
    assert solver.advance(math.inf, Timeout(0)).iterations == 1


def test_warm_starts_save_iterations_and_bad_ones_are_ignored():
    relaxation = Relaxation(TORUS, Partition((6, 6, 6, 7)))
    cold = Solver(relaxation, "admm")
    cold.advance(10_000)
    state = cold.state()
    for warm in {"dual": state}, {"parent": cold}:
        assert Solver(relaxation, "admm", **warm).advance(10_000).iterations < cold.iterations
    stranger = Solver(Relaxation(TORUS, Partition((9, 7, 9))), "admm")
    for bad in {"dual": b"rubbish"}, {"dual": state[:-200]}, {"parent": stranger}:
        assert Solver(relaxation, "admm", **bad).advance(10_000).dual == cold.dual


@pytest.mark.parametrize("seed", range(40))
def test_annealing_finds_minpart_of_small_graphs(seed):
    relaxation = random_relaxation(seed)
    graph, partition = relaxation.graph, relaxation.partition
    order = np.arange(graph.vertices)[::-1] if seed % 2 else None
    value, blocks = anneal_partition(graph, partition, seed, 2, order=order)
    assert tuple(np.bincount(blocks)) == partition.sizes
    assert value == count_far(graph, partition.reach, blocks) == min_part(relaxation)
