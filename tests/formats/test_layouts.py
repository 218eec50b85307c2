import random

import pytest

import bwbb
from tests.formats.layouts import LAYOUTS
from tests.formats.samples import edges_of


def assert_same(input, written):
    labels = input.labels or [str(vertex) for vertex in range(input.graph.vertices)]
    edges = {frozenset((labels[tail], labels[head])) for tail, head in edges_of(input)}
    expected = set(written.graph), set(map(frozenset, written.graph.edges))
    assert (set(labels), edges) == expected, written.text


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_random_graph_comes_back_or_is_refused(layout, tmp_path):
    path = tmp_path / "input"
    for seed in range(10 if layout.__name__ == "marked" else 80):
        written = layout(random.Random(seed))
        path.write_bytes(written.text.encode())
        try:
            assert_same(bwbb.read(path), written)
        except bwbb.InputError as error:
            assert written.may_ask, f"{error}\n{written.text}"
            assert "--" in str(error) or not written.options, f"{error}\n{written.text}"
        if written.options:
            assert_same(bwbb.read(path, **written.options), written)
