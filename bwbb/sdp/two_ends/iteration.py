"""ADMM for the SDP of the two ends, in the Douglas-Rachford form of `sdp/admm/iteration.py`.

The unknowns are the moments of L + R and of L - R. Each matrix is positive semidefinite with one
null vector, which says that the ends hold 2a vertices, and equally many. Half their sum is the
chance that two vertices share an end, and is nonnegative. Half their difference is the chance that
they lie at opposite ends, and is nonnegative, and zero on near pairs.

There is no objective. If the constraints have no solution, the dual grows towards a proof of that.
"""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy import float32

from bwbb.parameters import two_ends as tuned
from bwbb.sdp import costs
from bwbb.sdp.two_ends.biclique import BicliqueProblem
from bwbb.sdp.two_ends.proof import prove
from bwbb.sdp.two_ends.subspace import Single, Subspace
from bwbb.sdp.two_ends.sweep import Moments, Rates, sweep


class TwoEndsSolver:
    """Iterates until it has a `proof`, or `is_hopeless`."""

    def __init__(self, problem: BicliqueProblem, earlier: "TwoEndsSolver | None") -> None:
        """`earlier` is the solver of another candidate, with the same radius, to start from."""
        self.problem = problem
        self.iterations = 0
        self.proof: bytes | None = None
        self._is_warm = earlier is not None
        self._best_leads: list[float] = []
        self._next_proof = 0
        self._growth = 1.0
        self._scale: float = earlier._scale if earlier else _scale_for(problem)
        order, scale = problem.order, self._scale
        self._trace = scale**2 + 4 * problem.end_size
        nulls = np.append(np.ones(order), -2 * problem.end_size / scale), np.ones(order)
        self._state, vectors = self._warm_start(earlier) if earlier else self._cold_start()
        self._subspaces = [Subspace(*pair) for pair in zip(nulls, vectors, strict=True)]
        self._entries = Moments(*map(np.empty_like, self._state))
        self._factors: list[Single] = []

    @property
    def lead(self) -> float:
        """The best estimate so far of the dual's margin, as a part of its size. Positive proves."""
        return self._best_leads[-1] if self._best_leads else 0.0

    @property
    def is_hopeless(self) -> bool:
        """Whether the lead, at its rise over the last third of the estimates, stays negative."""
        span = max(tuned.TREND_ESTIMATES, len(self._best_leads) // 3)
        if self.iterations >= tuned.MAX_ITERATIONS:
            return True
        least = tuned.MIN_ITERATIONS if self._is_warm else tuned.MIN_COLD_ITERATIONS
        if self.iterations < least or len(self._best_leads) <= span:
            return False
        rise = self.lead - self._best_leads[-1 - span]
        return self.lead + tuned.OPTIMISM * rise + tuned.SWING / self.iterations < 0

    def step(self, cores: int) -> float:
        """Run one iteration, and return its work. Two cores each take one matrix."""
        order, vectors = self.problem.order, self._subspaces[0].vectors.shape[1]
        with ThreadPoolExecutor(2) as threads:

            def each(function: Callable[..., Any], *columns: Iterable[Any]) -> list[Any]:
                return list((threads.map if cores > 1 else map)(function, *columns))

            spectra = each(Subspace.improve, self._subspaces, self._state)
            level = _water_level(np.concatenate(spectra), self._trace)
            self._factors = each(self._project, range(2), [values - level for values in spectra])
            age = self.iterations + tuned.MOMENTUM_OFFSET
            growth = ((age + 1) / age) ** tuned.MOMENTUM_POWER
            rates = Rates(float32(tuned.STEP), float32(growth - 1), float32(self._scale))
            matrices = self._state, self._entries, self.problem.near
            each(lambda *rows: sweep(*matrices, rates, *rows), (0, order // 2), (order // 2, order))
            self.iterations, self._growth = self.iterations + 1, self._growth * growth
            work = costs.two_ends_iteration_work(order, vectors)
            if self.iterations % tuned.ESTIMATE_EVERY:
                return work
            return 1.3 * work + self._assess(each)

    def coordinates(self, random: np.random.Generator) -> Single:
        """For each member, how far to the right a random rounding of the solution puts it."""
        factor = self._factors[1]
        return factor @ (factor.T @ (factor @ random.standard_normal(factor.shape[1], float32)))

    def _project(self, index: int, values: Single) -> Single:
        """Write one matrix's projection into `entries`, and return its factor."""
        subspace, rank = self._subspaces[index], int(np.count_nonzero(values > 0))
        kept = slice(len(values) - rank, None)
        factor = subspace.vectors[:, kept] * np.sqrt(values[kept])
        np.matmul(factor, factor.T, out=self._entries[index])
        count = int(tuned.EIGENVECTOR_RATIO * rank) + tuned.SPARE_EIGENVECTORS
        count += int(tuned.SPARE_SHARE * self.problem.order)
        if not self._is_warm and self.iterations < tuned.COLD_ITERATIONS:
            count = min(count, _cold_rank(self.problem.order))
        subspace.keep(count)
        return factor

    def _assess(self, each: Callable[..., list[Any]]) -> float:
        """Estimate the dual's margin, and try for a proof if it is positive. Return that work."""
        dual, order = self._entries, self.problem.order
        size = 2 * self.problem.end_size * float(np.linalg.norm(dual.sums)) / math.sqrt(order)
        margin = self._margin(*each(Subspace.greatest_within, self._subspaces, dual))
        lead = margin / (2 * size) if size else -1.0
        if margin <= 0 or self.iterations < self._next_proof:
            self._best_leads.append(max([min(0, lead), *self._best_leads[-1:]]))
            return 0
        greatest = each(Subspace.greatest, self._subspaces, dual)
        margin, work = self._margin(*greatest), 1 + 4e-7 * tuned.LANCZOS_STEPS * order**2
        self._best_leads.append(max([min(0, margin / (2 * size)), *self._best_leads[-1:]]))
        if margin <= 0:
            return work
        self.proof = prove(self.problem, dual, self._scale, greatest[0], greatest[1], each)
        self._next_proof = self.iterations * 6 // 5  # A proof that has just failed will again.
        return work + costs.two_ends_proof_work(order)

    def _margin(self, greatest_of_sums: float, greatest_of_differences: float) -> float:
        """The dual's constant, less the most that its eigenvalues can cost at the fixed traces."""
        constant = float(self._entries.sums[-1, -1]) - greatest_of_sums
        eigenvalues = greatest_of_sums + greatest_of_differences
        return self._scale**2 * constant - 2 * self.problem.end_size * eigenvalues

    def _cold_start(self) -> tuple[Moments, list[Single]]:
        """The moments of independent choices of an end, less the near pairs at opposite ends."""
        order, near, scale = self.problem.order, self.problem.near, self._scale
        marginal = float32(2 * self.problem.end_size / order)
        sums = np.full((order + 1, order + 1), scale * marginal, float32)
        sums[:order, :order] = np.where(near, marginal**2 / 2, marginal**2)
        state = Moments(sums, np.where(near, marginal**2 / 2, float32(0)))
        for matrix in state:
            np.fill_diagonal(matrix, marginal)
        sums[order, order] = scale**2
        random, count = np.random.default_rng(0), _cold_rank(order)
        noises = (random.standard_normal((len(matrix), count), float32) for matrix in state)
        return state, [matrix @ noise for matrix, noise in zip(state, noises, strict=True)]

    def _warm_start(self, earlier: "TwoEndsSolver") -> tuple[Moments, list[Single]]:
        """The earlier primal, and its dual at a fraction of its size. New members start at zero."""
        members, known = self.problem.members, earlier.problem.members
        rows = np.searchsorted(known, members).clip(max=len(known) - 1)
        is_known = known[rows] == members
        dual_weight = float32(tuned.WARM_DUAL_WEIGHT / earlier._growth)
        matrices, vectors = [], []
        for index, chosen in enumerate([np.append(rows, len(known)), rows]):
            absent = np.flatnonzero(~is_known)
            factor = earlier._factors[index][chosen]
            matrix = earlier._entries[index][chosen].take(chosen, axis=1)
            matrix *= dual_weight
            matrix += factor @ factor.T
            followed = earlier._subspaces[index].vectors[chosen, -(len(chosen) - 1) :]
            matrix[absent] = matrix[:, absent] = followed[absent] = 0
            matrices.append(matrix)
            vectors.append(followed)
        return Moments(*matrices), vectors


def _scale_for(problem: BicliqueProblem) -> float:
    return max(1.0, tuned.CONSTANT_SCALE * math.sqrt(problem.end_size))


def _cold_rank(order: int) -> int:
    return min(order - 1, max(tuned.MIN_COLD_RANK, int(tuned.COLD_RANK_SHARE * order)))


def _water_level(values: Single, trace: float) -> np.float32:
    """The level above which the values add up to `trace`."""
    excess = np.cumsum(np.sort(values)[::-1], dtype=np.float64) - trace
    return float32((excess / np.arange(1, len(values) + 1)).max())
