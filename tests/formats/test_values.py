"""Values: from tables, triplets, workbooks and MATLAB 7.3, through a threshold, into a band."""

import json

import h5py
import networkx as nx
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse as sparse
from scipy.linalg import solve_banded

import bwbb
from bwbb.errors import InputError
from bwbb.formats import write_matrix
from tests.formats.samples import BANNER, EDGES, SAMPLES, edges_of

DENSE = np.array([[5, 1, 2, 0], [-1, 0, 0, 0], [0, 3, 0, 0], [0, 0, 4, 0]])


@pytest.fixture
def matrix_of(tmp_path):
    def written(input):
        write_matrix(tmp_path / "out.mtx", input, np.arange(input.graph.vertices))
        return sparse.coo_array(scipy.io.mmread(tmp_path / "out.mtx")).toarray().tolist()

    return written


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("1 1 4\n2 1 -1.5\n1 2 3\n2 2 4\n", {}, [[4, 3], [-1.5, 4]]),
        ("1 2 7\n3 3 0\n", {}, [[0, 7, 0], [0, 0, 0], [0, 0, 0]]),
        ("0 2 1 2\n", {"format": "triplets"}, [[0, 0, 1 + 2j], [0, 0, 0], [0, 0, 0]]),
        ("v;j;i\n0,5;1;2\n", {"format": "triplets", "columns": "i,j,v"}, [[0, 0], [0.5, 0]]),
        (",a,b\na,1+2i,NA\nb,3,-1j\n", {}, [[1 + 2j, 0], [3, -1j]]),
        (
            ",a,b,c,Sum\na,a,2,,2\nb,2,b,3,5\nc,,3,c,3\nSum,2,5,3,\n",
            {},
            [[0, 2, 0], [2, 0, 3], [0, 3, 0]],
        ),
    ],
)
def test_values_and_empty_rows_survive(text, options, expected, read_file, matrix_of):
    assert matrix_of(read_file(text, **options)) == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a,b\n1,2\n", {"columns": "a,c"}, "no header has 'a', 'c'; the file starts 'a', 'b'"),
        ("1,2\n2,3\n", {"columns": "1,3"}, "no column 3, only 1 to 2"),
        ("a,b\n1,2\n", {"columns": "a,1"}, "one column twice"),
        (SAMPLES["pajek"], {"columns": "1,2"}, "applies to lists"),
        ("1 2\n2 3\n", {"threshold": 0.5}, "needs values or weights"),
        ("1,2,.5,.7\n2,3,.5,.1\n", {"threshold": 0.5}, "a third in --columns"),
        ("id,p,q\n1,0.5,0.25\n2,1.5,0.25\n", {}, "line 2: '0.5' is more like a value"),
        (",a,b,c\na,0,1,0\nb,1,0,maybe\nc,0,1,0\n", {}, "line 3: .* found 'maybe'"),
        (",a,b,Total\na,0,1,5\nb,1,0,0\nTotal,5,0,0\n", {}, "could be a vertex"),
        ("id,n1,n2,n3\n-,m,m,m\n1,1,2,3\n2,2,4,3\n", {}, "line 2: has 'm' among numbered"),
        ("no,from,to\n1,1,2\n2,2,3\nTotal,3,5\n", {}, "line 4: is a row of totals"),
        ("name,a,b,c\n", {}, "looks like a header"),
        ("0,1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n", {}, "--header or --no-header"),
        ("name,p,q,r\na,0,1,0\nb,1,0,1\nc,0,1,0\nd,1,1,0\ne,0,0,1\n", {}, "matrix of 5 x 3"),
        ("1 2 3 0\n2 3 4 0\n3 4 5 6\n", {"format": "elements"}, "fill a short row"),
    ],
)
def test_what_cannot_be_settled_is_refused(text, options, message, read_file):
    with pytest.raises(InputError, match=message):
        read_file(text, **options)


def test_padding_is_no_edge(tmp_path):
    blocks = sparse.kron(sparse.eye_array(2), sparse.csr_array(DENSE + np.eye(4) * 9), format="bsr")
    sparse.save_npz(tmp_path / "blocks.npz", blocks)
    assert blocks.nnz == 32
    expected = EDGES + [(tail + 4, head + 4) for tail, head in EDGES]
    for source in (blocks, tmp_path / "blocks.npz", sparse.dia_array(blocks.toarray())):
        assert edges_of(bwbb.read(source)) == expected


@pytest.mark.parametrize("blank", [np.nan, np.inf])
def test_an_array_without_zeros_marks_missing_edges_otherwise(blank):
    assert edges_of(bwbb.read(np.where(DENSE, DENSE, blank))) == EDGES
    with pytest.raises(InputError, match="could be edges or none"):
        bwbb.read(np.triu(np.full((4, 4), blank)))


