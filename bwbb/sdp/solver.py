"""A resumable solve of one relaxation. Whatever the engine, only the checker's bound comes out."""

import math
import struct
import zlib
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, TypeAlias

import numpy as np

from bwbb import clock
from bwbb.checker.dual import decode
from bwbb.errors import InputError
from bwbb.options import SDP_SOLVERS
from bwbb.sdp import interior
from bwbb.sdp.admm import Admm, barycentre
from bwbb.sdp.engine import Engine, EngineError, Point
from bwbb.sdp.relaxation import MARGIN, NO_TRIANGLES, Relaxation, check_work

Warn: TypeAlias = Callable[[str], object]

MOST_CHECKS = 5
PATIENT_ACCURACY = 0.005
PATIENT_ITERATIONS = 500
STATE_HEADER = struct.Struct("<4sQ")  # Magic, and the length of the dual. Y follows the dual.
STATE_MAGIC = b"BWS1"


@dataclass(frozen=True)
class Outcome:
    """One call of `advance`. `bound` is 0 and `dual` None until a positive bound is proved."""

    work: float
    iterations: int
    solver: str
    bound: float
    dual: bytes | None
    hopeless: bool


def choose_solver(solver: str, warn: Warn | None = None) -> str:
    """Turn "auto" into "mosek" or "admm". Raises InputError if MOSEK is named but cannot run."""
    if solver not in SDP_SOLVERS:
        raise InputError(f"--sdp-solver must be one of {', '.join(SDP_SOLVERS)}, not {solver!r}")
    if solver == "admm":
        return solver
    obstacle = interior.obstacle()
    if obstacle is None:
        return "mosek"
    if solver == "mosek":
        raise InputError(f"{obstacle}. {interior.LICENCE_HELP}, or use --sdp-solver admm")
    _say_once(warn, f"{obstacle}; using ADMM, as --sdp-solver admm does without this warning")
    return "admm"


