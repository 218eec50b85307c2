"""ADMM, in its Douglas-Rachford form and in float32.

It alternates between the face and the constraints on single entries. Its whole state is one
matrix, which tends to Y + (S - C) / (penalty * weights). Nothing here is rigorous: an estimate
only says when a dual is worth checking.
"""

import math
from collections import deque
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from bwbb.clock import Deadline
from bwbb.model.dual_bytes import NO_TRIANGLES, triangle_matrix
from bwbb.model.relaxation import Relaxation
from bwbb.sdp.engine import Point
from bwbb.sdp.face import Face, Single
from bwbb.sdp.rigorous import MARGIN

if TYPE_CHECKING:
    from bwbb.sdp.triangles import Triangles

ESTIMATE_EVERY = 5
SEPARATE_EVERY = 40
BALANCE_EVERY = 25
SPAN = 8  # The estimate's rise is judged over this many estimates.
FEASIBLE = 1e-3


@dataclass(frozen=True)
class Schedule:
    """The penalty falls as (iteration + offset) ** -power, which acts as momentum on the dual."""

    cold: float
    warm: float
    offset: int
    power: int
    least: float
    step: float  # Over-relaxation. 2 is the limit of convergence.


# A tiny penalty in effect forbids far edges. That finds the sign soonest, but not the value.
FOR_SIGN = Schedule(cold=0.3, warm=0.1, offset=15, power=3, least=0.0005, step=1.9)
FOR_VALUE = Schedule(cold=10, warm=2, offset=100, power=5, least=0.5, step=1.7)


