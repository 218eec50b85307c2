"""Runs depth-first search on one node."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bwbb.graphs.graph import invert
from bwbb.methods.depth_first import restarts
from bwbb.methods.depth_first.end_filling import ALL_POSITIONS, DepthFirstStrategy
from bwbb.methods.depth_first.probing import NO_VERTEX, Prober
from bwbb.methods.depth_first.proof_log import ProofLog
from bwbb.methods.depth_first.search import FINAL, Counts, Origins, SearchState, search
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
    """A paused search goes back to the coordinator as open nodes, and its job ends.

    Only a search that has stalled is held for a few more tasks, since a split can be taken back
    only until it has been handed over.
    """

    def __init__(self, task: Task) -> None:
        assert task.node is not None
        graph, size = task.component.graph, task.component.graph.vertices
        self._task, self._node = task, task.node
        self._headroom = max(8, min(4 * size, STACK_ENTRIES // (2 * size)))
        self._state = self._first_state()
        self._propagator = Propagator.of(graph, task.candidate)
        self._shaver = Shaver.of(graph, task.balls)
        self._brancher = Brancher.of(size, Statistics.of(size, task.learnt_state), task.seed)
        self._found = False
        self._lost_nodes = 0

    def advance(self, task: Task) -> Outcome:
        steps_before, work = self._propagator.meter.steps, task.work
        if self._node.symmetric and not steps_before:
            if shaved := task.shaved():
                return shaved
            self._search(tuned.WORK_BEFORE_SYMMETRY)
            if self._is_open and (outcome := self._split_by_symmetry()):
                return outcome
            work -= tuned.WORK_BEFORE_SYMMETRY
        if self._is_open and work > 0:
            self._search(work)
        outcome = Outcome(self._work_since(steps_before), learnt_state=self._brancher.statistics)
        if self._found:
            outcome.order = invert(self._state.stack.deadlines[self._state.counts.stacked - 1, 0])
        elif not self._holds_back():
            outcome.step = self._step()
        return outcome

    @property
    def _is_open(self) -> bool:
        return self._state.counts.stacked > 0 and not self._found

    def _work_since(self, steps: int) -> float:
        return 1 + (self._propagator.meter.steps - steps) / propagation.STEPS_PER_UNIT

    def _search(self, work: float) -> None:
        self._state = self._state._replace(budget=self._propagator.meter.steps + _steps(work))
        prober = Prober.of(self._task.component.graph.vertices)
        self._found = search(self._propagator, self._shaver, self._brancher, prober, self._state)

    def _holds_back(self) -> bool:
        """Whether the search has stalled, and is to stay here. If for long enough, it restarts."""
        state = self._state
        is_full = self._propagator.meter.steps < state.budget
        # A node whose search has once been lost is not held again, or short runs would never gain.
        if is_full or self._task.node_work or self._work_since(0) >= tuned.MAX_HELD_WORK:
            return False
        if (level := restarts.stalled_split(state)) is None:
            return False
        nodes = restarts.nodes_since(state, level)
        if nodes >= max(tuned.RESTART_NODES, tuned.RESTART_GROWTH * self._lost_nodes):
            self._lost_nodes += nodes
            restarts.take_back(state, level)
        return True

    def _step(self) -> Step:
        stack, counts, tokens = self._state.stack, self._state.counts, self._state.log.written
        pieces = _divide(stack.marks[: counts.stacked], self._headroom)
        children = [Node.stacked(stack.part(piece)) for piece in pieces]
        if not self._task.logs_proof:
            return Step(counts.nodes, tuple(children))
        return Step.of_tokens([tokens, *(tokens[:0] for _ in children)], children, counts.nodes)

    def _split_by_symmetry(self) -> Outcome | None:
        """Redo the first split with automorphisms, if it has any. The kernel cannot find them."""
        component, size = self._task.component, self._task.component.graph.vertices
        deadlines = self._node.deadlines(size)
        side, vertex, deadline = self._state.log.first_split()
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
            return None
        # The first child's share is its orbit's part of the vertices that could take its place.
        first = size - 1 - deadlines[1 - side]
        contenders = np.count_nonzero(first <= deadline) if deadline == first[vertex] else 2
        first_part = min(0.5, (1 + len(split.symmetries)) / (2 * contenders))
        work = self._work_since(0) + size / ORBIT_VERTICES_PER_UNIT
        return Outcome(work, split.step(self._node.share, first_part))

    def _first_state(self) -> SearchState:
        task, size, headroom = self._task, self._task.component.graph.vertices, self._headroom
        assert isinstance(task.strategy, DepthFirstStrategy)
        end_positions = min(task.strategy.end_positions, size)
        if end_positions == ALL_POSITIONS or not len(task.balls):  # Strong branching needs balls.
            end_positions = size
        entries = self._node.unpack(size)
        count = len(entries.marks)
        # A node that comes alone has waited for a sibling that took a whole task or more.
        sibling_began = -2 * _steps(task.work) if count == 1 else 0
        origins = Origins(
            parents=_extended(np.full_like(entries.deadlines, size), headroom),
            vertices=_extended(np.full(count, NO_VERTEX, np.int32), headroom),
            sibling_began=_extended(np.full(count, sibling_began, np.int64), headroom),
            tokens_before=np.full(count + headroom, FINAL, np.int64),
            nodes_before=np.zeros(count + headroom, np.int64),
        )
        stack = Stack(*(_extended(column, headroom) for column in entries))
        log, counts = ProofLog.of(size), Counts(stacked=count)
        return SearchState(task.component.twins, end_positions, 0, stack, origins, log, counts)


def _steps(work: float) -> int:
    return max(1, int(work * propagation.STEPS_PER_UNIT))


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
