import random
from itertools import product

import numpy as np
import pytest
from pysat.examples.genhard import PHP
from pysat.solvers import Cadical195

from bwbb.checker import rup
from bwbb.checker.rejection import Rejection
from bwbb.checker.rup import check_proof
from tests.checker.prover import cadical_proof


def binary(steps):
    data = bytearray()
    for action, clause in steps:
        data += action.encode()
        for literal in clause:
            number = 2 * abs(literal) + (literal < 0)
            while number > 127:
                data.append(number & 127 | 128)
                number >>= 7
            data.append(number)
        data.append(0)
    return bytes(data)


def check(variables, clauses, proof):
    literals = [literal for clause in clauses for literal in [*clause, 0]]
    check_proof(variables, np.array(literals, dtype=np.int32), proof)


def accepts(variables, clauses, proof):
    try:
        check(variables, clauses, proof)
    except Rejection:
        return False
    return True


def consequences(clauses, true):
    """The literals that unit propagation makes true, or None on a conflict."""
    true = set(true)
    while not any(-literal in true for literal in true):
        rests = [{x for x in clause if -x not in true} for clause in clauses]
        if not all(rests):
            return None
        units = {literal for rest in rests if len(rest) == 1 for literal in rest}
        if units <= true:
            return true
        true |= units
    return None


def naively(clauses, steps):
    """Check forwards. Return whether a conflict is reached, and whether all before it follows."""
    clauses, follows = [set(clause) for clause in clauses], True
    true = consequences(clauses, [])
    for action, clause in steps:
        if true is None:
            break
        if action == "a":
            follows &= consequences(clauses, true | {-literal for literal in clause}) is None
            clauses.append(set(clause))
            true = consequences(clauses, true)
        elif set(clause) in clauses:
            clauses.remove(set(clause))
    return true is None, follows


def random_clause(draw, variables, sizes):
    return [draw.choice([-1, 1]) * draw.randint(1, variables) for _ in range(draw.choice(sizes))]


def is_satisfiable(variables, clauses):
    return any(
        all(any(signs[abs(literal) - 1] * literal > 0 for literal in clause) for clause in clauses)
        for signs in product([-1, 1], repeat=variables)
    )


@pytest.mark.parametrize("work", [1, 10**7])
def test_agrees_with_a_naive_checker(monkeypatch, work):
    """A proof with a false step may pass only if the step is unused, so the formula is false."""
    monkeypatch.setattr(rup, "WORK_PER_CALL", work)
    accepted = refused = 0
    for seed in range(250):
        draw = random.Random(seed + work)
        variables = draw.randint(4, 8)
        clauses = [random_clause(draw, variables, [2, 3, 3, 3, 4, 6]) for _ in range(6 * variables)]
        live, steps, slips = list(clauses), [], draw.choice([0, 0, 0.1])
        for _ in range(80):
            clause = random_clause(draw, variables, [1, 2, 2, 3, 4, 5])
            if draw.random() < 0.1:
                clause = live.pop(draw.randrange(len(live))) if draw.random() < 0.8 else clause
                steps.append(("d", draw.sample(clause, len(clause))))
            elif draw.random() < slips or consequences(live, [-x for x in clause]) is None:
                live.append(clause)
                steps.append(("a", clause))
        conflicts, follows = naively(clauses, steps)
        if accepts(variables, clauses, binary(steps)):
            assert conflicts and not is_satisfiable(variables, clauses)
            accepted += 1
        else:
            assert not (conflicts and follows)
            refused += conflicts
    assert accepted > 50 and refused > 10


def test_cadicals_proofs_pass_but_not_for_a_satisfiable_formula():
    for holes in range(2, 8):
        formula = PHP(holes)
        proof = cadical_proof(formula.clauses)
        assert accepts(formula.nv, formula.clauses, proof)
        for missing in random.Random(holes).sample(range(len(formula.clauses)), 5):
            rest = formula.clauses[:missing] + formula.clauses[missing + 1 :]
            assert not accepts(formula.nv, rest, proof)


def test_damaged_bytes_never_refute_a_satisfiable_formula():
    formula = PHP(4)
    proof, satisfiable = cadical_proof(formula.clauses), formula.clauses[1:]
    with Cadical195(bootstrap_with=satisfiable) as solver:
        assert solver.solve()
    for seed in range(1000):
        draw, damaged = random.Random(seed), bytearray(proof)
        for _ in range(draw.randint(1, 4)):
            place = draw.randrange(len(damaged))
            noise = [draw.choice([0, 97, 100, 128, draw.randrange(42)])] * draw.randint(0, 2)
            damaged[place : place + draw.randint(0, 2)] = noise
        assert not accepts(formula.nv, satisfiable, bytes(damaged))


SQUARE = [[1, 2], [1, -2], [-1, 2], [-1, -2]]


@pytest.mark.parametrize(
    "clauses, steps",
    [
        ([[]], []),
        ([[1], [-1]], []),
        (SQUARE, [("a", [1])]),
        (SQUARE, [("a", [1, 1]), ("a", [])]),
        (SQUARE, [("a", [300]), ("a", [1])]),
        ([*SQUARE, [2, 1]], [("d", [1, 2]), ("d", [3]), ("d", []), ("a", [1])]),
        ([[3], *([-3, *clause] for clause in SQUARE)], [("d", [3]), ("a", [1])]),
    ],
)
def test_a_valid_proof_is_accepted(clauses, steps):
    assert accepts(300, clauses, binary(steps))


@pytest.mark.parametrize(
    "proof, reason",
    [
        (b"", "without a contradiction"),
        (binary([("a", [])]), "does not follow"),
        (binary([("d", [2, 1]), ("a", [1])]), "does not follow"),
        (binary([("a", [3])]), "variable"),
        (b"a\x01\0", "variable"),
        (b"a\xff\xff\xff\xff\x7f\0", "variable"),
        (b"a" + b"\xff" * 20 + b"\0", "not binary DRAT"),
        (b"a\x02", "cut short"),
        (b"1 0\n0\n", "not binary DRAT"),
    ],
)
def test_a_faulty_proof_is_rejected(proof, reason):
    with pytest.raises(Rejection, match=reason):
        check(2, SQUARE, proof)


@pytest.mark.parametrize("limit", ["MAX_WORDS", "MAX_WATCHES"])
def test_an_oversized_proof_is_rejected(monkeypatch, limit):
    monkeypatch.setattr(rup, limit, 10)
    with pytest.raises(Rejection, match="oversized"):
        check(2, SQUARE, binary([("a", [1])]))
