"""The clauses of the partition model. They are part of the certificate format: never change them.

A proof that they have no solution refutes the node because every ordering within the windows
gives one: set each variable to what it is said to mean below.
"""

from array import array
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import isqrt

import numpy as np

from bwbb.graphs.graph import Graph, Integers

TRUE = 1
"""Variable 1 is true, so that a settled question is a literal like any other."""


@dataclass
class Formula:
    """`before[i][v]` is the literal for "v is among the first cuts[i] vertices"."""

    variables: int = 1
    clause_count: int = 1
    before: list[Sequence[int]] = field(default_factory=list)
    _literals: array = field(default_factory=lambda: array("i", [TRUE, 0]))

    @property
    def literals(self) -> Integers:
        """The clauses end to end, each closed by a 0."""
        return np.frombuffer(self._literals, np.int32)

    def clauses(self) -> Iterator[Sequence[int]]:
        begin = 0
        for end in np.flatnonzero(self.literals == 0).tolist():
            yield self._literals[begin:end]
            begin = end + 1

    def fresh(self, count: int) -> list[int]:
        self.variables += count
        return list(range(self.variables - count + 1, self.variables + 1))

    def add(self, *clause: int) -> None:
        if TRUE not in clause:
            if -TRUE in clause:
                clause = tuple(literal for literal in clause if literal != -TRUE)
            self._literals.extend((*clause, 0))
            self.clause_count += 1


def encode(
    graph: Graph,
    candidate: int,
    first: Integers,
    last: Integers,
    cuts: Sequence[int],
    counting_order: Sequence[int] | None = None,
) -> Formula:
    """Say that the vertices fall between the cuts as in an ordering of bandwidth `candidate`.

    The counters add the vertices up in `counting_order`, which affects speed alone.
    """
    vertices = graph.vertices
    sequence = range(vertices) if counting_order is None else counting_order
    formula = Formula()
    for cut in cuts:
        row = [TRUE if high < cut else -TRUE for high in last.tolist()]
        for vertex in sequence:
            if first[vertex] < cut <= last[vertex]:
                (row[vertex],) = formula.fresh(1)
        formula.before.append(array("i", row))
    edges = list(zip(*(ends.tolist() for ends in graph.edge_ends()), strict=True))
    for index, cut in enumerate(cuts):
        row = list(formula.before[index])
        if index + 1 < len(cuts):
            for here, there in zip(row, formula.before[index + 1], strict=True):
                formula.add(-here, there)
        # A count matters only in the direction in which some edge clause pushes against it.
        target = bisect_left(cuts, cut + candidate)
        if target < len(cuts):
            later = formula.before[target]
            for tail, head in edges:
                formula.add(-row[tail], later[head])
                formula.add(-row[head], later[tail])
            _at_most(formula, [-row[vertex] for vertex in sequence], vertices - cut)
        if cut - candidate >= cuts[0]:
            _at_most(formula, [row[vertex] for vertex in sequence], cut)
    return formula


def _at_most(formula: Formula, literals: list[int], limit: int) -> None:
    """The modulo totalizer of Ogawa et al. (2013): about n^1.5 clauses, not n^2.

    A count is two unary digits: `ones[i]` means count % base >= i and `tens[i]` means
    count // base >= i. Both lists start with TRUE, for i = 0.
    """
    limit -= literals.count(TRUE)
    literals = [literal for literal in literals if abs(literal) != TRUE]
    if limit < 0:
        formula.add()
    if not 0 <= limit < len(literals):
        return
    base = max(2, isqrt(limit))
    most_tens, most_ones = divmod(limit, base)

    def count(part: list[int]) -> tuple[list[int], list[int]]:
        if len(part) == 1:
            return [TRUE, *part], [TRUE]
        left_ones, left_tens = count(part[: len(part) // 2])
        right_ones, right_tens = count(part[len(part) // 2 :])
        ones = [TRUE, *formula.fresh(min(len(part), base - 1))]
        tens = [TRUE, *formula.fresh(min(len(part) // base, most_tens))]
        carry = formula.fresh(1)[0] if len(part) >= base else -TRUE
        for i, left in enumerate(left_ones):
            for j, right in enumerate(right_ones):
                if i + j < base:
                    formula.add(-left, -right, ones[i + j], carry)
                else:
                    formula.add(-left, -right, carry)
                    formula.add(-left, -right, ones[i + j - base])
        possible = tens + [-TRUE] * (len(tens) + 1)
        for i, left in enumerate(left_tens):
            for j, right in enumerate(right_tens):
                formula.add(-left, -right, possible[i + j])
                formula.add(-left, -right, -carry, possible[i + j + 1])
        return ones, tens

    ones, tens = count(literals)
    for excess in ones[most_ones + 1 :]:
        formula.add(-tens[most_tens], -excess)