class Solver:
    def __init__(
        self,
        relaxation: Relaxation,
        solver: str = "auto",
        *,
        threads: int = 1,
        warn: Warn | None = None,
        parent: "Solver | None" = None,
        dual: bytes | None = None,
        accuracy: float | None = None,
        model: str = "facial",
        triangles: bool = False,
        patient: bool = False,
    ) -> None:
        """Start from the `parent` node's solver, or from `dual`: a dual or a `state()`.

        With no `accuracy` it aims only at a positive bound, and gives up when that looks unlikely;
        if `patient`, only when it has converged or run long. A start that does not fit is ignored.
        """
        self.relaxation, self.threads, self.warn = relaxation, threads, warn
        self.accuracy, self.model, self.triangles = accuracy, model, triangles
        self.patient = patient
        self.may_fall_back = solver == "auto"
        self.name = choose_solver(solver, warn)
        self.iterations = 0
        self.checked = -math.inf  # The best rigorous bound so far, even if negative.
        self.checked_dual: bytes | None = None
        self.failure: str | None = None
        self._engine: Engine | None = None
        self._start = _inherit(relaxation, parent) if parent else _unpack(relaxation, dual)
        self._checks = self._next_check = 0

    @property
    def bound(self) -> float:
        return self.checked if self.checked > MARGIN else 0.0

    @property
    def dual(self) -> bytes | None:
        return self.checked_dual if self.bound else None

    @property
    def estimate(self) -> float:
        return self._engine.estimate if self._engine else -math.inf

    @property
    def finished(self) -> bool:
        if self.failure or self.bound == math.inf or (self.bound and self.accuracy is None):
            return True
        if self._checks >= MOST_CHECKS or (self.patient and self.iterations >= PATIENT_ITERATIONS):
            return True
        return self._engine is not None and self._engine.finished

    @property
    def hopeless(self) -> bool:
        return self.finished and not self.bound

    @property
    def thorough(self) -> bool:
        """Whether `hopeless` comes from solving for the value, not from the quick test of sign."""
        return self.patient or self.accuracy is not None or self.name == "mosek"

    def advance(
        self, work: float, deadline: float | None = None, iterations: float = math.inf
    ) -> Outcome:
        """Run until finished, or for about `work` units, or until `clock.now()` passes
        `deadline`. A hopeless solver still runs an iteration, and may change its mind.
        """
        done, before = 0.0, self.iterations
        with limit_threads(self.threads):
            if not self.relaxation.feasible:
                self.check()
            while not (self.failure or (self.finished and self.bound)):
                done += self._step(deadline)
                promising = self.accuracy is None and self.estimate > 2 * MARGIN
                if promising and self.iterations >= self._next_check:
                    self._checks += 1
                    self._next_check = self.iterations * 5 // 4 + 1  # In case this one falls short.
                    self.check()
                    done += check_work(self.relaxation.order)
                late = deadline is not None and clock.now() >= deadline
                if self.finished or late or done >= work or self.iterations - before >= iterations:
                    break
        ran = self.iterations - before
        return Outcome(max(done, 1.0), ran, self.name, self.bound, self.dual, self.hopeless)

    def check(self) -> None:
        """Pass the current dual through the checker, and keep it if it is the best so far."""
        with limit_threads(self.threads):
            data = self._encode(self.point())
            self.offer(self.relaxation.bound(data), data)

    def offer(self, checked: float, data: bytes) -> None:
        if checked > self.checked:
            self.checked, self.checked_dual = checked, data

    def branch(self) -> tuple[int, int] | None:
        """(v, b), to split on "v lies in a block <= b". None if every vertex is fixed."""
        relaxation = self.relaxation
        shares = np.zeros((relaxation.graph.vertices, relaxation.partition.blocks))
        primal = self._engine.primal if self._engine else self.point().primal
        shares[relaxation.vertex, relaxation.block] = primal.diagonal()[1:]
        before = shares.cumsum(axis=1)
        score = (relaxation.graph.degrees[:, None] + 0.5) * np.minimum(before, 1 - before)
        cut = np.arange(relaxation.partition.blocks)
        splits = (relaxation.first_block[:, None] <= cut) & (cut < relaxation.last_block[:, None])
        if not splits.any():
            return None
        vertex, block = divmod(int(np.where(splits, score, -np.inf).argmax()), len(cut))
        return vertex, block

    def point(self) -> Point:
        if self._engine is not None and self._engine.iterations:
            return self._engine.point()
        return self._start or barycentre(self.relaxation)

    def state(self) -> bytes:
        """The best dual, or failing that the latest, and Y: enough to carry on from."""
        with limit_threads(self.threads):
            point = self.point()
        data = self.dual or self._encode(point)
        primal = point.primal[np.tri(self.relaxation.order, dtype=bool)].astype("<f2")
        return STATE_HEADER.pack(STATE_MAGIC, len(data)) + data + zlib.compress(primal.tobytes(), 1)

    def _encode(self, point: Point) -> bytes:
        loss = self.accuracy / 20 if self.accuracy else max(self.estimate, MARGIN) / 4
        return self.relaxation.encode(point.slack, point.triangles, loss)

    def _step(self, deadline: float | None) -> float:
        try:
            if self._engine is None:
                self._engine = self._build()
            work = self._engine.step(deadline)
        except EngineError as error:
            if not self.may_fall_back:
                self.failure = str(error)
                _say_once(self.warn, self.failure)
                return 0
            _say_once(self.warn, f"{error}; using ADMM")
            self._start, self._engine, self.name = self.point(), None, "admm"
            return self._step(deadline)
        self.iterations += 1
        return work

    def _build(self) -> Engine:
        if self.name == "mosek":
            options = (self.model, self.threads, self.accuracy, self.triangles)
            return interior.Mosek(self.relaxation, *options, self._start)
        accuracy = PATIENT_ACCURACY if self.patient else self.accuracy
        engine = Admm(self.relaxation, accuracy, self.triangles, self._start)
        self._start = None
        return engine


start = Solver


def dual_of(state: bytes) -> bytes:
    """The dual within a `state()`. A bare dual is returned as it is."""
    if len(state) < STATE_HEADER.size or not state.startswith(STATE_MAGIC):
        return state
    return state[STATE_HEADER.size :][: STATE_HEADER.unpack_from(state)[1]]


def limit_threads(threads: int) -> AbstractContextManager[Any]:
    return _thread_pools().limit(limits=threads)


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  It has a BLAS of its own, which must be loaded to be found.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@lru_cache(maxsize=64)
def _say_once(warn: Warn | None, message: str) -> None:
    if warn is not None:
        warn(message)


def _inherit(relaxation: Relaxation, parent: Solver) -> Point | None:
    rows = relaxation.rows_in(parent.relaxation)
    if rows is None:
        return None
    with limit_threads(parent.threads):
        point = parent.point()
    triangles = point.triangles if len(rows) == parent.relaxation.order else NO_TRIANGLES
    return Point(point.primal[np.ix_(rows, rows)], point.slack[np.ix_(rows, rows)], triangles)


def _unpack(relaxation: Relaxation, state: bytes | None) -> Point | None:
    if state is None:
        return None
    data = dual_of(state)
    primal = barycentre(relaxation).primal
    try:
        slack, triangles = decode(data, relaxation.order)
        if len(data) < len(state):
            packed = state[STATE_HEADER.size + len(data) :]
            entries = np.frombuffer(zlib.decompressobj().decompress(packed, primal.nbytes), "<f2")
            lower = np.tri(relaxation.order, dtype=bool)
            primal[lower] = primal.T[lower] = np.nan_to_num(entries).clip(-1, 1)
    except (ValueError, zlib.error):
        return None
    return Point(primal, slack, triangles)
