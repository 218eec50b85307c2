"""MOSEK's interior-point method, through its Optimizer API.

It cannot carry every sign constraint. So it starts with those of the objective, and each round
adds the most violated and drops the idle. Its multipliers become a dual like ADMM's.
"""

import math
import threading
from concurrent.futures import Future, wait
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bwbb.model.dual_bytes import NO_TRIANGLES
from bwbb.model.relaxation import Matrix, Relaxation, bordered
from bwbb.sdp.costs import CUTS_PER_ROW, most_constraints, round_work
from bwbb.sdp.engine import EngineError, LicenceError, Point
from bwbb.sdp.mosek.constraints import Constraints, ExplicitModel, stack
from bwbb.sdp.rigorous import MARGIN
from bwbb.sdp.separation import violated_triangles
from bwbb.system.clock import Timeout

LICENCE_HELP = (
    "Get a free academic or trial licence at https://www.mosek.com/license/request/ "
    "and save it as ~/mosek/mosek.lic"
)
LICENCE_CODES = range(1000, 1030)
"""MOSEK gives its licence errors the response codes in this range."""
GRACE_SECONDS = 0.3
"""How long MOSEK may take to stop, once it has been asked to."""
POLL_SECONDS = 0.05
VIOLATED = 1e-5
"""An entry of Y further below zero gets a sign constraint in the next round."""
IDLE = 1e-7
"""A constraint with a smaller multiplier is dropped."""


@cache
def obstacle() -> str | None:
    """Why MOSEK cannot solve on this machine, or None if it can."""
    try:
        import mosek
    except (ImportError, OSError):
        return "MOSEK is not installed"
    try:
        with mosek.Env() as environment:
            environment.checkoutlicense(mosek.feature.pts)
            environment.checkoutlicense(mosek.feature.pton)  # The extension for conic models.
    except mosek.Error as error:
        return f"MOSEK has no working licence ({_code(error)})"
    return None


def optimize(task: Any) -> None:
    """The one call that needs a licence."""
    task.optimize()


def optimize_until(task: Any, timeout: Timeout) -> bool:
    """Say whether MOSEK came back. It looks up only between iterations, which can take seconds,
    so at the timeout or on Ctrl-C it is told to stop and left to do so in its own thread.
    """
    ended: Future[None] = Future()
    abandoned = False

    def run() -> None:
        try:
            optimize(task)
            ended.set_result(None)
        except Exception as error:
            ended.set_exception(error)

    task.set_Progress(lambda _: int(abandoned))
    try:
        threading.Thread(target=run, daemon=True).start()
        while not wait([ended], POLL_SECONDS).done:
            if timeout.left < -GRACE_SECONDS:
                return False
    finally:
        abandoned = True
    ended.result()
    return True


