import hashlib
import random
from itertools import permutations, product

import numpy as np
import pytest
from pysat.solvers import Cadical195

from bwbb.graphs.families import generate
from bwbb.model.formula import TRUE, Formula, _at_most, encode
from tests.reference import random_graph


@pytest.mark.parametrize("size", [1, 2, 5, 9, 23, 40])
def test_a_counter_allows_exactly_the_counts_within_its_limit(size):
    draw = random.Random(size)
    for limit in range(-1, size + 2):
        formula = Formula()
        literals = formula.fresh(size)
        _at_most(formula, [*literals, TRUE, -TRUE], limit + 1)
        with Cadical195() as solver:
            solver.append_formula(list(formula.clauses()))
            for count, _ in product(range(size + 1), range(2)):
                true = set(draw.sample(literals, count))
                assumptions = [literal if literal in true else -literal for literal in literals]
                assert solver.solve(assumptions) == (count <= limit)


def test_every_ordering_satisfies_the_formula_and_all_cuts_allow_no_other():
    for seed in range(60):
        graph, draw = random_graph(seed, 3, 5), random.Random(seed)
        size = graph.vertices
        candidate = draw.randint(1, size - 2)
        first, last = np.array(
            [[draw.randrange(2), size - draw.randint(1, 2)] for _ in range(size)]
        ).T
        cuts = sorted(draw.sample(range(1, size), size - 1 if seed % 2 else 2))
        formula = encode(graph, candidate, first, last, cuts, draw.sample(range(size), size))
        with Cadical195() as solver:
            solver.append_formula(list(formula.clauses()))
            for position in map(np.array, permutations(range(size))):
                assumptions = [
                    row[vertex] if position[vertex] < cut else -row[vertex]
                    for cut, row in zip(cuts, formula.before, strict=True)
                    for vertex in range(size)
                ]
                meets = graph.bandwidth(np.argsort(position)) <= candidate
                meets &= bool(((first <= position) & (position <= last)).all())
                satisfied = solver.solve(assumptions)
                assert satisfied == meets if len(cuts) == size - 1 else satisfied >= meets


def test_the_encoding_never_changes():
    """Released certificates hold proofs of exactly these clauses."""
    first, last = np.arange(25) // 4, 24 - np.arange(25) % 3 * 4
    formula = encode(generate("torus", [5]), 7, first, last, [3, 6, 10, 14, 21], range(24, -1, -1))
    digest = hashlib.sha256(formula.literals.astype("<i4").tobytes()).hexdigest()
    assert (formula.variables, digest[:16]) == (604, "015b4729b756c78d")
