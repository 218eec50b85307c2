"""A resumable solve of one relaxation. Whatever the engine, only a rigorous bound comes out."""

import math
import struct
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from bwbb.errors import InputError
from bwbb.graphs.graph import Integers
from bwbb.model.dual_bytes import NO_TRIANGLES, decode, encode
from bwbb.model.relaxation import Relaxation, bordered
from bwbb.parameters import sdp as tuned
from bwbb.sdp.admm.iteration import Admm, barycentre
from bwbb.sdp.admm.threads import Threads
from bwbb.sdp.costs import check_work, footprint
from bwbb.sdp.engine import Engine, EngineError, LicenceError, Point
from bwbb.sdp.mosek import interior
from bwbb.sdp.rigorous import MARGIN, is_feasible, proven_bound
from bwbb.system import blas
from bwbb.system.clock import NEVER, Timeout

Warn: TypeAlias = Callable[[str], object]

DEFAULT_MEMORY = 2**30
STATE_HEADER = struct.Struct("<4sQ")  # Magic, and the length of the dual. Y follows the dual.
STATE_MAGIC = b"BWS1"


@dataclass(frozen=True)
class SolverReport:
    """One call of `advance`. `bound` is 0 and `dual` None until a positive bound is proved."""

    work: float
    iterations: int
    solver: str
    bound: float
    dual: bytes | None
    hopeless: bool


def require_mosek() -> None:
    if obstacle := interior.obstacle():
        raise InputError(f"{obstacle}. {interior.LICENCE_HELP}, or use --sdp-solver admm")


def choose_solver(solver: str, relaxation: Relaxation, accuracy: float | None, memory: int) -> str:
    """Turn "auto" into the cheaper of "mosek" and "admm". Only then is a licence looked for."""
    if solver == "mosek":
        require_mosek()
    if solver != "auto":
        return solver
    admm, mosek = (
        footprint(relaxation.graph, relaxation.partition, name, accuracy)
        for name in ("admm", "mosek")
    )
    cheaper = mosek.work < admm.work and mosek.fits(memory)
    return "mosek" if cheaper and interior.obstacle() is None else "admm"