class Admm:
    name = "admm"

    def __init__(
        self,
        relaxation: Relaxation,
        accuracy: float | None,
        triangles: bool,
        point: Point | None,
    ) -> None:
        """Solve to `accuracy`, or with None aim only at a positive bound."""
        self.relaxation, self.accuracy = relaxation, accuracy
        self.iterations = 0
        self.estimate = -math.inf
        self.finished = False
        self.best_estimates = [-math.inf]
        self.gaps = deque([math.inf], maxlen=SPAN)

        partition = relaxation.partition
        sizes = np.array(partition.sizes)
        shares = (sizes + sizes[::-1]) * partition.blocks / (2 * sizes.sum())
        self.scale = np.append(1.5, shares[relaxation.block] ** -0.3)
        self.squares = (self.scale**2).astype(np.float32)
        self.far = np.flatnonzero(relaxation.cost())
        self.far_weights = self.squares[self.far // relaxation.order]
        self.far_weights *= self.squares[self.far % relaxation.order]
        self.exclusive = np.flatnonzero(relaxation.exclusive())
        self.floor: Single | np.float32 = np.float32(0)
        if relaxation.signs != "all":
            self.floor = np.where(relaxation.signed(), np.float32(0), np.float32(-np.inf))

        # Sizes that are nearly a palindrome are solved as one first, as a cheap warm start. That
        # pays only when the sign is all that is wanted.
        exact = partition.sizes == partition.sizes[::-1]
        centred = relaxation.first_block + relaxation.last_block == partition.blocks - 1
        mirrored = partition.is_nearly_palindrome and bool(centred.all())
        mirrored = mirrored and not triangles and (exact or accuracy is None)
        self.approximate = mirrored and not exact
        self.face = Face(relaxation, self.scale, mirrored)

        self.schedule = FOR_VALUE if accuracy or relaxation.signs == "none" else FOR_SIGN
        self.penalty = self.schedule.warm if point else self.schedule.cold
        self.falling = True
        point = point or barycentre(relaxation)
        self.primal = point.primal.astype(np.float32)
        self.push = point.slack.astype(np.float32)
        self.triangles: Triangles | None = None
        if len(point.triangles):
            self.push += triangle_matrix(point.triangles, relaxation.order)
        if triangles:
            from bwbb.sdp import triangles as cuts  # Compiles kernels that few runs need.

            self.triangles = cuts.Triangles(relaxation, self.squares, point.triangles, self.penalty)
        self.push /= self.penalty * np.outer(self.squares, self.squares)
        self.state = self.primal + self.push
        self._subtract_cost(self.state, 1)
        if mirrored:
            flip = np.arange(relaxation.order)
            flip[1:] += partition.blocks - 1 - 2 * relaxation.block
            self.state = (self.state + self.state[flip][:, flip]) / 2

    def step(self, deadline: Deadline) -> float:
        if self.falling:
            age = self.iterations + self.schedule.offset
            self._set_penalty(self.penalty * (age / (age + 1)) ** self.schedule.power)
            self.falling = self.penalty > self.schedule.least
        projected = self.face.project(self.state)
        target = projected - self.state
        target += projected
        self._subtract_cost(target, 1)
        previous, self.primal = self.primal, self._constrain(target)
        self.push = np.subtract(self.primal, target, out=target)
        move = np.subtract(self.primal, projected, out=projected)
        move *= self.schedule.step
        self.state += move
        self.iterations += 1
        if self.iterations % ESTIMATE_EVERY == 0:
            self._assess(float(np.linalg.norm(move)) / self.schedule.step, previous)
        return self.face.work + (self.triangles.work + self.face.work / 4 if self.triangles else 0)

    def point(self) -> Point:
        """The iterate, with the least eigenvalue moved into S so that the checker finds none."""
        slack = self._slack()
        shift = self._least_eigenvalue(slack.copy())
        slack[np.diag_indices(len(slack))] += shift * self.squares
        slack[0, 1:] = slack[1:, 0] = slack[0, 1:] - shift * self.squares[1:] / 2
        slack[0, 0] += shift * (self.face.trace - self.squares[0])
        triangles = self.triangles.rows(self.penalty) if self.triangles else NO_TRIANGLES
        if len(triangles):
            slack -= triangle_matrix(triangles, len(slack))
        return Point(self.primal, slack, triangles)

    def _constrain(self, target: Single) -> Single:
        """The nearest matrix with the signs, the zeros, Y[0, 0] = 1 and Y[i, i] = Y[0, i]."""
        own, constant = self.squares, 2 * self.squares[0]
        singles = (own * target.diagonal() + constant * target[0]) / (own + constant)
        if self.triangles:
            target = target.copy()
            self.triangles.enforce(target, singles)
        primal = np.maximum(target, self.floor)
        primal.ravel()[self.exclusive] = 0
        singles = np.maximum(singles, 0)
        singles[0] = 1
        primal[0] = primal[:, 0] = primal.ravel()[:: len(primal) + 1] = singles
        return primal

    def _subtract_cost(self, matrix: Single, times: float) -> None:
        matrix.flat[self.far] -= times * 0.5 / (self.penalty * self.far_weights)

    def _slack(self) -> Single:
        slack = self.push * (self.penalty * self.squares)
        slack *= self.squares[:, None]
        return slack

    def _least_eigenvalue(self, slack: Single) -> float:
        """Of C - S. Overwrites S."""
        slack *= -1
        slack.ravel()[self.far] += 0.5
        return self.face.least_eigenvalue(slack)

    def _set_penalty(self, penalty: float) -> None:
        growth = self.penalty / penalty
        self.state += (growth - 1) * self.push
        self._subtract_cost(self.state, growth - 1)
        self.push *= growth
        if self.triangles:
            self.triangles.multipliers *= growth
        self.penalty = penalty

    def _assess(self, residual: float, previous: Single) -> None:
        slack = self._slack()
        constant = float(slack[0, 0])
        if self.triangles:
            kinds = self.triangles.places[:, 0]
            constant -= 2 * self.penalty * float(self.triangles.multipliers @ kinds)
        estimate = constant + self.face.trace * self._least_eigenvalue(slack)
        if self.accuracy is None:
            settled = self._stalled(estimate) or residual < FEASIBLE
            if self.approximate and estimate > 2 * MARGIN:
                self.approximate = False
                self.face = Face(self.relaxation, self.scale, mirrored=False)
                self.best_estimates = [-math.inf]
                self._assess(math.inf, previous)
                return
        else:
            value = float(self.primal.ravel()[self.far].sum()) / 2
            # Y is not quite on the face, and its value swings, so one small gap may be chance.
            known = estimate if self.relaxation.signs == "none" else max(estimate, 0)
            self.gaps.append(abs(value - known))
            settled = max(*self.gaps, residual if estimate > 0 else 2 * residual) < self.accuracy
            if not self.falling and self.iterations % BALANCE_EVERY == 0:
                self._balance(residual, previous, idle=value == 0 and estimate < 0)
        if self.triangles:
            due = self.iterations % SEPARATE_EVERY == 0
            complete = due and not self.triangles.separate(self.primal)
            settled = settled and (complete or self.iterations > 4 * SEPARATE_EVERY)
        self.estimate, self.finished = estimate, settled

    def _stalled(self, estimate: float) -> bool:
        """Whether the best estimate rises too slowly ever to pass zero."""
        history = self.best_estimates
        history.append(max(history[-1], estimate))
        if len(history) <= 2 * SPAN:
            return False
        return history[-1] + 2 * (history[-1] - history[-1 - SPAN]) < 2 * MARGIN

    def _balance(self, residual: float, previous: Single, idle: bool) -> None:
        """Keep the primal and the dual residual within a small factor of each other.

        While the objective is `idle` the dual most likely tends to zero, and is hurried there.
        """
        drift = self.penalty * float(np.linalg.norm(self.primal - previous))
        if (idle or 2 * drift < residual) and self.penalty < 100:
            self._set_penalty(self.penalty * (2 if idle else 1.3))
        elif drift > 2 * residual and self.penalty > 0.1 and not idle:
            self._set_penalty(self.penalty / 1.3)


def barycentre(relaxation: Relaxation) -> Point:
    """Each vertex takes a block of its window independently, in proportion to the sizes."""
    shares = np.array(relaxation.partition.sizes)[relaxation.block]
    shares = shares / np.bincount(relaxation.vertex, shares)[relaxation.vertex]
    mean = np.append(1, shares).astype(np.float32)
    primal = np.outer(mean, mean)
    primal[relaxation.exclusive()] = 0
    np.fill_diagonal(primal, mean)
    return Point(primal, relaxation.cost(), NO_TRIANGLES)
