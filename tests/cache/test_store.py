import itertools
import math
import random

import numpy as np
import pytest

from bwbb.cache import Cache, describe_graph, evidence, list_graphs
from tests.cache.support import (
    EVERYTHING,
    GRAPH,
    NOTHING,
    bulk,
    load_everything,
    quiet,
    save_everything,
    sql,
    star,
    star_order,
)


def test_everything_survives_reopening(filled):
    with quiet(filled) as cache:
        assert load_everything(cache) == EVERYTHING
        assert cache.load_bounds(star(20)).lower == 8
        assert cache.load_bounds(star(21)).lower == 0
    assert list(filled.parent.iterdir()) == [filled]


def test_without_a_path_nothing_is_stored():
    with quiet(None) as cache:
        save_everything(cache)
        cache.drop_trees(GRAPH)
        assert load_everything(cache) == NOTHING


def test_bounds_only_tighten(path):
    draw = random.Random(0)
    lower, upper = 0, 20
    with quiet(path) as first, quiet(path) as second:
        for _ in range(40):
            new_lower, new_upper = draw.randint(1, 10), draw.randint(10, 20)
            cache = draw.choice([first, second])
            cache.save_lower(GRAPH, np.int32(new_lower), f"at {new_lower}", {"k": new_lower})
            cache.save_order(GRAPH, star_order(20, new_upper))
            lower, upper = max(lower, new_lower), min(upper, new_upper)
            found = first.load_bounds(GRAPH)
            assert (found.lower, found.reason, found.witness) == (
                lower,
                f"at {lower}",
                {"k": lower},
            )
            assert GRAPH.bandwidth(found.order) == upper


def test_replace_restates_only_an_equal_bound(filled):
    with quiet(filled) as cache:
        cache.save_lower(GRAPH, 8, "again", None)
        cache.save_lower(GRAPH, 7, "weaker", None, replace=True)
        assert cache.load_bounds(GRAPH).witness == {"tree": "proof"}
        cache.save_lower(GRAPH, 8, "again", {"members": np.arange(2)}, replace=True)
        assert cache.load_bounds(GRAPH).witness == {"members": [0, 1]}


def test_the_last_name_is_kept_even_from_a_worse_order(filled):
    with quiet(filled) as cache:
        cache.save_order(GRAPH, range(21), "copy.mtx")
        cache.save_order(GRAPH, range(21))
        with pytest.raises(ValueError, match="not an order"):
            cache.save_order(GRAPH, [0] * 21)
    assert [(row["name"], row["upper"]) for row in list_graphs(filled)] == [("copy.mtx", 12)]


def test_the_higher_relaxation_wins_and_the_newer_on_a_tie(path):
    saves = [(math.nan, 0), (-math.inf, 1), (-0.0, 2), (-1, 2), (0, 4), (2, 5), (1e-9, 5), (2, 7)]
    states = [None if number == 7 else b"%d" % number for number in range(len(saves))]
    with quiet(path) as cache:
        for number, (lower, winner) in enumerate(saves):
            cache.save_relaxation(GRAPH, [7, 7, 7], 1, "v", lower, {"n": number}, states[number])
            found = cache.load_relaxation(GRAPH, np.array([7, 7, 7]), 1, "v")
            assert found == ({"n": winner}, states[winner])
        for other in [((6, 8, 7), 1, "v"), ((7, 7, 7), 2, "v"), ((7, 7, 7), 1, "w")]:
            assert cache.load_relaxation(GRAPH, *other) is None
    assert sql(path, "SELECT count(*) FROM evidence") == [(0,)]


def test_the_first_step_wins_unless_it_lacks_evidence(path, monkeypatch):
    monkeypatch.setattr(evidence, "PART_BYTES", 4)
    with quiet(path) as cache:
        for saves in itertools.product([None, b"", b"four", b"three parts"], repeat=3):
            key = (GRAPH, 3, "tree", repr(saves).encode())
            for number, data in enumerate(saves):
                cache.save_step(*key, b"%d" % number, data)
            winner = next((number for number, data in enumerate(saves) if data is not None), 0)
            outline, data = b"%d" % winner, saves[winner]
            assert cache.load_step(*key) == (outline, data is not None)
            assert cache.load_evidence(*key) == (None if data is None else (outline, data))


