"""ADMM, in its Douglas-Rachford form and in float32.

It alternates between the face and the constraints on single entries. Its state tends to
Y + (S - C) / penalty, in folded coordinates. Nothing here is rigorous: an estimate only says when
a dual is worth checking.
"""

import math
from collections import deque
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy import float32

from bwbb.clock import Deadline
from bwbb.model.dual_bytes import NO_TRIANGLES, triangle_matrix
from bwbb.model.relaxation import Relaxation, bordered
from bwbb.sdp import costs
from bwbb.sdp.engine import Point
from bwbb.sdp.face import Face
from bwbb.sdp.folding import Folding, Single, is_mirrored, symmetric
from bwbb.sdp.rigorous import MARGIN
from bwbb.sdp.sweep import Matrices, Move, Rules, sweep

if TYPE_CHECKING:
    from bwbb.sdp.triangles import Triangles

ESTIMATE_EVERY, SEPARATE_EVERY, BALANCE_EVERY = 5, 40, 25
"""Iterations. Each of these costs about as much as one, or unsettles the next few."""
SPAN = 8
"""The value has converged when this many estimates in a row agree with it."""
FEASIBLE = 1e-3
FIRST_VECTORS, FIRST_ITERATIONS = 130, 20
"""From a cold start the rank is high and soon falls, so it is capped. Less misleads for longer."""
CLAIM = 1 / 8
"""The part of a hopeful estimate that is tried as the bound, when only the sign matters."""
TREND, OPTIMISM = 3, 2
"""The sign is given up when the rise over TREND estimates, so many times more, would not do."""
LONG_TREND, CHEAP_ORDER = 5, 800
"""A symmetric graph's estimates swing, and stand still for longer. A small order can wait."""
LEAST_ITERATIONS = 35


@dataclass(frozen=True)
class Schedule:
    """The penalty falls as (iteration + offset) ** -power, which acts as momentum on the dual."""

    cold: float
    warm: float
    offset: int
    power: int
    least: float
    step: float  # Over-relaxation. 2 is the limit of convergence.
    evening: float  # How far the entries of small blocks are scaled up.


