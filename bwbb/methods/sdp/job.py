"""Prunes a node by the k-partition SDP, or branches where its solution is most undecided."""

import math

import numpy as np

from bwbb.graphs.distances import all_distances
from bwbb.methods.interface import Outcome, Task
from bwbb.methods.sdp import CacheRelay, partition_of, warm_starts
from bwbb.model.relaxation import Relaxation, Spacing
from bwbb.parameters import memory_shares
from bwbb.parameters import sdp as tuned
from bwbb.sdp import costs
from bwbb.sdp.min_part import anneal_partition
from bwbb.sdp.roots import DISTANCES, load_root, save_root
from bwbb.sdp.solver import Solver, rows_in
from bwbb.tree import windows
from bwbb.tree.nodes import Step
from bwbb.tree.splitting import Split

MAX_KEPT_BYTES = 250_000_000
"""What the finished solvers may take. Older ones seldom serve as a start."""


class SdpJob:
    """Solves the relaxation of one node, over as many tasks as that takes."""

    def __init__(self, task: Task) -> None:
        assert task.node is not None
        graph = task.component.graph
        self._node, self._deadlines = task.node, task.node.deadlines(graph.vertices)
        partition = partition_of(task)
        assert partition
        # The root ignores its windows, so that it is the (graph, m, r) that `relax` shares.
        first, last = confined = windows.first_and_last(self._deadlines)
        spacing = Spacing(task.candidate, all_distances(graph), None if task.is_root else confined)
        self._relaxation = Relaxation(graph, partition, spacing=spacing)
        if not task.is_root:
            blocks = partition.block_of(first), partition.block_of(last)
            self._relaxation = Relaxation(graph, partition, *blocks, spacing=spacing)
        self._leaf = {
            "kind": "distance-dual",
            "sizes": partition.sizes,
            "windows": not task.is_root,
        }
        self._family = f"{task.run} {graph.digest} {partition.reach}"
        self._solver: Solver | None = None
        self._warnings: list[str] = []
        self._unsaved = 0.0

    def advance(self, task: Task) -> Outcome:
        if self._solver is None and not task.is_root and (shaved := task.shaved()):
            return shaved
        outcome = Outcome(0, report=(relay := CacheRelay(task.cached)))
        if (solver := self._solver or self._start(task, relay, outcome)) is None:
            return outcome
        self._solver = solver
        try:
            work = solver.advance(task.work, task.timeout).work
        except ValueError as error:  # LinAlgError is one. The other methods can do without the SDP.
            return Outcome(task.work, failed=True, warnings=[f"a relaxation failed: {error}"])
        outcome.work, self._unsaved = outcome.work + work, self._unsaved + work
        outcome.warnings = list(self._warnings)
        enough = tuned.ROOT_ITERATIONS if task.is_root else tuned.NODE_ITERATIONS
        done = solver.finished or solver.iterations >= enough
        pause = max(
            tuned.CHECKPOINT_WORK,
            tuned.CHECKPOINT_COST_RATIO * costs.check_work(self._relaxation.order),
        )
        if task.is_root and (done or self._unsaved > pause):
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
        if done and task.is_root and not solver.failure:
            _pick_next_candidate(task, outcome, solver.iterations, solver.lead)
            outcome.hint = solver.rounded(task.seed)
        if done:
            warm_starts.partitions.append((self._family, solver))
            room = min(MAX_KEPT_BYTES, memory_shares.SDP * task.memory) / costs.ADMM_ENTRY_BYTES
            while (
                len(warm_starts.partitions) > 1
                and sum(kept.relaxation.order**2 for _, kept in list(warm_starts.partitions)) > room
            ):
                warm_starts.partitions.popleft()
        return outcome

    def _start(self, task: Task, relay: CacheRelay, outcome: Outcome) -> Solver | None:
        """The solver, or None if `outcome` is settled without one."""
        relaxation = self._relaxation
        stored = load_root(relay, relaxation, DISTANCES) if task.is_root else None
        if stored and stored.dual:
            outcome.step, relay.reused = Step(leaf=self._leaf, evidence=stored.dual), True
            _pick_next_candidate(task, outcome, stored.record["iterations"], 0)
            return None
        if task.is_root:
            outcome.work = 1 + min(tuned.MAX_ANNEALING_WORK, relaxation.order**2 / 1000)
            graph, partition = relaxation.graph, relaxation.partition
            far_edges, blocks = anneal_partition(graph, partition, task.seed, outcome.work)
            if not far_edges:
                outcome.futile = True
                _pick_next_candidate(task, outcome, 0, tuned.SOLVED_LEAD)
                outcome.hint = np.argsort(blocks, kind="stable").astype(np.int32)
                return None
        state = stored.state if stored else None
        relatives = [
            solver
            for family, solver in list(warm_starts.partitions)
            if family == self._family and rows_in(relaxation, solver.relaxation) is not None
        ]
        parent = relatives[-1] if relatives and not state else None
        warn = self._warnings.append
        memory = int(memory_shares.SDP * task.memory)
        return Solver(
            relaxation, task.options.sdp_solver, memory=memory, warn=warn, parent=parent, dual=state
        )

    def _branch(self, task: Task, solver: Solver) -> Split | None:
        if (choice := solver.branch()) is None:
            return None
        component, (vertex, block) = task.component, choice
        deadline = sum(self._relaxation.partition.sizes[: block + 1]) - 1
        first, last = windows.first_and_last(self._deadlines)
        divided = (first <= deadline) & (deadline < last)
        if not divided[vertex]:  # The root's solver has not seen the windows.
            vertex = int(np.argmax(np.where(divided, component.graph.degrees, 0)))
        split = Split(
            component.graph, component.twins, task.candidate, self._deadlines, 0, vertex, deadline
        )
        return split if divided[vertex] else None


def _pick_next_candidate(task: Task, outcome: Outcome, iterations: int, lead: float) -> None:
    """Step up after a root that is refuted, and down after one that is not.

    The strategy's learnt state is the barrier: the least candidate whose root was not refuted.
    """
    candidate, barrier = task.candidate, task.learnt_state or 2 * task.component.graph.vertices
    if outcome.step and outcome.step.leaf:
        stride = max(
            [
                tuned.STRIDE_PER_LEAD * lead,
                *(part for most, part in tuned.QUICK_STRIDES if iterations <= most),
            ]
        )
        next_candidate = min(candidate * (1 + stride), (candidate + barrier) / 2)
        outcome.next_candidate = max(round(next_candidate), min(candidate + 1, barrier - 1))
    else:
        outcome.learnt_state = min(barrier, candidate)
        outcome.next_candidate = (
            math.ceil(
                candidate * (1 + max(-tuned.MAX_RETREAT, tuned.STRIDE_PER_LEAD * min(0, lead)))
            )
            - 1
        )
