"""Separate orders for rows and columns."""

from itertools import permutations

import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmread, mmwrite
from scipy.linalg import solve_banded

import bwbb


def diagonals(matrix, rows, columns):
    below, above = sparse.coo_array(sparse.csr_array(matrix)[rows][:, columns]).coords
    return int((below - above).max(initial=0)), int((above - below).max(initial=0))


def brute_force(matrix):
    rows, columns = np.nonzero(matrix)
    positions = np.array(list(permutations(range(len(matrix)))))
    offsets = positions[None, :, columns] - positions[:, None, rows]
    return int((offsets.max(axis=2, initial=0) - offsets.min(axis=2, initial=0)).min())


def hidden_band(size=60, seed=0):
    """A matrix with one diagonal below and two above, whose rows and columns are shuffled apart."""
    random = np.random.default_rng(seed)
    band = sparse.diags_array([1.0, 9.0, 2.0, 1.0], offsets=[-1, 0, 1, 2], shape=(size, size))
    return band.tocsr()[random.permutation(size)][:, random.permutation(size)]


def test_the_interval_holds_the_optimum_of_brute_force(tmp_path):
    closed = met = 0
    for seed in range(60):
        random = np.random.default_rng(seed)
        size = random.integers(1, 6)
        matrix = (random.random((size, size)) < random.uniform(0.1, 0.7)).astype(float)
        result = bwbb.solve(matrix, separate=True, certificate=tmp_path / "proof")
        best = brute_force(matrix)
        assert result.lower <= best <= result.upper
        assert diagonals(matrix, result.row_order, result.column_order) == (
            result.below,
            result.above,
        )
        assert result.below + result.above == result.upper
        verdict = bwbb.verify(matrix, tmp_path / "proof", separate=True)
        assert (verdict.lower, verdict.upper) == (result.lower, result.upper)
        closed, met = closed + result.optimal, met + (result.upper == best)
    assert closed > 35
    assert met > 57


@pytest.mark.parametrize("seed", range(4))
def test_it_is_never_wider_than_one_order(seed):
    matrix = bwbb.generate("regular", 20, 3, seed).graph.matrix() + sparse.eye_array(20)
    one = bwbb.solve(matrix).order
    assert bwbb.solve(matrix, separate=True, work_limit=150).upper <= sum(
        diagonals(matrix, one, one)
    )


@pytest.mark.parametrize("method", ["anneal", "rcm", "gps"])
def test_a_hidden_band_is_found_and_solved(method):
    matrix, load = hidden_band(), np.arange(60.0)
    result = bwbb.reorder(matrix, separate=True, method=method)
    assert result.upper <= (3 if method == "anneal" else 6)
    widths, band = bwbb.band(matrix, result.row_order, result.column_order)
    assert widths == (result.below, result.above)
    solution = np.empty(60)
    solution[result.column_order] = solve_banded(widths, band, load[result.row_order])
    assert np.allclose(matrix @ solution, load)


def test_the_cache_keeps_the_orders_and_the_bound(tmp_path):
    matrix = sparse.random_array((40, 40), density=0.08, rng=1)
    options = {"separate": True, "cache": tmp_path / "cache", "certificate": tmp_path / "proof"}
    first = bwbb.solve(matrix, work_limit=200, **options)
    again = bwbb.solve(matrix, work_limit=0, **options)
    assert (again.lower, again.upper) == (first.lower, first.upper)
    assert bwbb.verify(matrix, tmp_path / "proof", separate=True).lower == first.lower
    assert bwbb.solve(matrix, work_limit=0, separate=True).upper > first.upper


def test_a_certificate_is_for_one_kind_of_order(tmp_path):
    for separate in False, True:
        bwbb.solve(hidden_band(12), separate=separate, certificate=tmp_path / "proof")
        verdict = bwbb.verify(hidden_band(12), tmp_path / "proof", separate=not separate)
        assert not verdict and "the certificate is for" in verdict.reason
    assert not bwbb.verify(hidden_band(12, seed=1), tmp_path / "proof", separate=True)


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
def test_the_command_writes_every_output(symmetry, tmp_path, monkeypatch, capsys):
    from bwbb.cli.app import run

    monkeypatch.chdir(tmp_path)
    matrix = hidden_band(14)
    matrix = {"general": matrix, "symmetric": matrix + matrix.T}.get(symmetry, matrix - matrix.T)
    mmwrite("a.mtx", matrix, symmetry=symmetry)
    line = "solve a.mtx --separate --work-limit 60 --order o --matrix b.mtx --plot p.png"
    assert run([*line.split(), "--certificate", "c"]) == 0
    assert "below + above" in capsys.readouterr().out
    rows, columns = np.loadtxt("o", dtype=int).T
    assert np.array_equal(mmread("b.mtx").toarray(), matrix.toarray()[rows][:, columns])
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    assert run(["verify", "a.mtx", "c", "--separate", "--export", "out"]) == 0
    assert bwbb.verify("out/certified.mtx", "c", separate=True).upper == sum(
        diagonals(matrix, rows, columns)
    )


def test_a_rectangular_matrix_and_the_profile_are_refused():
    with pytest.raises(bwbb.InputError, match=r"is 2 x 3; .* square"):
        bwbb.solve(np.ones((2, 3)), separate=True)
    with pytest.raises(bwbb.InputError, match="cannot be used for the profile"):
        bwbb.reorder(np.eye(3), separate=True, objective="profile")


def test_only_a_pattern_that_is_far_from_symmetric_gets_the_hint():
    def hints(matrix):
        return any("--separate" in note for note in bwbb.reorder(matrix, method="rcm").notes)

    matrix = hidden_band()
    assert hints(matrix)
    assert not hints(matrix + matrix.T) and not hints(sparse.tril(matrix))
