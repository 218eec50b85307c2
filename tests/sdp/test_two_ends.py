"""The SDP of the two ends: against brute force, and against forged duals."""

import random
import zlib
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest

import bwbb
from bwbb.checker.rejection import Rejection
from bwbb.checker.two_ends import check_two_ends
from bwbb.graphs.distances import all_distances
from bwbb.graphs.families import generate
from bwbb.methods.sdp.two_ends import TwoEndsJob
from bwbb.model.two_ends_bytes import decode, encode
from bwbb.sdp.two_ends import proof as proof_module
from bwbb.sdp.two_ends.biclique import BicliqueProblem, end_size
from bwbb.sdp.two_ends.iteration import TwoEndsSolver
from tests.reference import exact_bandwidth, random_graph
from tests.search.support import run, task_for

ALONE = {"only": "sdp/0/", "cheap_bounds": False}
LARGE = generate("regular", [520, 12, 1])


def solved(problem, earlier=None, cores=1):
    solver = TwoEndsSolver(problem, earlier)
    while not (solver.proof or solver.is_hopeless):
        solver.step(cores)
    return solver


def is_accepted(graph, candidate, radius, data):
    try:
        check_two_ends(graph, candidate, radius, data, lambda _: None)
    except (Rejection, ValueError):
        return False
    return True


def has_biclique(graph, candidate, radius):
    table, end = all_distances(graph), end_size(graph.vertices, candidate, radius)
    far = table > min(radius, graph.vertices - 1)
    lefts = combinations(range(graph.vertices), end)
    return any(far[list(left)].all(axis=0).sum() >= end for left in lefts)


def test_only_problems_without_a_biclique_are_refuted_and_most_of_those_are():
    proved = missed = peeled = 0
    for seed in range(250):
        draw = random.Random(seed)
        graph = (
            random_graph(seed, 6, 13) if seed % 2 else generate("regular", [12, 3 + seed % 3, seed])
        )
        radius = draw.choice([1, 1, 2])
        candidate = draw.randint(1, (graph.vertices - 2) // radius)
        problem = BicliqueProblem.of(graph, candidate, radius)
        exists = has_biclique(graph, candidate, radius)
        assert is_accepted(graph, candidate, radius, b"") == problem.is_refuted_by_peeling
        if problem.is_refuted_by_peeling:
            assert not exists
            peeled += 1
            continue
        assert exists or not problem.has_evident_biclique(np.random.default_rng(seed))
        if proof := solved(problem).proof:
            assert not exists and is_accepted(graph, candidate, radius, proof)
            proved += 1
        else:
            missed += not exists
    assert peeled > 20
    assert proved > max(15, 2 * missed)


def test_the_strategy_alone_never_passes_the_bandwidth(tmp_path, monkeypatch):
    monkeypatch.setattr("bwbb.parameters.sdp.MIN_BREADTH", 1)
    leaves = 0
    for seed in range(40):
        graph = random_graph(seed, 7, 10)
        result = run(graph, work_limit=80, certificate=tmp_path / "proof", **ALONE)
        assert result.lower <= exact_bandwidth(graph)
        leaves += result.stats.pruned_by_sdp
    assert leaves > 20


@cache
def large_solver():
    return solved(BicliqueProblem.of(LARGE, 200, 2), cores=2)


def test_an_order_over_500_is_proved_and_warm_starts_the_next_candidate():
    first = large_solver()
    assert first.problem.order > 500
    assert is_accepted(LARGE, 200, 2, first.proof)
    problem = BicliqueProblem.of(LARGE, 204, 2)
    warm = solved(problem, first)
    assert is_accepted(LARGE, 204, 2, warm.proof)
    assert warm.iterations < solved(problem).iterations


def test_a_slow_stride_is_given_up_and_proved_once_it_is_the_lowest(monkeypatch):
    monkeypatch.setattr("bwbb.parameters.two_ends.STRIDE_ITERATIONS", 1)
    task = task_for(None, LARGE, 200, work=10**6, lowest=190)
    stride = TwoEndsJob(task).advance(task)
    assert stride.step is None
    assert stride.next_candidate < 200
    task = replace(task, lowest=200, learnt_state=stride.learnt_state)
    job = TwoEndsJob(task)
    step = job.advance(task).step or job.advance(task).step  # The untried radius may go first.
    assert is_accepted(LARGE, 200, 2, step.evidence)


def test_a_dual_proves_nothing_of_a_candidate_that_has_an_order():
    graph = generate("grid", [23, 23], shuffle=1)
    problem = BicliqueProblem.of(graph, 23, 3)
    assert problem.order > 500
    assert solved(problem).proof is None


@pytest.mark.parametrize("forgery", ["same end", "opposite ends", "diagonal", "total", "balance"])
def test_a_forged_dual_is_rejected(forgery):
    solver = large_solver()
    pairs, *vectors = (part.copy() for part in decode(solver.proof, solver.problem.order))
    low, high = np.argwhere(np.triu(~solver.problem.near))[0]
    if forgery == "same end":
        pairs[high, low] = -1
    elif forgery == "opposite ends":
        pairs[low, high] = -1
    else:
        vectors[["diagonal", "total", "balance"].index(forgery)][7] += 2**35
    forged = encode(proof_module.Multipliers(pairs, *vectors))
    assert not is_accepted(LARGE, 200, 2, forged)


def test_a_dual_serves_no_other_question_and_no_damage_passes():
    proof = large_solver().proof
    for candidate, radius in (240, 2), (400, 1), (260, 2):
        assert not is_accepted(LARGE, candidate, radius, proof)
    zeros = zlib.compress(bytes(len(zlib.decompress(proof))))
    for data in b"", proof[:-1], proof + b"\0", zeros:
        assert not is_accepted(LARGE, 200, 2, data)


def test_the_solver_does_not_believe_a_wrong_estimate_of_the_eigenvalues():
    graph = generate("cycle", [12])
    solver = solved(BicliqueProblem.of(graph, 2, 2))
    assert solver.proof is None

    def each(function, items):
        return list(map(function, items))

    assert (
        proof_module.prove(solver.problem, solver._entries, solver._scale, -50.0, -50.0, each)
        is None
    )


def test_solve_certifies_it_and_the_cache_keeps_it(tmp_path):
    graph, files = generate("regular", [200, 10, 1]), {"cache": tmp_path / "cache"}
    first = bwbb.solve(graph, work_limit=400, **files)
    assert "two ends" in first.lower_reason
    again = bwbb.solve(graph, work_limit=0, certificate=tmp_path / "proof", **files)
    assert again.lower == first.lower == bwbb.verify(graph, tmp_path / "proof").lower
