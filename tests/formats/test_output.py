import json

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sparse

from bwbb.errors import InputError
from bwbb.formats import read, write_matrix, write_order
from tests.formats.samples import BANNER, SAMPLES

KINDS = [
    (storage, field, symmetry)
    for storage in ("coordinate", "array")
    for field in ("real", "integer", "complex", "pattern")
    for symmetry in ("general", "symmetric", "skew-symmetric", "hermitian")
    if (symmetry != "hermitian" or field == "complex")
    and (field != "pattern" or (storage == "coordinate" and symmetry != "skew-symmetric"))
]


def dense(path):
    return sparse.coo_array(scipy.io.mmread(path, spmatrix=False)).toarray()


@pytest.mark.parametrize(("storage", "field", "symmetry"), KINDS)
def test_scipy_reads_back_the_reordered_matrix(storage, field, symmetry, tmp_path):
    draw = np.random.default_rng(0)
    matrix = {
        "real": draw.normal(size=(9, 9)) * 10.0 ** draw.integers(-200, 200, (9, 9)),
        "integer": draw.integers(-(2**61), 2**61, (9, 9)),
        "complex": draw.normal(size=(9, 9)) + 1j * draw.normal(size=(9, 9)),
        "pattern": np.ones((9, 9)),
    }[field] * (draw.random((9, 9)) < 0.4)
    mirror = {"symmetric": matrix.T, "skew-symmetric": -matrix.T, "hermitian": matrix.T.conj()}
    matrix = matrix + mirror.get(symmetry, 0)
    given, written, order = tmp_path / "a.mtx", tmp_path / "b.mtx", draw.permutation(9)
    stored = matrix if storage == "array" else sparse.coo_array(matrix)
    scipy.io.mmwrite(given, stored, field=field, symmetry=symmetry)
    write_matrix(written, read(given), order)
    assert scipy.io.mminfo(written) == scipy.io.mminfo(given)
    assert scipy.io.mminfo(written)[3:] == (storage, field, symmetry)
    assert np.array_equal(dense(written), dense(given)[order][:, order])


@pytest.mark.parametrize(
    ("kind", "entry", "expected"),
    [
        ("integer skew-symmetric", f"2 1 {-(2**63)}", f"2 1 {2**63}"),
        ("integer general", f"2 1 {10**30 + 1}", f"1 2 {10**30 + 1}"),
        ("real symmetric", "2 1 1.5D+02", "2 1 150.0"),
        ("real general", "2 1 1.5-102", "1 2 1.5e-102"),
        ("real general", "2 1 0", "1 2 0.0"),
        ("complex hermitian", "2 1 1 inf", "2 1 1.0 -inf"),
    ],
)
def test_awkward_values_survive(kind, entry, expected, read_file, tmp_path):
    head = f"{BANNER}coordinate {kind}\n2 2 1\n"
    write_matrix(tmp_path / "out", read_file(head + entry), [1, 0])
    assert (tmp_path / "out").read_text() == f"{head}{expected}\n"


@pytest.mark.parametrize(
    ("kind", "body", "expected"),
    [
        ("CHA 2 2 2", "(4F4.1)\n1 3 3\n1 2\n 1.0 0.0 2.0-3.0", [[1, 2 + 3j], [2 - 3j, 0]]),
        ("iza 2 2 1", "(1I3)\n1 2 2\n2\n7", [[0, -7], [7, 0]]),
        ("RUA 2 2 2", "(1P,2E9.2)\n1 2 3\n2 1\n 1.50E+00     25.0", [[0, 2.5], [1.5, 0]]),
        ("RRA 2 2 1", "(2F6.2)\n1 2 2\n2\n   150", [[0, 0], [1.5, 0]]),
        ("RUE 2 2 3 5", "(5F3.0)\n1 3 4\n2 1 1\n 1. 2. 3. 4. 5.", [[9, 2], [3, 1]]),
        ("RSE 2 2 4 6", "(6F3.0)\n1 3 5\n2 1 1 2\n 1. 2. 3. 4. 5. 6.", [[7, 7], [7, 7]]),
    ],
)
def test_harwell_boeing_values(kind, body, expected, read_file, tmp_path):
    input = read_file(f"Title\n3 1 1 1\n{kind}\n(3I2) (4I2) {body}\n")
    write_matrix(tmp_path / "out.mtx", input, [0, 1])
    assert dense(tmp_path / "out.mtx").tolist() == expected


@pytest.mark.parametrize("save", [scipy.io.hb_write, sparse.save_npz, scipy.io.savemat])
def test_values_of_what_scipy_saves(save, tmp_path):
    matrix = sparse.random_array((30, 30), density=0.2, format="csc", rng=0)
    matrix.data -= 0.5
    order = np.random.default_rng(0).permutation(30)
    save(str(tmp_path / "a.npz"), {"A": matrix} if save is scipy.io.savemat else matrix)
    write_matrix(tmp_path / "b.mtx.gz", read(tmp_path / "a.npz"), order)
    assert np.array_equal(dense(tmp_path / "b.mtx.gz"), matrix.toarray()[order][:, order])


def test_a_graph_is_written_as_a_pattern_and_its_order_from_zero(read_file, tmp_path):
    input, order = read_file(SAMPLES["dimacs"]), [3, 2, 0, 1]
    write_matrix(tmp_path / "out.mtx", input, order)
    assert scipy.io.mminfo(tmp_path / "out.mtx")[4:] == ("pattern", "symmetric")
    assert (dense(tmp_path / "out.mtx") == input.graph.matrix()[order][:, order].toarray()).all()
    write_order(tmp_path / "order", input, order)
    assert "counted from 0" in (tmp_path / "order").read_text()
    assert np.loadtxt(tmp_path / "order").tolist() == order
    with pytest.raises(InputError, match="each vertex once"):
        write_order(tmp_path / "order", input, [0, 0, 1, 2])


def test_each_label_keeps_to_one_line(tmp_path):
    labels = ["Zoë", "a\nb", "#c", "", '"d"', " e"]
    write_order(tmp_path / "order", read(nx.path_graph(labels)), range(5, -1, -1))
    lines = (tmp_path / "order").read_text("utf-8").splitlines()[1:]
    assert [json.loads(line) if line[0] == '"' else line for line in lines] == labels[::-1]
