"""Solves one node's formula, or splits the node."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, chain

import numpy as np
from pysat.solvers import Cadical195

from bwbb.graphs.graph import Integers
from bwbb.methods.blocks import partition_for
from bwbb.methods.clauses import CLAUSES_PER_UNIT
from bwbb.methods.clauses.cadical import ProofLog
from bwbb.methods.clauses.counting_order import clustered_order
from bwbb.methods.interface import Outcome, Task
from bwbb.model.formula import encode
from bwbb.parameters import clauses as tuned
from bwbb.tree import windows
from bwbb.tree.nodes import Page, Step
from bwbb.tree.splitting import Split

# CaDiCaL's own counts are converted into units of work at these rates.
PROPAGATIONS_PER_UNIT = 7_000
CONFLICTS_PER_UNIT = 55


class ClauseJob:
    """One node's solver. It keeps what it has learnt from one task to the next.

    Each task also hands back a page of the proof log, from which another solver can take over.
    """

    def __init__(self, task: Task) -> None:
        assert task.node is not None
        self._task, self._node, graph = replace(task, pages=None), task.node, task.component.graph
        self._deadlines = task.node.deadlines(graph.vertices)
        partition = partition_for(task)
        assert partition
        self._cuts = list(accumulate(partition.sizes[:-1]))
        self._solver: Cadical195 | None = None
        self._counting_order: list[int] = []
        self._inherited_log = b""
        self._page_key, self._paged_bytes = Page.first_key(task.node), 0
        self._before: list[Sequence[int]] = []
        self._setup = self._work = 0.0
        self._conflicts_per_unit = 2.0
        self._tried_symmetry = False

    def advance(self, task: Task) -> Outcome:
        try:
            return self._advance(task)
        except OSError as error:
            warning = f"clause learning is left out, as its proofs cannot be logged: {error}"
            return Outcome(task.work, failed=True, warnings=[warning])

    def _advance(self, task: Task) -> Outcome:
        start = self._work
        if self._solver is None and (shaved := task.shaved()):
            return shaved
        if self._solver is None and (split := self._halve_by_reversal()):
            return Outcome(1 + task.component.graph.vertices / 10, split.step(self._node.share))
        if task.work_until_split <= 0 and (split := self._best_split()):
            return Outcome(10, split.step(self._node.share))
        self._solver = self._solver or self._start(task.pages or ())
        answer = self._solve(start + task.work, task.work / 3)
        outcome = Outcome(self._work - start)
        leaf = {"kind": "clauses", "cuts": self._cuts, "counting_order": self._counting_order}
        if answer is False:
            proof = self._inherited_log + self._log.read() if task.logs_proof else None
            outcome.step = Step(leaf=leaf, evidence=proof)
        elif answer:
            order = self._order()
            if task.component.graph.bandwidth(order) <= task.candidate:
                outcome.order = order
            else:
                outcome.futile, outcome.hint = True, order
        elif (
            self._node.symmetric
            and not self._tried_symmetry
            and self._work - self._setup > tuned.WORK_BEFORE_SYMMETRY
        ):
            self._tried_symmetry = True
            if (split := self._fill_first_block()) and len(split.symmetries) > 1:
                outcome.step = split.step(self._node.share)
        if answer is None and outcome.step is None and task.pages is not None:
            page = Page.signed(self._page_key, leaf, self._log.read(self._paged_bytes))
            self._page_key, self._paged_bytes = page.next_key, self._paged_bytes + len(page.log)
            outcome.page = page
        return outcome

    def _start(self, pages: tuple[Page, ...]) -> Cadical195:
        task, graph = self._task, self._task.component.graph
        lemmas: list[list[int]] = []
        if pages:
            from bwbb.methods.clauses.lemmas import take_over  # Most runs never need its kernel.

            # The lemmas speak of that very formula, whatever this release would have chosen.
            leaf = pages[0].leaf
            self._cuts, self._counting_order = leaf["cuts"], leaf["counting_order"]
            self._inherited_log, lemmas = take_over(b"".join(page.log for page in pages))
            self._page_key = pages[-1].next_key
        else:
            self._counting_order = clustered_order(graph)
        first, last = windows.first_and_last(self._deadlines)
        formula = encode(graph, task.candidate, first, last, self._cuts, self._counting_order)
        self._before = formula.before
        solver = Cadical195()
        if task.logs_proof:
            self._log = ProofLog(solver)
        solver.append_formula(chain(formula.clauses(), lemmas))
        self._work = self._setup = 3 + (formula.clause_count + len(lemmas)) / CLAUSES_PER_UNIT
        return solver

    def _solve(self, end: float, leeway: float) -> bool | None:
        assert self._solver is not None
        # CaDiCaL cannot be interrupted, so it is given as many conflicts as should fit.
        while True:
            self._solver.conf_budget(
                max(tuned.MIN_CONFLICTS, int((end - self._work) * self._conflicts_per_unit))
            )
            answer = self._solver.solve_limited()
            counts = self._solver.accum_stats()
            searched = counts["propagations"] / PROPAGATIONS_PER_UNIT
            searched += counts["conflicts"] / CONFLICTS_PER_UNIT
            self._work = self._setup + searched
            self._conflicts_per_unit = counts["conflicts"] / (1 + searched)
            if answer is not None or self._work > end - leeway:
                return answer

    def _order(self) -> Integers:
        """The vertices block by block."""
        assert self._solver is not None
        model = self._solver.get_model()
        passed = np.isin(self._before, model).sum(axis=0)
        return np.argsort(-passed, kind="stable").astype(np.int32)

    def _split(self, side: int, vertex: int, deadline: int) -> Split:
        component, candidate = self._task.component, self._task.candidate
        return Split(
            component.graph, component.twins, candidate, self._deadlines, side, vertex, deadline
        )

    def _halve_by_reversal(self) -> Split | None:
        """At the root, use the automorphisms, or else keep a hub in the left half."""
        if not windows.is_reversible(self._deadlines):
            return None
        if (split := self._fill_first_block()) and len(split.symmetries) >= tuned.MIN_ROOT_ORBIT:
            return split
        graph = self._task.component.graph
        middle = (graph.vertices - 1) // 2
        hub = int(np.argmax(np.where(self._deadlines[0] > middle, graph.degrees, 0)))
        return self._split(0, hub, middle) if self._deadlines[0, hub] > middle else None

    def _fill_first_block(self) -> Split | None:
        """Put in the first block the vertex that is already closest to it."""
        first, last = windows.first_and_last(self._deadlines)
        undecided = np.flatnonzero((first < self._cuts[0]) & (last >= self._cuts[0]))
        if not len(undecided):
            return None
        return self._split(0, int(undecided[np.argmin(last[undecided])]), self._cuts[0] - 1)

    def _best_split(self) -> Split | None:
        """Of the hubs with wide windows, cut the one whose two halves shrink the others most."""
        graph, deadlines = self._task.component.graph, self._deadlines
        first, last = windows.first_and_last(deadlines)
        cuts = np.array(self._cuts)
        spans = np.searchsorted(cuts, last, "right") - np.searchsorted(cuts, first, "right")
        best, best_gain = None, -1.0
        for vertex in np.argsort(-spans * graph.degrees, kind="stable")[
            : tuned.SPLIT_VERTICES
        ].tolist():
            inside = cuts[(first[vertex] < cuts) & (cuts <= last[vertex])].tolist()
            for cut in inside[(len(inside) - 1) // 2 : len(inside) // 2 + 1]:
                gain = 1.0
                for side, deadline in enumerate((cut - 1, graph.vertices - 1 - cut)):
                    child = deadlines.copy()
                    child[side, vertex] = deadline
                    shrunk = windows.propagated(graph, self._task.candidate, child)
                    gain *= float((deadlines - (0 if shrunk is None else shrunk)).sum())
                if gain > best_gain:
                    best, best_gain = (0, vertex, cut - 1), gain
        return self._split(*best) if best else None
