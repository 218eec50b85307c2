"""Keeps root relaxations between runs, in one form that `solve`, `relax` and `bound` all read."""

from dataclasses import dataclass
from typing import Any, Protocol

from bwbb.graphs.graph import Graph
from bwbb.model.relaxation import Relaxation
from bwbb.sdp.rigorous import MARGIN, proven_bound
from bwbb.sdp.solver import Solver, dual_of
from bwbb.system import blas

DISTANCES = "distances"


class Store(Protocol):
    """`variant` is "" for the default model. `record` is JSON."""

    def load_relaxation(
        self, graph: Graph, sizes: tuple[int, ...], reach: int, variant: str
    ) -> tuple[dict[str, Any], bytes | None] | None: ...

    def save_relaxation(
        self,
        graph: Graph,
        sizes: tuple[int, ...],
        reach: int,
        variant: str,
        lower: float,
        record: dict[str, Any],
        state: bytes | None,
    ) -> None:
        """Keep the entry with the higher `lower`, the newer on a tie. `state` may be dropped."""


@dataclass(frozen=True)
class Stored:
    """`bound` has just been checked, and is 0 unless `dual` proves it.

    With no bound and `hopeless` false, carry on with `start(..., dual=stored.state)`.
    """

    bound: float
    dual: bytes | None
    hopeless: bool
    state: bytes | None
    record: dict[str, Any]


def variant_name(relaxation: Relaxation, model: str = "facial", triangles: bool = False) -> str:
    """Names how a relaxation differs from the default, for its key in the cache."""
    differences = {
        model: model != "facial",
        f"signs-{relaxation.signs}": relaxation.signs != "all",
        "triangles": triangles,
        DISTANCES: relaxation.spacing is not None,
    }
    return " ".join(word for word, applies in differences.items() if applies)


def load_root(store: Store | None, relaxation: Relaxation, variant: str) -> Stored | None:
    if store is None:
        return None
    partition = relaxation.partition
    entry = store.load_relaxation(relaxation.graph, partition.sizes, partition.reach, variant)
    if entry is None:
        return None
    record, state = entry
    if not record.get("lower"):
        return Stored(0.0, None, bool(record.get("hopeless")), state, record)
    data = dual_of(state or b"")
    try:
        with blas.limited(1):
            checked = proven_bound(relaxation, data, record["lower"])
    except ValueError:
        return None
    return Stored(checked, data, False, state, record) if checked > MARGIN else None


def save_root(store: Store | None, solver: Solver, /, **facts: Any) -> None:
    """Save a solver whose relaxation has no windows. `facts` join the record."""
    if store is None or solver.failure:
        return
    relaxation, partition = solver.relaxation, solver.relaxation.partition
    # Y takes megabytes, so it is kept only if someone may carry on from it.
    settled = solver.accuracy is None and solver.finished
    state = solver.dual if settled or not (solver.iterations or solver.dual) else solver.state()
    record = {
        "lower": solver.bound,
        "solver": solver.name,
        "iterations": solver.iterations,
        "hopeless": solver.hopeless,
        "thorough": solver.thorough,
        **facts,
    }
    variant = variant_name(relaxation, solver.model, solver.triangles)
    key = (relaxation.graph, partition.sizes, partition.reach, variant)
    store.save_relaxation(*key, solver.bound, record, state)