# A tiny penalty in effect forbids far edges. That finds the sign soonest, but not the value.
FOR_SIGN = Schedule(cold=0.1, warm=0.03, offset=15, power=3, least=0.0002, step=1.9, evening=1)
FOR_VALUE = Schedule(cold=10, warm=2, offset=100, power=5, least=0.5, step=1.7, evening=0.3)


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
        self.best_estimates: list[float] = []
        """Each as a part of the dual's size, so that they compare from graph to graph."""
        self.gaps = deque([math.inf], maxlen=SPAN)
        self.schedule = FOR_VALUE if accuracy or relaxation.signs == "none" else FOR_SIGN
        self.penalty = self.schedule.warm if point else self.schedule.cold
        self.falling, self._cold = True, point is None
        self._ceiling: float | None = None  # Of the dual's eigenvalues, where it is known.
        self._extra_work = 0.0

        # Sizes that are nearly a palindrome are solved as one first, as a cheap warm start. That
        # pays only when the sign is all that is wanted.
        exact = relaxation.partition.sizes == relaxation.partition.sizes[::-1]
        mirrored = is_mirrored(relaxation) and not triangles and (exact or accuracy is None)
        self.approximate = mirrored and not exact
        self._lay_out(mirrored, point)
        self.triangles: Triangles | None = None
        if triangles:
            from bwbb.sdp import triangles as cuts  # Compiles kernels that few runs need.

            rows = point.triangles if point else NO_TRIANGLES
            squares = (self.folding.scale**2).astype(float32)
            self.triangles = cuts.Triangles(relaxation, squares, rows, self.penalty)

    def step(self, deadline: Deadline) -> float:
        matrices, penalty = self.matrices, self.penalty
        assessing = (self.iterations + 1) % ESTIMATE_EVERY == 0
        balancing = (
            self.accuracy and not self.falling and (self.iterations + 1) % BALANCE_EVERY == 0
        )
        previous = [sector.copy() for sector in matrices.primal] if balancing else []
        capped = self._cold and self.iterations < FIRST_ITERATIONS
        roots = self.face.project(
            matrices.state, matrices.primal, FIRST_VECTORS if capped else self.relaxation.order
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
        return work + (self.triangles.work + work / 4 if self.triangles else 0)

    @property
    def lead(self) -> float:
        return self.best_estimates[-1] if self.best_estimates else 0.0

    def point(self) -> Point:
        """The iterate, with the least eigenvalue moved into S so that a check finds none."""
        relaxation, dual, squares = self.relaxation, self.matrices.dual, self.folding.scale**2
        if self._ceiling is None:
            self._ceiling = self.face.greatest_eigenvalue(dual, exact=True)
        slack, shift = self.folding.unfold(dual, -1), -self._dual_penalty * self._ceiling
        slack *= self._dual_penalty
        inner = slack[1:, 1:]
        inner += float32(0.5) * relaxation.far()
        np.maximum(inner, 0, out=inner, where=relaxation.signed() & (self.triangles is None))
        slack[np.diag_indices(len(slack))] += shift * squares
        slack[0, 1:] = slack[1:, 0] = slack[0, 1:] - shift * squares[1:] / 2
        slack[0, 0] += shift * (self.face.trace - squares[0])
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
        self.folding = folding = Folding(relaxation, mirrored, self.schedule.evening)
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
            sector.start_from(parts[0], parts[1], FIRST_VECTORS)
        self._extra_work += costs.layout_work(relaxation.order) + 3 * self.face.work * (
            not self.face.is_exact
        )

    def _move(self, growth: float) -> Move:
        """Solves for the entries that the sweep cannot treat alone: Y[i, i] = Y[0, i], and cuts."""
        (state, odd_state), (primal, odd_primal), _ = self.matrices
        weights, squares = self.folding.weights(1), self.folding.scale[self.folding.rows] ** 2
        alone = len(self.folding.alone)
        diagonal = 2 * primal.diagonal() - state.diagonal()
        diagonal[alone:] = (diagonal[alone:] + 2 * odd_primal.diagonal() - odd_state.diagonal()) / 2
        column = (2 * primal[:, 0] - state[:, 0]) / (weights * weights[0])
        singles = ((diagonal + 2 * squares[0] * column) / (squares + 2 * squares[0])).astype(
            float32
        )
        nudges = np.zeros((1, len(state)), float32)
        if self.triangles:
            scales = np.outer(weights, weights).astype(float32)
            tolls = bordered(self.relaxation.far()) * float32(0.5 / self.penalty) / scales
            target = ((symmetric(2 * primal - state) - tolls) / scales).astype(float32)
            self.triangles.enforce(moved := target.copy(), singles)
            nudges = ((moved - target) * scales).astype(float32)
        singles = np.maximum(singles, 0)
        singles[0] = 1
        column, diagonal = singles * weights * weights[0], singles * squares
        rates = float32(self.schedule.step), float32(growth), float32(self.penalty)
        return Move(*rates, column.astype(float32), diagonal.astype(float32), nudges)

    def _set_penalty(self, penalty: float) -> None:
        """The state must already have its dual's part at the new scale."""
        if self.triangles:
            self.triangles.multipliers *= self.penalty / penalty
        self.penalty = penalty

    def _assess(self, residual: float, value: float) -> None:
        dual, trace, penalty = self.matrices.dual, self.face.trace, self._dual_penalty
        constant = penalty * float(dual.even[0, 0]) * self.folding.scale[0] ** 2
        if self.triangles:
            kinds = self.triangles.places[:, 0]
            constant -= 2 * self.penalty * float(self.triangles.multipliers @ kinds)
        exact, greatest = self.face.is_exact, self.face.greatest_eigenvalue(dual, exact=False)
        estimate, self._ceiling = constant - penalty * trace * greatest, greatest if exact else None
        if self.accuracy is None:
            size = penalty * trace * float(np.linalg.norm(dual.even)) / math.sqrt(len(dual.even))
            settled = self._stalled(estimate / max(size, MARGIN)) or residual < FEASIBLE
            if not exact and estimate > 2 * MARGIN:
                claim = max(CLAIM * estimate, 4 * MARGIN)
                ceiling = (constant - claim) / penalty / trace
                self._extra_work += self.face.work * (estimate > claim)
                confirmed = estimate > claim and self.face.is_below(dual, ceiling)
                estimate, self._ceiling = (claim, ceiling) if confirmed else (0.0, None)
            if self.approximate and estimate > 2 * MARGIN:
                self.approximate, self.best_estimates = False, []
                self._lay_out(False, self.point())
                self._assess(math.inf, value)
                return
        else:
            # Y is not quite on the face, and its value swings, so one small gap may be chance.
            floor = -math.inf if self.relaxation.signs == "none" else 0
            self.gaps.append(abs(value - max(estimate, floor)))
            settled = max(*self.gaps, residual if estimate > 0 else 2 * residual) < self.accuracy
            if settled and not exact:
                self._ceiling = self.face.greatest_eigenvalue(dual, exact=True)
                estimate = constant - penalty * trace * self._ceiling
                self.gaps.append(abs(value - max(estimate, floor)))
                settled = self.gaps[-1] < self.accuracy
        if self.triangles:
            due = self.iterations % SEPARATE_EVERY == 0
            complete = due and not self.triangles.separate(
                self.folding.unfold(self.matrices.primal, 1)
            )
            settled = settled and (complete or self.iterations > 4 * SEPARATE_EVERY)
        self.estimate, self.finished = estimate, settled

    def _stalled(self, estimate: float) -> bool:
        """Whether the best estimate rises too slowly ever to pass zero."""
        history = self.best_estimates
        history.append(max([estimate, *history[-1:]]))
        trend = LONG_TREND if self.relaxation.order < CHEAP_ORDER else TREND
        span = max(trend, len(history) // 3)
        if len(history) <= span or self.iterations < LEAST_ITERATIONS:
            return False
        rise = history[-1] - history[-1 - span]
        return history[-1] + OPTIMISM * rise < 0

    def _balance(self, residual: float, previous: list[Single], idle: bool) -> None:
        """Keep the primal and the dual residual within a small factor of each other.

        While the objective is `idle` the dual most likely tends to zero, and is hurried there.
        """
        moves = (now - before for now, before in zip(self.matrices.primal, previous, strict=True))
        drift = self.penalty * math.sqrt(2 * sum(float(np.vdot(move, move)) for move in moves))
        if (idle or 2 * drift < residual) and self.penalty < 100:
            factor = 2 if idle else 1.3
        elif drift > 2 * residual and self.penalty > 0.1 and not idle:
            factor = 1 / 1.3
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
