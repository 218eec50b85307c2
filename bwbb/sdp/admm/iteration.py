"""ADMM for the relaxation, in its Douglas-Rachford form and in float32.

Y must lie in two sets, each of which is easy to project on: the positive semidefinite matrices
with TY = 0 and the trace of a partition (the face), and the constraints on single entries (signs,
zeros, and Y[i, i] = Y[0, i]). docs/sdp.md defines Y, T, C and S. One iteration is

    primal = the projection of `state` on the face                     (face.py)
    other  = the projection of 2 * primal - state - C / penalty        (sweep.py)
             on the entries' constraints
    state += step * (other - primal)

`other` then takes the place of `primal` in memory. The state tends to Y + (S - C) / penalty, so it
holds the primal and the dual at once. All matrices are kept in the coordinates of
`folding.py`.

With an `accuracy`, ADMM seeks the relaxation's value. Without one it seeks only its sign, since any
positive bound refutes the candidate. Nothing here is rigorous: an estimate only says when a dual is
worth the check of `rigorous.py`.
"""

import math
from collections import deque
from typing import TYPE_CHECKING

import numpy as np
from numpy import float32

from bwbb.model.dual_bytes import NO_TRIANGLES, triangle_matrix
from bwbb.model.relaxation import Relaxation, bordered
from bwbb.parameters import sdp as tuned
from bwbb.sdp import costs
from bwbb.sdp.admm.face import Face
from bwbb.sdp.admm.folding import Folding, Single, is_mirrored, symmetric
from bwbb.sdp.admm.schedule import Schedule, SignTrend
from bwbb.sdp.admm.sweep import Matrices, Move, Rules, sweep
from bwbb.sdp.engine import Point
from bwbb.sdp.rigorous import MARGIN
from bwbb.system.clock import Timeout

if TYPE_CHECKING:
    from bwbb.sdp.admm.triangles import Triangles