@pytest.mark.parametrize("rival", [b"the rival's evidence", b"evidence in many parts"])
def test_a_step_saved_during_a_long_write_wins_whole(path, monkeypatch, rival):
    monkeypatch.setattr(evidence, "PART_BYTES", 4)
    calls = itertools.count()

    def overtake():
        if next(calls) == 2:
            with quiet(path) as other:
                other.save_step(GRAPH, 3, "tree", b"", b"outline", rival)
        return False

    with Cache(path, pytest.fail, overtake) as cache:
        cache.save_step(GRAPH, 3, "tree", b"", b"outline", b"evidence in many parts")
        assert cache.load_evidence(GRAPH, 3, "tree", b"") == (b"outline", rival)
    assert sql(path, "SELECT sum(length(data)) FROM evidence") == [(len(rival),)]


def test_stopping_gives_up_long_evidence_only(path):
    answers = iter([False, True])
    with Cache(path, pytest.fail, lambda: next(answers)) as cache:
        cache.save_step(GRAPH, 3, "tree", b"long", b"outline", bulk(0, 3 * evidence.PART_BYTES))
        cache.save_step(GRAPH, 3, "tree", b"short", b"outline", b"evidence")
        assert cache.load_step(GRAPH, 3, "tree", b"long") == (b"outline", False)
        assert cache.load_step(GRAPH, 3, "tree", b"short") == (b"outline", True)
    assert sql(path, "SELECT count(*) FROM evidence") == [(1,)]


def test_the_larger_effort_wins(filled):
    with quiet(filled) as cache:
        for work in (9, 6):
            cache.save_effort(GRAPH, 7, "proof", {"work": work})
            cache.save_effort(GRAPH, work, "other", {"work": 1})
        assert cache.load_efforts(GRAPH) == [
            (6, "other", {"work": 1}),
            (7, "proof", {"work": 9}),
            (9, "other", {"work": 1}),
        ]


@pytest.mark.parametrize(
    "text",
    ["'); DROP TABLE graphs; --", '"]%_\\', "a\0b\n", "007", "1e3", "<b>=1+1</b>", "é漢🙂", ""],
)
def test_hostile_text_stays_text(path, text):
    with quiet(path) as cache:
        cache.save_order(GRAPH, range(21), text)
        cache.save_lower(GRAPH, 4, text, {"tree": text})
        cache.save_step(GRAPH, 3, text, b"", b"outline", b"evidence")
        cache.save_relaxation(GRAPH, (21,), 1, text, 0, {text: text}, None)
        cache.drop_trees(GRAPH)
        assert cache.load_evidence(GRAPH, 3, text, b"") == (b"outline", b"evidence")
        assert cache.load_relaxation(GRAPH, (21,), 1, text) == ({text: text}, None)
    detail = describe_graph(path, GRAPH)
    assert detail["name"] == detail["reason"] == detail["trees"][0]["tree"] == text


def test_a_name_that_is_not_utf8_is_escaped(path):
    with quiet(path) as cache:
        cache.save_order(GRAPH, range(21), "caf\udce9.mtx")
    assert list_graphs(path)[0]["name"] == "caf\\udce9.mtx"


@pytest.mark.parametrize("name", ["a?mode=memory#b", "100%41 é", ":memory:", "new/folder/cache"])
def test_any_path_is_a_file_name(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    with quiet(name) as cache:
        save_everything(cache)
    assert sql(tmp_path / name, "SELECT lower FROM lower_bounds") == [(8,)]


def test_a_relaxation_that_lost_its_evidence_yields_to_any_positive_bound(path):
    with quiet(path) as cache:
        for lower, state, winner in [(2, None, 2), (0, b"state", 2), (1, b"dual", 1)]:
            cache.save_relaxation(GRAPH, [7, 7, 7], 1, "", lower, {"lower": lower}, state)
            assert cache.load_relaxation(GRAPH, [7, 7, 7], 1, "")[0] == {"lower": winner}
