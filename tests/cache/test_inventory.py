import json

import pytest

from bwbb.cache import describe_graph, list_graphs, prune_graph, prune_to_size
from bwbb.errors import InputError
from tests.cache.support import EVERYTHING, GRAPH, bulk, load_everything, quiet, snapshot, star


def test_summary_and_detail(filled):
    [summary] = list_graphs(filled)
    detail = describe_graph(filled, GRAPH.digest[:6].upper())
    assert detail == describe_graph(filled, GRAPH) == json.loads(json.dumps(detail))
    assert summary.items() <= detail.items()
    assert detail.pop("used") > 0 and detail.pop("bytes") > 4 * GRAPH.vertices
    assert detail == {
        "digest": GRAPH.digest,
        "name": "star.mtx",
        "vertices": 21,
        "edges": 20,
        "lower": 8,
        "upper": 12,
        "relaxations": 1,
        "steps": 1,
        "efforts": 1,
        "reason": "a search",
        "relaxation_list": [
            {
                "sizes": [7, 7, 7],
                "reach": 1,
                "variant": "admm",
                "lower": 0.5,
                "record": {"rounds": 3},
            }
        ],
        "trees": [
            {
                "candidate": 7,
                "tree": "proof",
                "steps": 1,
                "evidence_bytes": 8,
                "effort": {"work": 5},
                "proves_lower": True,
            }
        ],
    }


@pytest.mark.parametrize("graph", ["", "%", "_", "' OR 1 --", "\udce9", star(3)])
def test_unknown_graphs(filled, graph):
    with pytest.raises(InputError, match="no graph"):
        prune_graph(filled, graph)
    assert len(list_graphs(filled)) == 1


def test_an_ambiguous_prefix(path):
    graphs = [star(leaves) for leaves in range(1, 18)]
    with quiet(path) as cache:
        for graph in graphs:
            cache.save_lower(graph, 1, "an edge", None)
    initials = [graph.digest[0] for graph in graphs]
    with pytest.raises(InputError, match="digests start"):
        describe_graph(path, max(initials, key=initials.count))


@pytest.mark.parametrize("exists", [False, True])
def test_no_cache_is_created(path, exists):
    if exists:
        path.touch()
    before = snapshot(path.parent)
    assert list_graphs(path) == []
    assert prune_to_size(path, 0) == (0, 0)
    with pytest.raises(InputError, match="no graph"):
        prune_graph(path, GRAPH)
    assert snapshot(path.parent) == before


def test_pruning_one_graph_shrinks_a_file_in_use(filled):
    with quiet(filled) as cache:
        cache.save_step(star(3), 1, "tree", b"", b"outline", bulk(0, 10**7))
        before, after = prune_graph(filled, star(3))
        assert before > 10**7 and after == filled.stat().st_size < 10**5
        assert load_everything(cache) == EVERYTHING
        assert cache.load_step(star(3), 1, "tree", b"") is None
    assert len(list_graphs(filled)) == 1
