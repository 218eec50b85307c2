import random
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

from bwbb.errors import InputError
from bwbb.formats import long_tables
from tests.formats.samples import BANNER, EDGES, SAMPLES, edges_of
from tests.reference import ROOT, random_graph

PATTERN = BANNER + "coordinate pattern general\n"
REAL = BANNER + "coordinate real general\n"
SAVED = {
    "plain": str.encode,
    "mark and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "blank rows": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("format", SAMPLES)
def test_each_format_is_detected_however_it_was_saved(format, way, read_file):
    input = read_file(SAVED[way](SAMPLES[format]))
    assert (input.format, input.graph.vertices, edges_of(input)) == (format, 4, EDGES)


@pytest.mark.parametrize("format", sorted(SAMPLES.keys() - {"graph6", "graphml"}))
def test_a_title_and_capitals_change_nothing(format, read_file):
    input = read_file("Exported on Monday at noon\n" + SAMPLES[format].upper())
    assert (input.format, edges_of(input)) == (format, EDGES)


@pytest.mark.parametrize(
    "text",
    [
        "4 4 4\n1 2\n1 3\n2 3\n3 4\n",
        "4 4 4\n1.0e+00 2.0e+00 5\n1 3 5\n2 3 5\n3 4 5\n",
        "%MatrixMarket matrix coordinate pattern\n4 4 4\n1 2 9\n1 3 9\n% note\n2 3 9\n3 4 9\n",
        REAL + "4 4 4\n1 2\n1 3\n2 3\n3 4 % note\n",
        BANNER + "array integer skew-symmetric\n4 4\n1\n1\n0\n1\n0\n1\n",
        "T\n2 1 1 0\npse 4 2 5 0\n(3I3) (5I3)\n1 4 6\n3 1 2 3 4\n",
        "T\n3 1 1 0 1\nPUA 4 4 4\n(16I5) (16I5)\nF 1 0\n1 3 4 5 5\n2 3 3 4\n1. 2. 3. 4.\n",
        "p sp 4 4\na 1 2 7\na 1 3 7\na 2 3 7\na 3 4 7\n",
        "4 4\n2 3\n1 3\n1 2 4\n3\n",
        "4 4 110 2\n1 5 5 2 3\n1 5 5 1 3\n1 5 5 1 2 4\n1 5 5 3\n",
        "*Network x\n*Vertices 4\n*Matrix\n0 1 -1 0\n0 0 1 0\n0 0 0 .5\n0 0 0 0\n*Partition p\n1\n",
        "*Vertices 4 2\n*Matrix\n1 0\n1 0\n*Edgeslist\n1 -2\n3 4\n",
        "0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n",
        "x;A;C;B;D;\na;;1;1;;\nb;1;1;;;\nc;1;;1;0,5;\nd;;0,5;;;\n",
        '"a" "b" "c" "d"\n"a" 0 1 1 0\n"b" 1 0 1 0\n"c" 1 1 0 1\n"d" 0 0 1 0\n',
        ",0,1,2,3\n0,0,1,1,0\n1,1,0,1,0\n2,1,1,0,1\n3,0,0,1,0\n",
        "\t0\t1\t2\t3\n0\t0\t1\t1\t0\n1\t1\t0\t1\t0\n2\t1\t1\t0\t1\n3\t0\t0\t1\t0\n",
        "1,2,3,4\n0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n",
        '*Partition p\n*Vertices 4\n1\n1\n2\n2\n*Network n\n*Vertices 4\n*Arcs :1 "r"\n'
        "1: 1 2 1\n2: 1 3\n*Edgeslist\n2: 3 2 4\n*Hierarchy h\n1 Root\n",
        "4 4 11\n0.5 2 1.5 3 2e-1\n1.5 1 1.5 3 1\n2 1 .2 2 1 4 0.1\n1 3 0.1\n",
        "T\n3 1 1 1\nRSA 4 4 4\n(5I2) (4(I1,1X)) (4(E8.1,1X))\n 1 3 4 5 5\n2 3 3 4\n"
        "-1.5E+00 -2.0E+00  1.0E+03  7.0E+00\n",
        "# name: n\n# type: scalar\n4\n# name: A\n# type: complex matrix\n# rows: 4\n"
        "# columns: 4\n 0 (1,2) (0,1) 0\n 0 0 1 0\n 0 0 0 1\n 0 0 0 0\n",
        "# name: A\n# type: bool matrix\n# ndims: 2\n 4 4\n" + "\n".join("0110001000010000"),
        '{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}, {"name": "d"}], "links": ['
        + ", ".join(f'{{"source": {tail}, "target": {head}}}' for tail, head in EDGES)
        + "]}",
        '// note\ngraph { node [shape=box]; a:n -- {b "c"}; subgraph s { "b" -- c:p:e -- d } }',
        ",x,x,\n,,x,\n,,,x\n,,,\n",
        "1: 2 3\n2: 3\n3: 4\n4:\n",
        "a,b,c,d\n0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n",
    ],
)
def test_other_forms_of_the_sample(text, read_file):
    input = read_file(text)
    assert (input.graph.vertices, edges_of(input)) == (4, EDGES)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    "write", [nx.write_gml, nx.write_graphml_xml, nx.write_pajek, nx.write_graph6, nx.write_sparse6]
)
def test_what_networkx_writes_is_read_back(write, seed, tmp_path, read_file):
    graph = random_graph(seed)
    network = nx.from_numpy_array(graph.matrix().toarray(), edge_attr=None)
    write(network, tmp_path / "written")
    assert read_file((tmp_path / "written").read_bytes()).graph.digest == graph.digest