class Solver:
    def __init__(
        self,
        relaxation: Relaxation,
        solver: str = "auto",
        *,
        threads: int = 1,
        memory: int = DEFAULT_MEMORY,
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
        self.patient, self.memory = patient, memory
        self._blas_threads = Threads(threads, relaxation.order)
        self.may_fall_back = solver == "auto"
        self.name = choose_solver(solver, relaxation, accuracy, memory)
        self.iterations = 0
        self.checked = -math.inf  # The best rigorous bound so far, even if negative.
        self.checked_dual: bytes | None = None
        self.failure: str | None = None
        self._engine: Engine | None = None
        self._point: tuple[int, Point] | None = None
        self._start = _inherit(relaxation, parent) if parent else _unpack(relaxation, dual)
        self._checks = self._next_check = 0
        self._feasible = is_feasible(relaxation)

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
    def lead(self) -> float:
        return self._engine.lead if self._engine else 0.0

    @property
    def finished(self) -> bool:
        if self.failure or self.bound == math.inf or (self.bound and self.accuracy is None):
            return True
        if self._checks >= tuned.MAX_CHECKS or (
            self.patient and self.iterations >= tuned.PATIENT_ITERATIONS
        ):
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
        self, work: float, timeout: Timeout = NEVER, iterations: float = math.inf
    ) -> SolverReport:
        """Run until finished, or for about `work` units, or until `clock.now()` passes
        `timeout`. A hopeless solver still runs an iteration, and may change its mind.
        """
        done, before = 0.0, self.iterations
        if not self._feasible:
            self.check()
        while not (self.failure or (self.finished and self.bound)):
            done += self._blas_threads.run(lambda: self._step(timeout))
            promising = self.accuracy is None and self.estimate > 2 * MARGIN
            if promising and self.iterations >= self._next_check:
                self._checks += 1
                self._next_check = self.iterations * 5 // 4 + 1  # In case this one falls short.
                self.check()
                done += check_work(self.relaxation.order)
            ran = self.iterations - before
            if self.finished or timeout.passed or done >= work or ran >= iterations:
                break
        ran = self.iterations - before
        return SolverReport(max(done, 1.0), ran, self.name, self.bound, self.dual, self.hopeless)

    def check(self) -> None:
        """Bound by the current dual rigorously, and keep it if it is the best so far."""
        with blas.limited(1):
            point = self.point()
            data, hoped = self._encode(point), float(point.slack[0, 0])
            hoped -= self.accuracy / 10 if self.accuracy else hoped / 2
            self.offer(proven_bound(self.relaxation, data, max(0.0, hoped)), data)

    def offer(self, checked: float, data: bytes) -> None:
        if checked > self.checked:
            self.checked, self.checked_dual = checked, data

    def branch(self) -> tuple[int, int] | None:
        """(v, b), to split on "v lies in a block <= b". None if every vertex is fixed."""
        relaxation = self.relaxation
        shares = np.zeros((relaxation.graph.vertices, relaxation.partition.blocks))
        shares[relaxation.vertex, relaxation.block] = (self._factor()[1:] ** 2).sum(axis=1)
        before = shares.cumsum(axis=1)
        score = (relaxation.graph.degrees[:, None] + 0.5) * np.minimum(before, 1 - before)
        cut = np.arange(relaxation.partition.blocks)
        splits = (relaxation.first_block[:, None] <= cut) & (cut < relaxation.last_block[:, None])
        if not splits.any():
            return None
        vertex, block = divmod(int(np.where(splits, score, -np.inf).argmax()), len(cut))
        return vertex, block

    def point(self) -> Point:
        if self._point is None or self._point[0] != self.iterations:
            if self._engine is not None and self._engine.iterations:
                point = self._engine.point()
            else:
                relaxation = self.relaxation
                point = self._start or Point(
                    barycentre(relaxation), relaxation.cost(), NO_TRIANGLES
                )
            self._point = self.iterations, point
        return self._point[1]

    def rounded(self, seed: int) -> Integers:
        """An order along a random direction in which the solution spreads the vertices widely."""
        relaxation, sizes = self.relaxation, np.array(self.relaxation.partition.sizes)
        centres = (np.cumsum(sizes) - sizes / 2 - sizes.sum() / 2)[relaxation.block]
        starts = np.flatnonzero(np.diff(relaxation.vertex, prepend=-1))
        places = np.add.reduceat(centres[:, None] * self._factor()[1:], starts)
        draw = np.random.default_rng(seed).standard_normal(len(places))
        return np.argsort(places @ (places.T @ draw), kind="stable").astype(np.int32)

    def state(self) -> bytes:
        """The best dual, or failing that the latest, and Y: enough to carry on from."""
        with blas.limited(1):
            point = self.point()
        data = self.dual or self._encode(point)
        primal = point.primal[np.tri(self.relaxation.order, dtype=bool)].astype("<f2")
        return STATE_HEADER.pack(STATE_MAGIC, len(data)) + data + zlib.compress(primal.tobytes(), 1)

    def _factor(self) -> NDArray:
        if self._engine is not None and self._engine.iterations:
            return self._engine.factor()
        return np.sqrt(np.maximum(self.point().primal.diagonal(), 0))[:, None]

    def _encode(self, point: Point) -> bytes:
        loss = self.accuracy / 20 if self.accuracy else max(self.estimate, MARGIN) / 4
        return encode(point.slack, point.triangles, loss / (self.relaxation.graph.vertices + 1))

    def _step(self, timeout: Timeout) -> float:
        try:
            if self._engine is None:
                self._engine = self._build()
            work = self._engine.step(timeout)
        except EngineError as error:
            if not self.may_fall_back:
                self.failure = str(error)
                _say_once(self.warn, self.failure)
                return 0
            if not isinstance(
                error, LicenceError
            ):  # Nobody has asked for MOSEK, so nobody misses it.
                _say_once(self.warn, f"{error}; using ADMM")
            self._start, self._engine, self.name = self.point(), None, "admm"
            return self._step(timeout)
        if work > 0:
            self.iterations += 1
        return work

    def _build(self) -> Engine:
        if self.name == "mosek":
            options = (self.model, self.threads, self.memory, self.accuracy, self.triangles)
            return interior.Mosek(self.relaxation, *options, self._start)
        accuracy = tuned.PATIENT_ACCURACY if self.patient else self.accuracy
        engine = Admm(self.relaxation, accuracy, self.triangles, self._start)
        self._start = None
        return engine


def dual_of(state: bytes) -> bytes:
    """The dual within a `state()`. A bare dual is returned as it is."""
    if len(state) < STATE_HEADER.size or not state.startswith(STATE_MAGIC):
        return state
    return state[STATE_HEADER.size :][: STATE_HEADER.unpack_from(state)[1]]


@lru_cache(maxsize=64)
def _say_once(warn: Warn | None, message: str) -> None:
    if warn is not None:
        warn(message)


def rows_in(relaxation: Relaxation, wider: Relaxation) -> NDArray[np.intp] | None:
    """Where a relaxation's rows lie among those of `wider`, if they all do."""
    shape = relaxation.graph.vertices, relaxation.partition.blocks
    if (wider.graph.vertices, wider.partition.blocks) != shape:
        return None
    rows = np.zeros(shape, dtype=np.intp)
    rows[wider.vertex, wider.block] = np.arange(1, wider.order)
    found = rows[relaxation.vertex, relaxation.block]
    return np.append(0, found) if found.all() else None


def _inherit(relaxation: Relaxation, parent: Solver) -> Point | None:
    rows = rows_in(relaxation, parent.relaxation)
    if rows is None:
        return None
    with blas.limited(1):
        point = parent.point()
    # S - C is what carries over, as far pairs come and go with the candidate and the windows.
    slack = point.slack - np.float32(0.5) * bordered(parent.relaxation.far())
    primal, triangles = point.primal, point.triangles
    if len(rows) < parent.relaxation.order:
        primal, slack, triangles = (
            primal[rows].take(rows, 1),
            slack[rows].take(rows, 1),
            NO_TRIANGLES,
        )
    return Point(primal, slack + np.float32(0.5) * bordered(relaxation.far()), triangles)


def _unpack(relaxation: Relaxation, state: bytes | None) -> Point | None:
    if state is None:
        return None
    data = dual_of(state)
    primal = barycentre(relaxation)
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