class Mosek:
    name = "mosek"
    lead = 0.0  # A value of zero does not say how far off it is.

    def __init__(
        self,
        relaxation: Relaxation,
        model: str,
        threads: int,
        memory: int,
        accuracy: float | None,
        triangles: bool,
        point: Point | None,
    ) -> None:
        self.relaxation, self.threads = relaxation, threads
        self.accuracy, self.with_triangles = accuracy, triangles
        self.iterations = 0
        self.estimate = -math.inf
        self.finished = False
        self.primal: NDArray = np.eye(relaxation.order)
        self.model = ExplicitModel(relaxation, model)
        self.room = most_constraints(relaxation.order, memory) - len(self.model.equations.right)
        self.may_sign = np.tril(bordered(relaxation.signed()))
        self.signed = self.may_sign & (relaxation.cost() > 0)
        self.cuts = (point.triangles if point and triangles else NO_TRIANGLES)[:, :4]
        if point is not None:
            self._add_signs(np.where(point.slack > VIOLATED, point.slack, 0))

    def step(self, timeout: Timeout) -> float:
        import mosek

        if self._spare() < 0:
            raise EngineError("the model is too large for MOSEK")
        signs = self.model.entries(self.signed)
        constraints = stack([self.model.equations, signs, self.model.triangles(self.cuts)])
        try:
            task = mosek.Task()  # It is freed with its last reference, which may be the thread's.
            self._fill(task, constraints, timeout)
            defined = optimize_until(task, timeout) and task.solutiondef(mosek.soltype.itr)
            late = timeout.passed
            if not defined and late:
                return 0
            if not defined:
                raise EngineError("MOSEK returned no solution")
            optimal = task.getsolsta(mosek.soltype.itr) == mosek.solsta.optimal
            packed = np.array(task.getbarxj(mosek.soltype.itr, 0))
            multipliers = np.array(task.gety(mosek.soltype.itr))
        except mosek.Error as error:
            kind = LicenceError if int(error.errno) in LICENCE_CODES else EngineError
            raise kind(f"MOSEK failed ({_code(error)})") from None
        if not np.abs(np.append(packed, multipliers)).max() < 1e9:
            raise EngineError("MOSEK returned no usable solution")
        point = self._read(packed, multipliers, signs)
        estimate = float(point.slack[0, 0])
        # A stalled solve is often accurate enough, and the checker will tell.
        gap = abs(float(np.vdot(self.relaxation.cost(), point.primal)) - estimate)
        converged = optimal or gap + abs(point.primal[0, 0] - 1) < (self.accuracy or MARGIN)
        if not converged and not late:
            raise EngineError("MOSEK did not converge")
        if converged or not self.iterations:  # A round cut short must not replace a whole one.
            gained = estimate > self.estimate + VIOLATED
            self._point, self.primal, self.estimate = point, point.primal, estimate
            self.iterations += 1
            if converged:
                self._renew_cuts(gained)
        return round_work(len(constraints.right), self.model.order)

    def point(self) -> Point:
        return self._point

    def factor(self) -> NDArray:
        values, vectors = np.linalg.eigh(self.primal)
        return vectors * np.sqrt(np.maximum(values, 0))

    def _fill(self, task: Any, constraints: Constraints, timeout: Timeout) -> None:
        import mosek

        total, equal = len(constraints.right), len(self.model.equations.right)
        task.putintparam(mosek.iparam.num_threads, self.threads)
        if timeout.left < math.inf:
            task.putdouparam(mosek.dparam.optimizer_max_time, max(timeout.left, 0))
        task.putobjsense(mosek.objsense.minimize)
        task.appendbarvars([self.model.order])
        task.appendcons(total)
        keys = [mosek.boundkey.fx] * equal + [mosek.boundkey.lo] * (total - equal)
        task.putconboundslice(0, total, keys, constraints.right, constraints.right)
        *places, values = self.model.coefficients(self.model.objective())
        task.putbarcblocktriplet(*(part.astype(np.int32) for part in places), values)
        *places, values = self.model.coefficients(constraints)
        index, rows, columns = (part.astype(np.int32) for part in places)
        task.putbarablocktriplet(index, 0 * index, rows, columns, values)

    def _read(self, packed: Matrix, multipliers: Matrix, signs: Constraints) -> Point:
        """MOSEK's dual is B'(C - sum of y_i A_i)B >= 0, so S is that sum, less the triangles."""
        model, order = self.model, self.relaxation.order
        inner = np.zeros((model.order, model.order))
        upper = np.triu_indices(model.order)  # The lower triangle by columns, transposed.
        inner[upper] = inner.T[upper] = packed
        ends = np.cumsum([len(part.right) for part in (model.entrywise, model.counts, signs)])
        on_entries, on_counts, on_signs, on_cuts = np.split(multipliers, ends)
        flat = model.entrywise.rows.T @ on_entries + signs.rows.T @ np.maximum(on_signs, 0)
        slack = flat.reshape(order, order)
        slack[0, 0] += on_counts @ model.counts.right
        return Point(model.lift(inner), slack, np.c_[self.cuts, np.maximum(on_cuts, 0)])

    def _renew_cuts(self, gained: bool) -> None:
        if gained:  # Dropping only after a gain cannot cycle.
            self.signed &= (self._point.slack > IDLE) | (self.primal < VIOLATED)
            self.cuts = self.cuts[self._point.triangles[:, 4] > IDLE]
        violations = np.where(self.may_sign & (self.primal < -VIOLATED), -self.primal, 0)
        fresh: NDArray = np.zeros((0, 4))
        if self.with_triangles:
            count = min(2 * self.relaxation.order, max(self._spare() // 2, 1))
            fresh = violated_triangles(self.relaxation, self.primal, count)
            self.cuts = np.vstack([self.cuts, fresh])
        self.finished = not self._add_signs(violations) and not len(fresh)

    def _add_signs(self, merit: NDArray) -> bool:
        """Constrain the entries of greatest positive merit. With no room, overfill by one."""
        wanted = np.flatnonzero(self.may_sign & ~self.signed & (merit > 0))
        count = max(1, min(CUTS_PER_ROW * self.relaxation.order, self._spare()))
        self.signed.flat[wanted[np.argsort(-merit.flat[wanted], kind="stable")[:count]]] = True
        return len(wanted) > 0

    def _spare(self) -> int:
        return self.room - int(self.signed.sum()) - len(self.cuts)


def _code(error: Any) -> str:
    return f"error {int(error.errno)}, {str(error.errno).removeprefix('rescode.')}"