def test_a_gml_node_without_an_id_is_a_lone_vertex(read_file):
    input = read_file("graph [ node [ ] node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]")
    assert (input.graph.vertices, edges_of(input)) == (3, [(1, 2)])


def test_a_blank_line_in_metis_is_a_vertex(read_file):
    input = read_file("4 1\n\n3\n2\n")
    assert (input.format, input.graph.vertices, edges_of(input)) == ("metis", 4, [(1, 2)])


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (REAL + "2 2 1\n1 2 0\n", "Kept 1 stored zero"),
        (PATTERN + "2 2 5\n1 1\n1 1\n1 2\n1 2\n2 1\n", "Merged 1 repeated entry"),
        (PATTERN + "3 3 3\n1 2\n2 1\n1 3\n", "mirroring 1 entry"),
        ("p edge 2 2\ne 1 1\ne 1 2\n", "Dropped 1 loop"),
        ("p edge 2 2\ne 1 2\n", "counted twice"),
        (SAMPLES["pajek"], "directions"),
        (SAMPLES["gml"] * 3, "2 further graphs"),
        ("<graphml><graph/><graph><node id='a'/></graph></graphml>", "1 further graph"),
        ('*Vertices 2\n1 "a"\n2 "a"\n*Edges\n1 2\n', "Ignored the labels"),
    ],
)
def test_what_is_dropped_or_assumed_is_said(text, note, read_file):
    assert note in " ".join(read_file(text).notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (PATTERN + "3 4 0\n", "3 x 4"),
        (PATTERN + "3 3 2\n1 2\n", "2 entries announced, 1 found"),
        (PATTERN + "3 3 1\n1 2\n2 3\n", "1 entries announced, 2 found"),
        (PATTERN + "3 3 2\n1 2\n\n2 4\n", "line 5: index 4 is outside 1 to 3"),
        (PATTERN + "3 3 1\n1 2.5\n", "line 3: expected a whole number"),
        (PATTERN + f"3 3 1\n1 {2**64 + 2}\n", "outside 1 to 3"),
        (REAL + "3 3 1\n1 2 1,5\n", "line 3: expected a number, found '1,5'"),
        (PATTERN + f"{10**12} {10**12} 0\n", "over the limit"),
        (BANNER + "array real general\n1000000 1000000\n", "over the limit"),
        (f"p edge {10**12} 0\n", "over the limit"),
        (f"*Vertices {10**12}\n", "over the limit"),
        (":~~~~~~~~\n", "over the limit"),
        (f"T\n1 1 1 1\nPSA {10**12} {10**12} 1\n(1I5) (1I5)\n", "over the limit"),
        ("graph [" + " a [" * 5000, "nested more than"),
        ("<graphml>" + "<a>" * 5000, "nested more than"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "entity"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedge"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "not the id of a node"),
        ("graph [ node [ id 1 ] node [ id 1 ] ]", "two nodes"),
        ("p cnf 3 1\n1 2 0\n", "problem line of a graph"),
        ("5 5 5\n2 1 1\n3 2 1\n4 3 1\n", "--format matrix-market or --format edge-list"),
        ("1 1 4\n1 2 3\n2 2 5\n", "--format table or --format edge-list"),
        ("0 7 1\n1 0 6\n6 3 0\n", "--format table or --format edge-list"),
        ("a,b,c,\n0,1,0,a\n1,0,2,b\n0,2,0,c\n", "row labels in column 4"),
        ("0 1 0 1 1\n1 0 1 0 0\n0 1 0 0 1\n", "3 x 5"),
        (SAMPLES["table"] + "e,2,0,4.5,0\n", "line 6: the row 'e' has no column"),
        ('{"a": [1, 2]}', "not a node-link graph"),
        ("digraph G {\na -> b\n} c -> d\n", "line 3: expected graph or digraph"),
        ("\x89PNG\0\0\0\0\0\0\0\0", "zero byte"),
    ],
)
def test_bad_files_are_refused_with_the_cause(text, message, read_file):
    with pytest.raises(InputError, match=f"input: .*{message}"):
        read_file(text)


