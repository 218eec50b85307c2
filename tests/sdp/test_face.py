"""The folded, low-rank iteration against the plain one."""

import math

import numpy as np
import pytest

from bwbb.graphs.distances import all_distances
from bwbb.graphs.families import generate
from bwbb.model.partition import Partition
from bwbb.model.relaxation import Relaxation, Spacing
from bwbb.sdp import costs
from bwbb.sdp.admm.face import Face
from bwbb.sdp.admm.folding import Folding
from bwbb.sdp.solver import Solver

GRAPH = generate("regular", [40, 3, 1])


@pytest.mark.parametrize("sizes", [(10, 20, 10), (12, 8, 8, 12), (8, 8, 8, 8, 8)])
def test_a_mirrored_projection_is_the_plain_one(sizes):
    relaxation = Relaxation(GRAPH, Partition(sizes))
    flip = Folding(relaxation, True, 1).flip
    matrix = np.random.default_rng(0).standard_normal((relaxation.order,) * 2)
    matrix += matrix.T
    matrix += matrix[flip][:, flip]
    projections = []
    for mirrored in False, True:
        folding = Folding(relaxation, mirrored, 1)
        assert folding.unfold(folding.fold(matrix, 1), 1) == pytest.approx(matrix, abs=1e-4)
        Face(relaxation, folding).project(folding.fold(matrix, 1), into := folding.zeros(), 999)
        projections.append(folding.unfold(into, 1))
    assert projections[0] == pytest.approx(projections[1], abs=1e-3)
    assert np.abs(relaxation.equations() @ projections[1]).max() < 1e-2


@pytest.mark.parametrize("accuracy", [None, 0.01])
@pytest.mark.parametrize("sizes", [(11, 6, 6, 6, 11), (10, 6, 6, 7, 11), (12, 5, 5, 5, 13)])
def test_following_the_leading_vectors_reaches_the_same_bound(sizes, accuracy, monkeypatch):
    spacing = Spacing(Partition(sizes).refutes, all_distances(GRAPH))
    relaxation, bounds = Relaxation(GRAPH, Partition(sizes), spacing=spacing), []
    for following in False, True:
        monkeypatch.setattr(costs, "is_worth_following", lambda *_, answer=following: answer)
        monkeypatch.setattr("bwbb.parameters.sdp.COLD_RANK", 30)
        monkeypatch.setattr("bwbb.sdp.rigorous.LARGE", 0 if following else 999)
        solver = Solver(relaxation, "admm", accuracy=accuracy)
        solver.advance(math.inf, iterations=400)
        solver.check()
        bounds.append(solver.bound)
    assert min(bounds) > 0
    assert accuracy is None or bounds[1] == pytest.approx(bounds[0], rel=0.02)


def test_rounding_finds_the_shape_of_a_long_graph():
    graph = generate("grid", [3, 14], shuffle=1)
    spacing = Spacing(6, all_distances(graph))
    solver = Solver(Relaxation(graph, Partition.cyclic(42, 6, 7, 1), spacing=spacing), "admm")
    solver.advance(math.inf, iterations=60)
    assert graph.bandwidth(solver.rounded(0)) <= 12 < graph.bandwidth()
