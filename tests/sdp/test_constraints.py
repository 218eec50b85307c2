import math

import numpy as np
import pytest
from scipy import sparse

from bwbb.errors import InputError
from bwbb.graphs.families import generate
from bwbb.graphs.graph import Graph
from bwbb.model.partition import Partition
from bwbb.model.relaxation import Relaxation
from bwbb.sdp.drivers.request import MODELS, SIGNS
from bwbb.sdp.mosek.constraints import ExplicitModel
from bwbb.sdp.solver import Solver
from tests.sdp.support import export, solve_with_clarabel

# The three choices of sign constraints give three different values here.
GRAPH = Graph.from_edges(
    7, [0, 0, 0, 0, 1, 1, 1, 2, 2, 3, 4, 5], [1, 2, 3, 6, 2, 4, 5, 3, 6, 4, 5, 6]
)
SIZES = (2, 1, 1, 3)


def solve_sdpa(path):
    """Solve an SDPA file with one matrix block and perhaps a diagonal block of slacks."""
    _, _, orders, right, *lines = path.read_text().splitlines()
    order, right = int(orders.split()[0]), np.array(right.split(), dtype=float)
    table = np.array([line.split() for line in lines], dtype=float)
    index, _, columns, rows = table[table[:, 1] == 1, :4].astype(int).T - [[0], [0], [1], [1]]
    values = table[table[:, 1] == 1, 4] * np.where(rows == columns, 1, 2**0.5)
    shape = (len(right) + 1, order * (order + 1) // 2)
    matrix = sparse.csr_array((values, (index, rows * (rows + 1) // 2 + columns)), shape=shape)
    slacks = table[table[:, 1] == 2]
    equal = len(right) - len(slacks)
    assert slacks.tolist() == [[equal + s, 2, s, s, -1] for s in range(1, len(slacks) + 1)]
    return solve_with_clarabel(-matrix[[0]].toarray()[0], matrix[1:], right, equal)


def admm_value(relaxation, **options):
    solver = Solver(relaxation, "admm", accuracy=1e-3, **options)
    solver.advance(math.inf, iterations=3000)
    solver.check()
    return solver.checked


def test_the_models_agree_with_each_other_and_with_admm(tmp_path):
    path, values = tmp_path / "model.dat-s", []
    for signs in SIGNS:
        values.append(admm_value(Relaxation(GRAPH, Partition(SIZES), signs=signs)))
        for model, order in zip(MODELS, [7 * 4 + 1, 7 * 3 + 1, 6 * 3 + 1], strict=True):
            export(GRAPH, SIZES, 1, path, model=model, signs=signs)
            value, primal, *_ = solve_sdpa(path)
            assert len(primal) == order
            assert value == pytest.approx(values[-1], abs=0.01)
    assert (np.diff(values) > 0.03).all()


@pytest.mark.parametrize(
    ("graph", "sizes"), [(GRAPH, (3, 1, 3)), (generate("hypercube", [3]), (2, 2, 2, 2))]
)
def test_the_mirror_split_loses_nothing(tmp_path, graph, sizes):
    export(graph, sizes, 1, tmp_path / "model.sdpa")
    value = solve_sdpa(tmp_path / "model.sdpa")[0]
    assert 0 < admm_value(Relaxation(graph, Partition(sizes))) == pytest.approx(value, abs=0.005)


def test_the_null_space_is_that_of_lemma_5(tmp_path):
    """With no objective an interior-point method ends at a solution of the greatest rank."""
    graph, sizes = Graph.from_edges(6, [], []), (1, 2, 3)
    export(graph, sizes, 1, tmp_path / "model.sdpa", model="full", signs="none")
    primal = solve_sdpa(tmp_path / "model.sdpa")[1]
    by_block = np.c_[-np.array(sizes), np.tile(np.eye(3), 6)]
    by_vertex = np.c_[-np.ones(6), np.repeat(np.eye(6), 3, axis=1)]
    lemma = np.vstack([by_vertex, by_block])
    assert np.abs(lemma @ primal).max() < 1e-3
    assert (np.linalg.eigvalsh(primal) < 1e-3).sum() == np.linalg.matrix_rank(lemma) == 6 + 3 - 1
    relaxation = Relaxation(graph, Partition(sizes))
    assert (relaxation.equations() == lemma).all()
    basis = ExplicitModel(relaxation, "facial").basis.toarray()
    assert not (lemma @ basis).any() and np.linalg.matrix_rank(basis) == 19 - 8


def test_the_reduced_model_has_the_sign_constraints_of_proposition_8():
    relaxation = Relaxation(GRAPH, Partition(SIZES))
    model = ExplicitModel(relaxation, "reduced")
    inner = np.random.default_rng(0).random((22, 22))
    inner += inner.T
    inner[0, 0] = 1
    inner[0] = inner[:, 0] = inner.diagonal().copy()
    kept = inner[1:, 1:].reshape(7, 3, 7, 3)
    full = model.lift(inner)[1:, 1:].reshape(7, 4, 7, 4)
    own = inner[0, 1:].reshape(7, 3)
    assert np.allclose(full[:, :3, :, :3], kept)
    assert np.allclose(full[:, :3, :, 3], own[:, :, None] - kept.sum(axis=3))
    totals = own.sum(axis=1)
    assert np.allclose(full[:, 3, :, 3], 1 - totals[:, None] - totals + kept.sum(axis=(1, 3)))


def test_triangles_raise_the_bound():
    relaxation = Relaxation(generate("cycle", [9]), Partition((4, 1, 4)))
    assert admm_value(relaxation) + 0.02 < admm_value(relaxation, triangles=True) <= 1


def test_export_refuses_an_unknown_suffix_and_a_huge_model(tmp_path):
    with pytest.raises(InputError, match="must end in"):
        export(GRAPH, SIZES, 1, tmp_path / "model.txt")
    with pytest.raises(InputError, match="too large"):
        export(generate("torus", [18]), (81,) * 4, 1, tmp_path / "model.cbf")
    assert not list(tmp_path.iterdir())