def test_metis_edges_must_be_listed_at_both_ends(read_file):
    with pytest.raises(InputError, match="edge 1 3 is listed at only one"):
        read_file("3 2\n2 3\n1\n2\n", "a.graph")


@pytest.mark.parametrize("format", sorted(SAMPLES.keys() - {"pajek", "edge-list", "graph6"}))
def test_a_lost_last_line_is_noticed(format, read_file):
    with pytest.raises(InputError):
        read_file("\n".join(SAMPLES[format].splitlines()[:-1]), format=format)


def test_scipy_reads_long_tables_only_as_the_strict_parser_would(read_file, monkeypatch):
    def outcome(text, shortest):
        monkeypatch.setattr(long_tables, "SHORTEST_TEXT", shortest)
        try:
            matrix = read_file(REAL + "99 99 2\n" + text).matrix
        except InputError as error:
            return str(error)
        return str([matrix.rows.tolist(), matrix.columns.tolist(), matrix.values.tolist()])

    monkeypatch.setattr(long_tables, "_CHUNK", 4)
    draw, taken = random.Random(0), 0
    for _ in range(600):
        text = list("12 3 -1.25e+10\n4 15 6\n")
        for _ in range(draw.randint(1, 2)):
            place = draw.randrange(len(text))
            text[place : place + draw.randint(0, 2)] = draw.choice([*"09+-.eED \n", "", "99"])
        text = "".join(text)
        assert outcome(text, 10**9) == outcome(text, 1), text
        taken += bool(long_tables.triplet_columns(text.encode(), 0))
    assert taken > 50


@pytest.mark.parametrize("format", SAMPLES)
def test_damaged_files_give_a_graph_or_one_line(format, read_file):
    draw = random.Random(format)
    pieces = [*b'019 \n\t,;"%#*[]<>-.eE(\0\xff'.decode("latin-1"), "", "9" * 25, "1e9999", "²"]
    for trial in range(250):
        text = list(SAMPLES[format])
        for _ in range(draw.randint(1, 3)):
            place = draw.randrange(len(text) + 1)
            text[place : place + draw.choice([0, 1, 1, 5, 40])] = draw.choice(pieces)
        try:
            input = read_file("".join(text), format=format if trial % 2 else None)
        except InputError as error:
            assert "\n" not in str(error)
        else:
            assert np.all(input.graph.neighbours < input.graph.vertices)
            assert input.labels is None or len(set(input.labels)) == input.graph.vertices


def test_standard_input_is_read_without_scipy_or_networkx():
    script = (
        "import sys; from bwbb.formats import read;"
        "print(read('-').graph.edges, {'scipy', 'networkx'} & set(sys.modules))"
    )
    data = (ROOT / "instances" / "torus-7.mtx").read_bytes()
    assert subprocess.check_output([sys.executable, "-c", script], input=data) == b"98 set()\n"
