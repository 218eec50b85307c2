import pickle

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sparse

from bwbb.errors import InputError
from bwbb.formats import limits, read
from tests.formats.samples import EDGES, edges_of

DENSE = np.array([[5, 1, 2, 0], [-1, 0, 0, 0], [0, 3, 0, 0], [0, 0, 4, 0]])


@pytest.mark.parametrize("kind", ["array", "matrix"])
@pytest.mark.parametrize("layout", ["coo", "csr", "csc", "lil", "dok", "dia", "bsr"])
def test_every_sparse_layout(layout, kind):
    assert edges_of(read(getattr(sparse, f"{layout}_{kind}")(DENSE))) == EDGES


@pytest.mark.parametrize("kind", [bool, np.int8, np.float16, complex, object])
def test_every_type_of_array(kind):
    assert edges_of(read(DENSE.astype(kind))) == EDGES


def test_an_untidy_sparse_array_is_neither_changed_nor_shared():
    matrix = sparse.csr_array(([0.0, 1.0, -1.0], [2, 1, 1], [0, 3, 3, 3]), shape=(3, 3))
    before = pickle.dumps(matrix)
    input = read(matrix)
    assert edges_of(input) == [(0, 1), (0, 2)]
    assert edges_of(read(matrix, drop_zeros=True)) == [(0, 1)]
    assert edges_of(read(input, drop_zeros=True)) == [(0, 1)]
    assert pickle.dumps(matrix) == before
    assert not np.shares_memory(input.matrix.values, matrix.data)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_labels_are_kept_as_objects(kind):
    labels = ((0, 1), "1", 1, frozenset("a"), 2.5)
    network = kind()
    network.add_nodes_from(labels)
    network.add_edges_from((labels[head], labels[tail]) for tail, head in [*EDGES, *EDGES, (1, 1)])
    input = read(network)
    assert (input.labels, edges_of(input)) == (labels, EDGES)
    assert read(input) is input
    assert read(input.graph).graph is input.graph


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (np.ones((2, 3)), "2 x 3"),
        (np.ones(3), r"shape \(3,\)"),
        (np.array([["a"]]), "numbers"),
        (sparse.coo_array((10**12, 10**12)), "over the limit"),
        (sparse.csr_array(([1], [7], [0, 1, 1]), shape=(2, 2)), "sparse matrix"),
        ([[0, 1], [1, 0]], "two edges or a 2 x 2 matrix"),
    ],
)
def test_other_objects_are_refused(source, message):
    with pytest.raises(InputError, match=message):
        read(source)


def test_numpy_files(tmp_path):
    sparse.save_npz(tmp_path / "sparse.npz", sparse.csc_array(DENSE))
    np.savez(tmp_path / "dense.npz", a=DENSE, b=np.ones(4))
    np.save(tmp_path / "one.npy", DENSE)
    assert [edges_of(read(path)) for path in tmp_path.iterdir()] == [EDGES] * 3
    np.save(tmp_path / "pickle.npy", DENSE.astype(object))
    with pytest.raises(InputError, match="allow_pickle"):
        read(tmp_path / "pickle.npy")


def test_the_collections_matlab_files_keep_their_stored_zeros(tmp_path):
    zeros = sparse.csc_array(([1.0], ([3], [0])), shape=(4, 4))
    problem = {"name": "x/y", "A": sparse.csc_array(DENSE * 1.0), "Zeros": zeros, "aux": {"c": 1}}
    scipy.io.savemat(tmp_path / "a.mat", {"Problem": problem}, do_compression=True)
    assert edges_of(read(tmp_path / "a.mat")) == sorted([*EDGES, (0, 3)])
    assert edges_of(read(tmp_path / "a.mat", drop_zeros=True)) == EDGES


def test_matlab_variables_are_chosen_and_limited(tmp_path, monkeypatch, read_file):
    path = tmp_path / "a.mat"
    scipy.io.savemat(path, {"K": DENSE, "M": np.eye(99), "n": 4}, do_compression=True)
    assert edges_of(read(path, member="K")) == EDGES
    with pytest.raises(InputError, match="'K', 'M'; choose one with --member"):
        read(path)
    with pytest.raises(InputError, match="cannot be read as a MATLAB file"):
        read_file(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    monkeypatch.setattr(limits, "MAX_BYTES", 50_000)
    with pytest.raises(InputError, match="over the limit"):
        read(path, member="K")