class Admm:
    name = "admm"

    def __init__(
        self, relaxation: Relaxation, accuracy: float | None, triangles: bool, point: Point | None
    ) -> None:
        """Solve to `accuracy`, or with None aim only at a positive bound."""
        self.relaxation, self.accuracy = relaxation, accuracy
        self.iterations = 0
        self.estimate = -math.inf
        self.finished = False
        self._trend = SignTrend(relaxation.order)
        self.gaps = deque([math.inf], maxlen=tuned.CONVERGED_ESTIMATES)
        self.schedule = (
            Schedule.for_value() if accuracy or relaxation.signs == "none" else Schedule.for_sign()
        )
        self.penalty = self.schedule.warm if point else self.schedule.cold
        self.falling, self._cold = True, point is None
        # This bounds the eigenvalues of the dual on the face, once that has been worked out.
        self._ceiling: float | None = None
        self._extra_work = 0.0

        # Sizes that are nearly a palindrome are solved as one first, as a cheap warm start. That
        # pays only when the sign is all that is wanted.
        exact = relaxation.partition.sizes == relaxation.partition.sizes[::-1]
        mirrored = is_mirrored(relaxation) and not triangles and (exact or accuracy is None)
        self.approximate = mirrored and not exact
        self._lay_out(mirrored, point)
        self.triangles: Triangles | None = None
        if triangles:
            from bwbb.sdp.admm import triangles as cuts  # Compiles kernels that few runs need.

            rows = point.triangles if point else NO_TRIANGLES
            squared_scales = (self.folding.scale**2).astype(float32)
            self.triangles = cuts.Triangles(relaxation, squared_scales, rows, self.penalty)

    def step(self, timeout: Timeout) -> float:
        """Run one iteration, and return its work."""
        matrices, penalty = self.matrices, self.penalty
        assessing = (self.iterations + 1) % tuned.ESTIMATE_EVERY == 0
        balancing = (
            self.accuracy and not self.falling and (self.iterations + 1) % tuned.BALANCE_EVERY == 0
        )
        previous = [sector.copy() for sector in matrices.primal] if balancing else []
        capped = self._cold and self.iterations < tuned.COLD_ITERATIONS
        roots = self.face.project(
            matrices.state, matrices.primal, tuned.COLD_RANK if capped else self.relaxation.order
        )
        self._roots = self.folding, roots
        if self.falling:
            age = self.iterations + self.schedule.offset
            penalty *= (age / (age + 1)) ** self.schedule.power
            self.falling = penalty > self.schedule.least
        residual, value = sweep(matrices, self.rules, self._move(self.penalty / penalty - 1))
        self.iterations, self._ceiling, self._dual_penalty = self.iterations + 1, None, self.penalty
        self._set_penalty(penalty)
        if assessing:
            self._assess(residual, value)
        if balancing:
            self._balance(residual, previous, idle=value == 0 and self.estimate < 0)
        work, self._extra_work = self._extra_work, 0.0
        work += self.face.work + costs.sweep_work(sum(sector.size for sector in matrices.state))
        if self.triangles:  # They need whole matrices unfolded, which adds about a quarter.
            work += self.triangles.work + work / 4
        return work

    @property
    def lead(self) -> float:
        return self._trend.best

    def point(self) -> Point:
        """The iterate, with S shifted so that C - S is positive semidefinite on the face.

        The shift adds a multiple of |Dy|^2 - trace to y'Sy, written with y_i in place of y_i^2.
        That is zero for every partition, and moves the least eigenvalue into S[0, 0].
        """
        relaxation, dual, squared_scales = (
            self.relaxation,
            self.matrices.dual,
            self.folding.scale**2,
        )
        if self._ceiling is None:
            self._ceiling = self.face.greatest_eigenvalue(dual, exact=True)
        slack, shift = self.folding.unfold(dual, -1), -self._dual_penalty * self._ceiling
        slack *= self._dual_penalty
        inner = slack[1:, 1:]
        inner += float32(0.5) * relaxation.far()
        np.maximum(inner, 0, out=inner, where=relaxation.signed() & (self.triangles is None))
        slack[np.diag_indices(len(slack))] += shift * squared_scales
        slack[0, 1:] = slack[1:, 0] = slack[0, 1:] - shift * squared_scales[1:] / 2
        slack[0, 0] += shift * (self.face.trace - squared_scales[0])
        triangles = self.triangles.rows(self.penalty) if self.triangles else NO_TRIANGLES
        if len(triangles):
            slack -= triangle_matrix(triangles, len(slack))
        return Point(self.folding.unfold(self.matrices.primal, 1), slack, triangles)

    def factor(self) -> Single:
        folding, (even, odd) = self._roots
        whole = np.zeros((self.relaxation.order, even.shape[1] + odd.shape[1]), float32)
        odd = np.pad(odd, ((len(folding.alone), 0), (0, 0)))
        for rows, sign in (folding.flip[folding.rows], -1), (folding.rows, 1):
            whole[rows] = np.hstack([even, sign * odd]) / folding.weights(1)[:, None]
        return whole

    def _lay_out(self, mirrored: bool, point: Point | None) -> None:
        relaxation = self.relaxation
        self.folding = folding = Folding(relaxation, mirrored, self.schedule.block_scaling)
        self.face, self.rules = Face(relaxation, folding), Rules.of(relaxation, folding)
        primal, dual = (
            folding.fold(point.primal if point else barycentre(relaxation), 1),
            folding.zeros(),
        )
        if point:
            slack = point.slack - float32(0.5) * bordered(relaxation.far())
            if len(point.triangles):
                slack += triangle_matrix(point.triangles, relaxation.order)
            dual = folding.fold(slack / self.penalty, -1)
        state = type(primal)(*(one + other for one, other in zip(primal, dual, strict=True)))
        self.matrices, self._dual_penalty = Matrices(state, primal, dual), self.penalty
        for sector, *parts in zip(self.face.sectors, primal, state, strict=True):
            sector.start_from(parts[0], parts[1], tuned.COLD_RANK)
        self._extra_work += costs.layout_work(relaxation.order)
        if not self.face.is_exact:  # Warming up its eigenvectors took about three projections.
            self._extra_work += 3 * self.face.work

    def _move(self, growth: float) -> Move:
        """Project the entries that the sweep cannot treat one by one.

        Y[i, i] and Y[0, i] are both the marginal of row i, so their projection is the weighted mean
        of their reflections. Triangle inequalities tie further entries together. What they would
        move each entry by goes to the sweep as its `corrections`.
        """
        (state, odd_state), (primal, odd_primal), _ = self.matrices
        weights, squared_scales = (
            self.folding.weights(1),
            self.folding.scale[self.folding.rows] ** 2,
        )
        alone = len(self.folding.alone)
        diagonal = 2 * primal.diagonal() - state.diagonal()
        diagonal[alone:] = (diagonal[alone:] + 2 * odd_primal.diagonal() - odd_state.diagonal()) / 2
        column = (2 * primal[:, 0] - state[:, 0]) / (weights * weights[0])
        marginals = (
            (diagonal + 2 * squared_scales[0] * column) / (squared_scales + 2 * squared_scales[0])
        ).astype(float32)
        corrections = np.zeros((1, len(state)), float32)
        if self.triangles:
            scales = np.outer(weights, weights).astype(float32)
            costs_of_far = bordered(self.relaxation.far()) * float32(0.5 / self.penalty) / scales
            target = ((symmetric(2 * primal - state) - costs_of_far) / scales).astype(float32)
            self.triangles.enforce(moved := target.copy(), marginals)
            corrections = ((moved - target) * scales).astype(float32)
        marginals = np.maximum(marginals, 0)
        marginals[0] = 1
        column, diagonal = marginals * weights * weights[0], marginals * squared_scales
        rates = float32(self.schedule.step), float32(growth), float32(self.penalty)
        return Move(*rates, column.astype(float32), diagonal.astype(float32), corrections)

    def _set_penalty(self, penalty: float) -> None:
        """The state must already have its dual's part at the new scale."""
        if self.triangles:
            self.triangles.multipliers *= self.penalty / penalty
        self.penalty = penalty

    def _assess(self, residual: float, value: float) -> None:
        """Estimate the bound that the dual would prove, and decide whether to stop.

        `residual` is the distance between the two projections, and `value` the primal's cost.
        """
        if self.accuracy is None:
            self.estimate, self.finished = self._assess_sign(residual)
            if self.approximate and self.estimate > 2 * MARGIN:
                # The nearest palindrome has a positive bound, so the true sizes take over.
                self.approximate, self._trend = False, SignTrend(self.relaxation.order)
                self._lay_out(False, self.point())
                self.estimate, self.finished = self._assess_sign(math.inf)
        else:
            self.estimate, self.finished = self._assess_value(residual, value, self.accuracy)
        if self.triangles:
            is_complete = False
            if self.iterations % tuned.SEPARATE_EVERY == 0:
                added = self.triangles.separate(self.folding.unfold(self.matrices.primal, 1))
                is_complete = not added
            has_had_rounds = self.iterations > tuned.MIN_TRIANGLE_ROUNDS * tuned.SEPARATE_EVERY
            self.finished = self.finished and (is_complete or has_had_rounds)

    def _assess_sign(self, residual: float) -> tuple[float, bool]:
        """The estimate, and whether a positive bound is past hope."""
        dual, estimate = self.matrices.dual, self._estimate()
        scale = self._dual_penalty * self.face.trace
        size = scale * float(np.linalg.norm(dual.even)) / math.sqrt(len(dual.even))
        self._trend.add(estimate / max(size, MARGIN))
        hopeless = self._trend.is_hopeless(self.iterations) or residual < tuned.FEASIBLE_RESIDUAL
        if self.face.is_exact or estimate <= 2 * MARGIN:
            return estimate, hopeless
        # A Krylov estimate of the eigenvalue is too low, so a part of the bound is put to the test.
        claim = max(tuned.CLAIMED_SHARE * estimate, 4 * MARGIN)
        if estimate > claim:
            ceiling = (self._dual_constant() - claim) / self._dual_penalty / self.face.trace
            self._extra_work += self.face.work
            if self.face.is_below(dual, ceiling):
                self._ceiling = ceiling
                return claim, hopeless
        return 0.0, hopeless

    def _assess_value(self, residual: float, value: float, accuracy: float) -> tuple[float, bool]:
        """The estimate, and whether it has converged."""
        estimate, floor = self._estimate(), -math.inf if self.relaxation.signs == "none" else 0
        # `value` is that of the second projection, off the face. It swings, so one small gap
        # may be chance.
        self.gaps.append(abs(value - max(estimate, floor)))
        converged = max(*self.gaps, residual if estimate > 0 else 2 * residual) < accuracy
        if converged and not self.face.is_exact:
            estimate = self._estimate(exact=True)
            self.gaps.append(abs(value - max(estimate, floor)))
            converged = self.gaps[-1] < accuracy
        return estimate, converged

    def _estimate(self, exact: bool = False) -> float:
        """The dual's bound: its constant, less what its infeasibility on the face can cost.

        Y has a fixed trace, so that cost is at most the trace times the greatest eigenvalue.
        """
        greatest = self.face.greatest_eigenvalue(self.matrices.dual, exact=exact)
        self._ceiling = greatest if exact or self.face.is_exact else None
        return self._dual_constant() - self._dual_penalty * self.face.trace * greatest

    def _dual_constant(self) -> float:
        corner = float(self.matrices.dual.even[0, 0])
        constant = self._dual_penalty * corner * self.folding.scale[0] ** 2
        if self.triangles:
            kinds = self.triangles.places[:, 0]
            constant -= 2 * self.penalty * float(self.triangles.multipliers @ kinds)
        return float(constant)

    def _balance(self, residual: float, previous: list[Single], idle: bool) -> None:
        """Keep the primal and the dual residual within a small factor of each other.

        `idle` means that the primal has no cost. The optimal dual is then most likely zero, and a
        higher penalty shrinks it faster.
        """
        moves = (now - before for now, before in zip(self.matrices.primal, previous, strict=True))
        drift = self.penalty * math.sqrt(2 * sum(float(np.vdot(move, move)) for move in moves))
        if (idle or 2 * drift < residual) and self.penalty < tuned.MAX_BALANCED_PENALTY:
            factor = 2 if idle else tuned.BALANCING_FACTOR
        elif drift > 2 * residual and self.penalty > tuned.MIN_BALANCED_PENALTY and not idle:
            factor = 1 / tuned.BALANCING_FACTOR
        else:
            return
        for state, dual in zip(self.matrices.state, self.matrices.dual, strict=True):
            state += float32(1 / factor - 1) * dual
        self._set_penalty(self.penalty * factor)


def barycentre(relaxation: Relaxation) -> Single:
    """Y, if each vertex takes a block of its window independently, in proportion to the sizes."""
    shares = np.array(relaxation.partition.sizes)[relaxation.block]
    shares = shares / np.bincount(relaxation.vertex, shares)[relaxation.vertex]
    mean = np.append(1, shares).astype(float32)
    primal = np.outer(mean, mean)
    primal[1:, 1:][relaxation.exclusive()] = 0
    np.fill_diagonal(primal, mean)
    return primal
