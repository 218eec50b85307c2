from bwbb.methods.clauses import lemmas
from tests.checker.test_rup import binary


def log(*lines):
    return binary((action, literals) for action, *literals in lines)


def test_a_deleted_lemma_is_not_handed_on_however_its_literals_are_ordered():
    lines = [("a", 1, -200, 70_000), ("a", -3, 64), ("d", 70_000, 1, -200), ("a", 9)]
    assert lemmas.take_over(log(*lines)) == (log(*lines), [[9], [-3, 64]])


def test_the_formula_keeps_the_clauses_that_the_solver_had_dropped():
    kept = [("a", 1, 2), ("a", 1, 2), ("d", 2, 1)]
    assert lemmas.take_over(log(("d", 1, 2), *kept, ("d", 1, -2))) == (log(*kept), [[1, 2]])


def test_only_the_shortest_lemmas_are_handed_on(monkeypatch):
    monkeypatch.setattr("bwbb.parameters.clauses.MAX_INHERITED_LEMMAS", 2)
    lines = [("a", 1, 2, 3), ("a", 4), ("a", 5, 6)]
    assert lemmas.take_over(log(*lines)) == (log(*lines), [[4], [5, 6]])
    assert lemmas.take_over(b"") == (b"", [])
