import json
import shutil
import subprocess

import pytest

from bwbb.errors import InputError

GRAPHS = {
    "graph { hub -- a, b; a, c -- d }": "hub-a hub-b a-d c-d",
    "graph { -1 -- 0 -- .5; -2.0 -- -1 }": "-1-0 0-.5 -1--2.0",
    "graph { subgraph s { a b } c -- subgraph s { } }": "a-c b-c",
    "graph { { subgraph s { a } } c -- subgraph s { b } }": "c-b",
    'digraph { <a> -> b:port:n; "a" -> "c" + "d" [label=<<b>x</b>>] }': "a-b a-cd",
    "strict graph g { /* a -- b */ x = y; node [shape=box] q -- r // t -- u\n}": "q-r",
    'graph { "q\\"" -- {r -- s} }': 'q"-r q"-s r-s',
}


def named_edges(input):
    tails, heads = input.graph.edge_ends()
    return [
        (input.labels[tail], input.labels[head]) for tail, head in zip(tails, heads, strict=True)
    ]


@pytest.mark.parametrize("text", GRAPHS)
def test_the_grammar(text, read_file):
    assert sorted(map("-".join, named_edges(read_file(text)))) == sorted(GRAPHS[text].split())


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
@pytest.mark.parametrize("text", GRAPHS)
def test_graphviz_reads_the_same_graph(text, read_file):
    found = json.loads(subprocess.check_output(["dot", "-Tdot_json"], input=text, text=True))
    names = {each["_gvid"]: each["name"] for each in found["objects"]}
    edges = {frozenset([names[edge["tail"]], names[edge["head"]]]) for edge in found["edges"]}
    assert set(map(frozenset, named_edges(read_file(text)))) == edges


@pytest.mark.parametrize(
    "text",
    [
        "graph { a -> b }",
        "graph { 1a -- b }",
        "graph { a\xa0-- b }",
        "graph { a -- ",
        "graph {" + "{" * 500,
    ],
)
def test_what_is_not_dot_is_refused(text, read_file):
    with pytest.raises(InputError, match="line 1: "):
        read_file(text)
