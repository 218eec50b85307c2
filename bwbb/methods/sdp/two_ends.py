"""The strategy that refutes a root by the SDP of the two ends, and chooses its next candidate."""

import math
from dataclasses import dataclass, field

import numpy as np

from bwbb.graphs.graph import Graph, Integers
from bwbb.methods.interface import Outcome, Task
from bwbb.methods.sdp import warm_starts
from bwbb.parameters import two_ends as tuned
from bwbb.sdp import costs
from bwbb.sdp.two_ends.biclique import BicliqueProblem
from bwbb.sdp.two_ends.iteration import TwoEndsSolver
from bwbb.tree.nodes import Step


@dataclass
class Outlook:
    """The strategy's learnt state: how far each radius is expected to take the bound."""

    guesses: dict[int, float] = field(default_factory=dict)
    """For each radius that has been tried, the candidate that it should try next."""
    barriers: dict[int, int] = field(default_factory=dict)
    """For each radius, the least candidate that it has failed on."""
    refuted: dict[int, int] = field(default_factory=dict)
    """For each radius, the largest candidate that it has refuted."""

    def radii(self, vertices: int, lowest: int, candidate: int) -> list[int]:
        """The radii that may still refute the candidate, the most promising first.

        Only the largest few that leave enough at each end are of use. An untried one is expected
        to gain a little over the `lowest` open candidate.
        """
        largest = _span(vertices) // max(1, candidate)
        radii = range(largest, max(0, largest - tuned.RADII), -1)
        open_radii = [each for each in radii if candidate < self.barriers.get(each, vertices)]
        return sorted(open_radii, key=lambda radius: -self.guess(vertices, lowest, radius))

    def guess(self, vertices: int, lowest: int, radius: int) -> int:
        guess = self.guesses.get(radius, lowest * (1 + tuned.UNTRIED_GAIN))
        limit = min(self.barriers.get(radius, vertices) - 1, _span(vertices) // radius)
        if radius not in self.refuted and limit > lowest * (1 + tuned.UNTRIED_GAIN):
            guess = max(guess, lowest)  # A failure far above says little of the lowest candidate.
        return min(round(guess), limit)

    def note_success(self, radius: int, candidate: int, iterations: int) -> None:
        self.refuted[radius] = candidate
        stride = tuned.STRIDE * min(1, tuned.QUICK_ITERATIONS / max(1, iterations)) ** 2
        halfway = (candidate + self.barriers.get(radius, math.inf)) / 2
        self.guesses[radius] = max(candidate + 1, min(candidate * (1 + stride), halfway))

    def note_failure(self, radius: int, candidate: int, lead: float) -> None:
        self.barriers[radius] = candidate
        guess = candidate * (1 + max(-tuned.MAX_RETREAT, tuned.RETREAT_PER_LEAD * lead)) - 1
        if radius in self.refuted:
            guess = max(guess, (self.refuted[radius] + candidate) / 2)
        self.guesses[radius] = guess


class TwoEndsJob:
    """Tries one radius after another on one candidate. It ignores the root's windows."""

    def __init__(self, task: Task) -> None:
        self._random = np.random.default_rng(task.seed)
        self._solver: TwoEndsSolver | None = None
        self._radius = 0

    def advance(self, task: Task) -> Outcome:
        graph, outlook = task.component.graph, task.learnt_state or Outlook()
        outcome = Outcome(0, learnt_state=outlook)
        if self._solver is None and not self._start(task, outlook, outcome):
            return outcome
        solver = self._solver
        assert solver
        try:
            while not (solver.proof or solver.is_hopeless):
                if task.candidate > task.lowest and solver.iterations >= tuned.STRIDE_ITERATIONS:
                    break
                if outcome.work >= task.work or (outcome.work and task.timeout.passed):
                    return outcome
                outcome.work += solver.step(task.cores)
        except np.linalg.LinAlgError as error:  # The other methods can do without this one.
            return Outcome(task.work, failed=True, warnings=[f"a relaxation failed: {error}"])
        self._solver, outcome.hint = None, _rounded(graph, solver, self._random)
        if solver.proof:
            warm_starts.two_ends.clear()  # Each solver holds four large matrices.
            warm_starts.two_ends[self._family(task)] = solver
        self._conclude(task, outlook, outcome, solver.proof, solver.iterations, solver.lead)
        if not (solver.proof or solver.is_hopeless):
            outlook.barriers[self._radius] += 1  # It may be tried in full once it is the lowest.
        return outcome

    def _family(self, task: Task) -> str:
        return f"{task.run} {task.component.graph.digest} {self._radius}"

    def _start(self, task: Task, outlook: Outlook, outcome: Outcome) -> bool:
        """Start a solver for the best radius, and say so, unless `outcome` is settled without."""
        graph = task.component.graph
        if not (radii := outlook.radii(graph.vertices, task.lowest, task.candidate)):
            outcome.work, outcome.futile = 1, True
            return False
        self._radius = radii[0]
        problem = BicliqueProblem.of(graph, task.candidate, self._radius)
        rounds = tuned.BICLIQUE_STARTS * tuned.BICLIQUE_ROUNDS
        outcome.work += costs.biclique_work(graph.vertices, problem.end_size, rounds)
        if problem.is_refuted_by_peeling:
            self._conclude(task, outlook, outcome, b"", 0, 0)
        elif problem.has_evident_biclique(self._random):
            self._conclude(task, outlook, outcome, None, 0, tuned.BICLIQUE_LEAD)
        else:
            self._solver = TwoEndsSolver(problem, warm_starts.two_ends.get(self._family(task)))
        return self._solver is not None

    def _conclude(
        self,
        task: Task,
        outlook: Outlook,
        outcome: Outcome,
        proof: bytes | None,
        iterations: int,
        lead: float,
    ) -> None:
        """Record how this radius has fared, and name the candidate that is now the best bet."""
        vertices, lowest = task.component.graph.vertices, task.lowest
        if proof is None:
            outlook.note_failure(self._radius, task.candidate, lead)
        else:
            outcome.step = Step(leaf={"kind": "two-ends", "radius": self._radius}, evidence=proof)
            outlook.note_success(self._radius, task.candidate, iterations)
            lowest = task.candidate + 1
        guesses = [
            outlook.guess(vertices, lowest, each)
            for each in outlook.radii(vertices, lowest, lowest)
        ]
        outcome.next_candidate = max([lowest - 1, *guesses])


def _span(vertices: int) -> int:
    """The most positions that may lie between the two ends."""
    return vertices - 2 * max(1, int(tuned.MIN_END_SHARE * vertices))


def _rounded(graph: Graph, solver: TwoEndsSolver, random: np.random.Generator) -> Integers:
    """An order that puts each vertex where the solution puts it and its neighbours."""
    members, places = solver.problem.members, np.zeros(graph.vertices)
    places[members] = solver.coordinates(random)
    tails, heads = graph.edge_ends()
    around = np.bincount(tails, places[heads], graph.vertices)
    around += np.bincount(heads, places[tails], graph.vertices)
    return np.argsort(places + around / graph.degrees, kind="stable").astype(np.int32)
