"""Runs depth-first search on one node for one task."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.graph import invert
from bwbb.methods.depth_first.end_filling import ALL_POSITIONS, DepthFirstStrategy
from bwbb.methods.depth_first.probing import NO_VERTEX, Prober
from bwbb.methods.depth_first.proof_log import ProofLog
from bwbb.methods.depth_first.search import Counts, Origins, SearchState, search
from bwbb.methods.depth_first.statistics import Statistics
from bwbb.methods.depth_first.strong_branching import Brancher
from bwbb.methods.interface import Outcome, Task
from bwbb.parameters import depth_first as tuned
from bwbb.tree import propagation
from bwbb.tree.nodes import REFUTED, Node, Stack, Step
from bwbb.tree.propagation import Propagator
from bwbb.tree.shaving import Shaver
from bwbb.tree.splitting import Split

STACK_ENTRIES = 2**22
"""A task pauses when its stack holds this many deadlines. More spares pauses, and takes memory."""
ORBIT_VERTICES_PER_UNIT = 30
"""Finding an orbit takes a unit of work for this many vertices of the graph."""


class DepthFirstJob:
    """Keeps nothing between tasks: a paused search goes back to the coordinator as open nodes."""

    def __init__(self, task: Task) -> None:
        assert task.node is not None
        self._task, self._node = task, task.node

    def advance(self, task: Task) -> Outcome:
        if not self._node.symmetric:
            return self._search(task.work)[0]
        if shaved := task.shaved():
            return shaved
        trial, log = self._search(tuned.WORK_BEFORE_SYMMETRY)
        if trial.step is None or not trial.step.children:
            return trial
        return self._split_by_symmetry(trial, *log.first_split())

    def _split_by_symmetry(self, trial: Outcome, side: int, vertex: int, deadline: int) -> Outcome:
        """Redo the first split of a short trial with automorphisms, which the kernel cannot find.

        If there are none, the trial stands.
        """
        component, size = self._task.component, self._task.component.graph.vertices
        deadlines = self._node.deadlines(size)
        split = Split(
            component.graph,
            component.twins,
            self._task.candidate,
            deadlines,
            side,
            vertex,
            deadline,
        )
        if not split.uses_automorphisms:
            return trial
        # The first child's share is its orbit's part of the vertices that could take its place.
        first = size - 1 - deadlines[1 - side]
        contenders = np.count_nonzero(first <= deadline) if deadline == first[vertex] else 2
        first_part = min(0.5, (1 + len(split.symmetries)) / (2 * contenders))
        work = trial.work + size / ORBIT_VERTICES_PER_UNIT
        return Outcome(work, split.step(self._node.share, first_part))

    def _search(self, work: float) -> tuple[Outcome, ProofLog]:
        task, graph = self._task, self._task.component.graph
        size = graph.vertices
        headroom = max(8, min(4 * size, STACK_ENTRIES // (2 * size)))
        state = self._state(max(1, int(work * propagation.STEPS_PER_UNIT)), headroom)
        propagator = Propagator.of(graph, task.candidate)
        statistics = Statistics.of(size, task.learnt_state)
        shaver, brancher = Shaver.of(graph, task.balls), Brancher.of(size, statistics, task.seed)
        found = search(propagator, shaver, brancher, Prober.of(size), state)

        stack, stacked, nodes = state.stack, state.counts.stacked, state.counts.nodes
        work = 1 + propagator.meter.steps / propagation.STEPS_PER_UNIT
        outcome = Outcome(work, learnt_state=statistics)
        if found:
            outcome.order = invert(stack.deadlines[stacked - 1, 0])
            return outcome, state.log
        pieces = _divide(stack.marks[:stacked], headroom)
        children = [Node.stacked(stack.part(piece)) for piece in pieces]
        if task.logs_proof:
            runs = [state.log.written, *(state.log.written[:0] for _ in children)]
            outcome.step = Step.of_tokens(runs, children, nodes)
        else:
            outcome.step = Step(nodes, tuple(children))
        return outcome, state.log

    def _state(self, budget: int, headroom: int) -> SearchState:
        task, size = self._task, self._task.component.graph.vertices
        assert isinstance(task.strategy, DepthFirstStrategy)
        end_positions = min(task.strategy.end_positions, size)
        if end_positions == ALL_POSITIONS or not len(task.balls):  # Strong branching needs balls.
            end_positions = size
        entries = self._node.unpack(size)
        count = len(entries.marks)
        # A node that comes alone has waited for a sibling that took a whole task or more.
        sibling_began = -2 * budget if count == 1 else 0
        origins = Origins(
            _extended(np.full_like(entries.deadlines, size), headroom),
            _extended(np.full(count, NO_VERTEX, np.int32), headroom),
            _extended(np.full(count, sibling_began, np.int64), headroom),
        )
        stack = Stack(*(_extended(column, headroom) for column in entries))
        log, counts = ProofLog.of(size), Counts(stacked=count)
        return SearchState(task.component.twins, end_positions, budget, stack, origins, log, counts)


def _extended(entries: NDArray[Any], headroom: int) -> NDArray[Any]:
    """A copy with room for more entries. Most of that is never touched, and so costs nothing."""
    longer = np.empty((len(entries) + headroom, *entries.shape[1:]), entries.dtype)
    longer[: len(entries)] = entries
    return longer


def _divide(marks: NDArray[np.int8], longest: int) -> list[slice]:
    """Cut a stack into pieces, top first. The oldest open node goes apart, for another core."""
    alive = np.flatnonzero(marks < REFUTED)
    bottom = int(alive[0]) + 1 if len(alive) > 1 else 0
    edges = sorted({0, *range(bottom, len(marks), longest), len(marks)})
    return [slice(low, high) for low, high in zip(edges[-2::-1], edges[:0:-1], strict=True)]