def test_a_sheet_is_read_as_a_table_or_a_list(tmp_path):
    book = openpyxl.Workbook()
    labels = ["#1", "b", 3, "d"]
    for row in [["Couplings"], [], [None, *labels]]:
        book.active.append([None, *row])
    for label, row in zip(labels, DENSE.tolist(), strict=True):
        book.active.append([None, label, *(bool(value) or None for value in row)])
    book.create_sheet("Empty")
    book.save(path := tmp_path / "book.xlsx")
    assert (bwbb.read(path).labels, edges_of(bwbb.read(path))) == (("#1", "b", "3", "d"), EDGES)
    links = book.create_sheet("Links")
    for row in [("from", "to"), *EDGES]:
        links.append(row)
    book.save(path)
    assert edges_of(bwbb.read(path, member="Links")) == EDGES
    with pytest.raises(InputError, match="'Sheet', 'Links'; choose one with --member"):
        bwbb.read(path)
    links["XFD1048576"] = 1
    book.save(path)
    with pytest.raises(InputError, match="cells are over the limit"):
        bwbb.read(path)


def test_matlab_73_sparse_and_full(tmp_path, matrix_of):
    path, matrix = tmp_path / "a.mat", sparse.csc_array(DENSE * 1.0)
    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_group("Problem").attrs["MATLAB_class"] = np.bytes_("struct")
        stored = file.create_group("Problem/A")
        stored.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=np.uint64(4))
        stored.update(data=matrix.data, ir=np.uint64(matrix.indices), jc=np.uint64(matrix.indptr))
        file["F"] = np.rec.fromarrays([DENSE.T * 1.0, np.eye(4)], names="real,imag")
        file["F"].attrs["MATLAB_class"] = np.bytes_("double")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert matrix_of(bwbb.read(path)) == DENSE.tolist()
    assert matrix_of(bwbb.read(path, member="F")) == (DENSE + 1j * np.eye(4)).tolist()


def weighted():
    network = nx.Graph()
    network.add_nodes_from("abcd")
    network.add_weighted_edges_from(("abcd"[tail], "abcd"[head], -2.0) for tail, head in EDGES)
    network.add_edge("a", "d", weight=0.5)
    return network


@pytest.mark.parametrize(
    "lines",
    [
        nx.generate_gml,
        nx.generate_graphml,
        nx.generate_gexf,
        nx.generate_pajek,
        nx.generate_edgelist,
        lambda network: nx.generate_edgelist(network, ",", data=["weight"]),
        lambda network: [json.dumps(nx.node_link_data(network, edges="links"))],
        lambda _: ["graph { edge [weight=2] a -- b -- c -- {a d}; a -- d [weight=.5] }"],
        lambda _: ["4 5 1", "2 2 3 2 4 .5", "1 2 3 2", "1 2 2 2 4 2", "1 .5 3 2"],
        lambda _: ["p sp 4 5", "a 1 2 2", "a 1 3 2", "a 2 3 2", "a 3 4 2", "a 1 4 0.5"],
    ],
)
def test_a_threshold_applies_to_weights(lines, read_file, matrix_of):
    input = read_file("\n".join(lines(weighted())), threshold=0.5)
    assert edges_of(input) == edges_of(bwbb.read(weighted(), threshold=0.5)) == EDGES
    assert matrix_of(input)[0][3] == 0.5


def test_a_threshold_keeps_every_entry_and_counts_those_outside(matrix_of):
    couplings = 10.0 ** -abs(np.subtract.outer(np.arange(6), np.arange(6)))
    shuffle = np.random.default_rng(0).permutation(6)
    couplings = couplings[shuffle][:, shuffle]
    result = bwbb.reorder(couplings, method="rcm", threshold=0.05)
    assert (result.edges, result.upper, result.outside_band) == (5, 1, 20)
    assert matrix_of(bwbb.read(bwbb.read(couplings), threshold=0.05)) == couplings.tolist()
    cancelling = sparse.coo_array(([1, -1, 1], ([0, 0, 1], [1, 1, 2])), shape=(3, 3))
    assert edges_of(bwbb.read(cancelling, threshold=0)) == [(1, 2)]
    for threshold in (-1, np.nan, "1"):
        with pytest.raises(InputError, match="threshold must be"):
            bwbb.read(couplings, threshold=threshold)


@pytest.mark.parametrize("seed", range(6))
def test_the_band_solves_the_reordered_system(seed):
    draw = np.random.default_rng(seed)
    values = draw.random(30) * (1j if seed % 2 else 1)
    matrix = sparse.coo_array((values, draw.integers(12, size=(2, 30))), shape=(12, 12))
    full = matrix.toarray() + 9 * np.eye(12)
    order, right = draw.permutation(12), draw.random(12)
    moved = full[order][:, order]
    for source in (full, sparse.csr_matrix(full), sparse.bsr_array(full, blocksize=(3, 3))):
        widths, diagonals = bwbb.band(source, order)
        assert widths == scipy.linalg.bandwidth(moved)
        np.testing.assert_allclose(moved @ solve_banded(widths, diagonals, right), right)


def test_the_band_adds_repeats_and_mirrors_a_triangle(read_file):
    input = read_file(BANNER + "coordinate integer skew-symmetric\n3 3 3\n2 1 1\n2 1 2\n3 1 0\n")
    widths, diagonals = bwbb.band(input, [0, 1, 2])
    assert (widths, diagonals.tolist()) == ((1, 1), [[0, -3, 0], [0, 0, 0], [3, 0, 0]])
    for order in ([0, 1], [0, 0, 1], "abc", None):
        with pytest.raises(InputError, match="each row once"):
            bwbb.band(input, order)
    with pytest.raises(InputError, match="no values"):
        bwbb.band(nx.path_graph(3), [0, 1, 2])
