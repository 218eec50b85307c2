import itertools
import time

import pytest

from bwbb.cache import describe_graph, list_graphs, opening, prune_to_size, session, store
from tests.cache.support import GRAPH, bulk, quiet, sql, star, star_order


@pytest.mark.parametrize(
    ("lower", "witness", "upper"),
    [
        (0, None, None),
        (8, {"tree": "a"}, 12),
        (8, None, None),
        (10, {"tree": "b"}, 10),
        (0, {}, 11),
    ],
)
def test_drop_trees(path, monkeypatch, lower, witness, upper):
    monkeypatch.setattr(store, "_DROP_SECONDS", 60)
    trees = list(itertools.product(range(14), "ab"))
    with quiet(path) as cache:
        for graph, tree in itertools.product((GRAPH, star(19)), trees):
            cache.save_step(graph, *tree, b"", b"outline", b"evidence")
            cache.save_effort(graph, *tree, {"work": 1})
        cache.save_relaxation(GRAPH, (7, 7, 7), 1, "", 1, {}, b"state")
        if lower:
            cache.save_lower(GRAPH, lower, "", witness)
        if upper:
            cache.save_order(GRAPH, star_order(20, upper))
        proof = (lower - 1, (witness or {}).get("tree"))
        kept = [tree for tree in trees if lower <= tree[0] < (upper or 99) or tree == proof]
        cache.drop_trees(GRAPH)
        assert [effort[:2] for effort in cache.load_efforts(GRAPH)] == kept
        assert [tree for tree in trees if cache.load_step(GRAPH, *tree, b"")] == kept
        assert len(cache.load_efforts(star(19))) == len(trees)
    assert sql(path, "SELECT count(*) FROM evidence") == [(len(kept) + len(trees) + 1,)]


def test_what_is_least_missed_goes_first(path):
    ages = {"old": 30 * 86400, "earlier": 600, "latest": 0}
    graphs = {name: star(10 + number) for number, name in enumerate(ages)}
    with quiet(path) as cache:
        for name, graph in graphs.items():
            cache.save_order(graph, range(graph.vertices), name)
            cache.save_lower(graph, 4, "x" * 50_000, {"tree": "proof"})
            cache.save_relaxation(graph, (1, 2), 1, "", 1, {"x": "x" * 50_000}, None)
            for candidate, tree in [(3, "proof"), (4, "open")]:
                cache.save_step(graph, candidate, tree, b"", bulk(0, 50_000), bulk(1, 50_000))
    for name, age in ages.items():
        sql(path, "UPDATE graphs SET used = ? WHERE name = ?", time.time() - age, name)

    def held():
        join = "JOIN graphs ON id = graph"
        return {
            *sql(path, f"SELECT 'evidence', graphs.name, tree FROM evidence {join}"),
            *sql(path, f"SELECT 'step', name, tree FROM steps {join}"),
            *sql(path, f"SELECT 'relaxation', name FROM relaxations {join}"),
            *sql(path, f"SELECT 'bounds', name FROM lower_bounds {join}"),
        }

    dropped = []
    while before := held():
        target = path.stat().st_size - 20_000
        assert prune_to_size(path, target)[1] == path.stat().st_size <= target
        dropped += before - held()
    trees = [("old", "open"), ("old", "proof"), ("earlier", "open"), ("latest", "open")]
    trees += [("earlier", "proof"), ("latest", "proof")]
    assert dropped == [
        *[(kind, *tree) for kind in ("evidence", "step") for tree in trees],
        *[(kind, name) for kind in ("relaxation", "bounds") for name in ages],
    ]


def test_the_limit_holds_while_saving(filled, monkeypatch):
    monkeypatch.setenv("BWBB_CACHE_LIMIT", "2MB")
    monkeypatch.setattr(session, "_TIDY_SECONDS", 60)
    with quiet(filled) as cache:
        for number in range(100):
            cache.save_step(GRAPH, 9, "open", bytes([number]), b"outline", bulk(number, 300_000))
            assert filled.stat().st_size < 2.4 * 10**6
            assert opening.log_of(filled).stat().st_size < opening.LOG_LIMIT / 4
        cache.save_step(GRAPH, 9, "open", b"too large", b"outline", bulk(0, 3 * 10**6))
        assert cache.load_step(GRAPH, 9, "open", b"too large") == (b"outline", False)
        assert cache.load_step(GRAPH, 9, "open", bytes([99])) == (b"outline", True)
        assert cache.load_step(GRAPH, 7, "proof", b"node") == (b"outline", True)
        assert cache.load_step(GRAPH, 9, "open", bytes([0])) == (b"outline", False)
        cache.save_step(GRAPH, 9, "open", bytes([0]), b"redone", b"evidence")
        assert cache.load_evidence(GRAPH, 9, "open", bytes([0])) == (b"redone", b"evidence")
    assert filled.stat().st_size <= 2 * 10**6
    monkeypatch.setenv("BWBB_CACHE_LIMIT", "200kB")
    with quiet(filled) as cache:
        assert cache.load_bounds(GRAPH).lower == 8
    assert filled.stat().st_size <= 200_000
    assert describe_graph(filled, GRAPH)["steps"] == 102


def test_loading_counts_as_use(filled):
    with quiet(filled) as cache:
        cache.save_lower(star(3), 2, "degree", None)
    sql(filled, "UPDATE graphs SET used = id")
    with quiet(filled) as cache:
        cache.load_bounds(GRAPH)
        cache.load_bounds(star(4))
    assert [row["vertices"] for row in list_graphs(filled)] == [21, 4]
