"""Prunes a node by the k-partition SDP, or branches where its solution is most undecided."""

import math
from collections import deque

import numpy as np

from bwbb.distances import all_distances
from bwbb.methods.duals import MEMORY_SHARE, Relay, partition_of
from bwbb.methods.interface import Outcome, Task
from bwbb.model.relaxation import Relaxation, Spacing
from bwbb.sdp import costs
from bwbb.sdp.min_part import anneal_partition
from bwbb.sdp.roots import DISTANCES, load_root, save_root
from bwbb.sdp.solver import Solver, rows_in
from bwbb.tree import windows
from bwbb.tree.nodes import Step
from bwbb.tree.splitting import Split

ROOT_ITERATIONS, NODE_ITERATIONS = 400, 200
CHECKPOINT, CHECKPOINT_CHECKS = 5_000, 10
"""Work between two saves of an unfinished root, and at least so many times what a save costs."""
STRIDES = ((20, 0.04), (30, 0.025), (45, 0.012))
"""After a refutation within so many iterations, the candidate grows by this part."""
SLOPE = 0.35
"""The part by which a candidate was too low or too high, for each unit of the solver's lead."""
SOLVED_LEAD = -0.2
"""What is assumed of a model that has a solution."""
MOST_KEPT_BYTES = 250_000_000

_finished: deque[tuple[str, Solver]] = deque(maxlen=12)
"""Recent solvers, by run and graph. A child, or the next candidate, starts from one."""


class NodeSolver:
    def __init__(self, task: Task) -> None:
        assert task.node is not None
        graph = task.part.graph
        self._node, self._deadlines = task.node, task.node.deadlines(graph.vertices)
        partition = partition_of(task)
        assert partition
        # The root ignores its windows, so that it is the (graph, m, r) that `relax` shares.
        first, last = confined = windows.first_and_last(self._deadlines)
        spacing = Spacing(task.candidate, all_distances(graph), None if task.root else confined)
        self._relaxation = Relaxation(graph, partition, spacing=spacing)
        if not task.root:
            blocks = partition.block_of(first), partition.block_of(last)
            self._relaxation = Relaxation(graph, partition, *blocks, spacing=spacing)
        self._leaf = {"kind": "distance-dual", "sizes": partition.sizes, "windows": not task.root}
        self._family = f"{task.run} {graph.digest} {partition.reach}"
        self._solver: Solver | None = None
        self._warnings: list[str] = []
        self._unsaved = 0.0

    def advance(self, task: Task) -> Outcome:
        if self._solver is None and not task.root and (shaved := task.shaved()):
            return shaved
        outcome = Outcome(0, report=(relay := Relay(task.recalled)))
        if (solver := self._solver or self._start(task, relay, outcome)) is None:
            return outcome
        self._solver = solver
        try:
            work = solver.advance(task.work, task.deadline).work
        except ValueError as error:  # LinAlgError is one. The other methods can do without the SDP.
            return Outcome(task.work, failed=True, warnings=[f"a relaxation failed: {error}"])
        outcome.work, self._unsaved = outcome.work + work, self._unsaved + work
        outcome.warnings = list(self._warnings)
        enough = ROOT_ITERATIONS if task.root else NODE_ITERATIONS
        done = solver.finished or solver.iterations >= enough
        pause = max(CHECKPOINT, CHECKPOINT_CHECKS * costs.check_work(self._relaxation.order))
        if task.root and (done or self._unsaved > pause):
            self._unsaved = 0
            save_root(relay, solver)
        if solver.dual:
            outcome.step = Step(leaf=self._leaf, evidence=solver.dual)
        elif done:
            if solver.failure:
                outcome.failed = True
            elif split := self._branch(task, solver):
                outcome.step = split.step(self._node.share)
            else:
                outcome.futile = True
        if done and task.root and not solver.failure:
            _look_out(task, outcome, solver.iterations, solver.lead)
            outcome.hint = solver.rounded(task.seed)
        if done:
            _finished.append((self._family, solver))
            room = min(MOST_KEPT_BYTES, MEMORY_SHARE * task.memory) / costs.ADMM_ENTRY_BYTES
            while (
                len(_finished) > 1 and sum(kept.relaxation.order**2 for _, kept in _finished) > room
            ):
                _finished.popleft()
        return outcome

    def _start(self, task: Task, relay: Relay, outcome: Outcome) -> Solver | None:
        """The solver, or None if `outcome` is settled without one."""
        relaxation = self._relaxation
        stored = load_root(relay, relaxation, DISTANCES) if task.root else None
        if stored and stored.dual:
            outcome.step, relay.reused = Step(leaf=self._leaf, evidence=stored.dual), True
            _look_out(task, outcome, stored.record["iterations"], 0)
            return None
        if task.root:
            outcome.work = 1 + min(200, relaxation.order**2 / 1000)
            graph, partition = relaxation.graph, relaxation.partition
            far_edges, blocks = anneal_partition(graph, partition, task.seed, outcome.work)
            if not far_edges:
                outcome.futile = True
                _look_out(task, outcome, 0, SOLVED_LEAD)
                outcome.hint = np.argsort(blocks, kind="stable").astype(np.int32)
                return None
        state = stored.state if stored else None
        relatives = [
            solver
            for family, solver in _finished
            if family == self._family and rows_in(relaxation, solver.relaxation) is not None
        ]
        parent = relatives[-1] if relatives and not state else None
        warn = self._warnings.append
        memory = int(MEMORY_SHARE * task.memory)
        return Solver(
            relaxation, task.options.sdp_solver, memory=memory, warn=warn, parent=parent, dual=state
        )

    def _branch(self, task: Task, solver: Solver) -> Split | None:
        if (choice := solver.branch()) is None:
            return None
        part, (vertex, block) = task.part, choice
        deadline = sum(self._relaxation.partition.sizes[: block + 1]) - 1
        first, last = windows.first_and_last(self._deadlines)
        divided = (first <= deadline) & (deadline < last)
        if not divided[vertex]:  # The root's solver has not seen the windows.
            vertex = int(np.argmax(divided * part.graph.degrees))
        split = Split(part.graph, part.twins, task.candidate, self._deadlines, 0, vertex, deadline)
        return split if divided[vertex] else None


def _look_out(task: Task, outcome: Outcome, iterations: int, lead: float) -> None:
    """Choose the next candidate. The lesson is the least one whose root was not refuted."""
    candidate, barrier = task.candidate, task.lessons or 2 * task.part.graph.vertices
    if outcome.step and outcome.step.leaf:
        stride = max([SLOPE * lead, *(part for most, part in STRIDES if iterations <= most)])
        outlook = min(candidate * (1 + stride), (candidate + barrier) / 2)
        outcome.outlook = max(round(outlook), min(candidate + 1, barrier - 1))
    else:
        outcome.lessons = min(barrier, candidate)
        outcome.outlook = math.ceil(candidate * (1 + max(-0.5, SLOPE * min(0, lead)))) - 1
