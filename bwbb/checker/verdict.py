"""Decides whether a certificate proves its interval for a graph."""

from collections.abc import Callable
from dataclasses import dataclass

from bwbb.checker.archive import Archive, open_archive
from bwbb.checker.cheap import CHEAP_KINDS, proven_by_gamma
from bwbb.checker.claim import Claim, read_claim
from bwbb.checker.cores import ONE_CORE, Cores
from bwbb.checker.rejection import Oversized, Rejection, integer
from bwbb.checker.separate import separate_interval
from bwbb.graphs.graph import Graph
from bwbb.model.certificate import SEPARATE
from bwbb.system.atomic import PathLike
from bwbb.system.machine import available_memory

SEARCHES = ("tree", "landmarks")


@dataclass(frozen=True)
class Verdict:
    """What the checker says of a certificate. It is true only if it is valid."""

    valid: bool
    """Whether the certificate proves `lower <= bandwidth <= upper`."""
    lower: int | None
    """The certified lower bound, or None unless valid."""
    upper: int | None
    """The bandwidth of the certificate's order, or None unless valid."""
    reason: str
    """What was checked, or what is wrong."""

    def __bool__(self) -> bool:
        return self.valid


def verify(
    graph: Graph,
    path: PathLike,
    memory: int | None = None,
    cores: Cores = ONE_CORE,
    separate: bool = False,
) -> Verdict:
    """Check the certificate at `path`. Only a file that cannot be read raises InputError.

    For `separate` orders, `graph` is the bipartite graph of the rows and columns.
    """
    try:
        return accept(graph, path, memory or available_memory(), cores, separate)
    except Rejection as rejection:
        return Verdict(False, None, None, str(rejection))


def accept(
    graph: Graph, path: PathLike, memory: int, cores: Cores = ONE_CORE, separate: bool = False
) -> Verdict:
    """The verdict on a valid certificate. Any other raises a Rejection."""
    try:
        with open_archive(path) as archive:
            if separate != any(member.filename == SEPARATE for member in archive.members):
                kind = "one order" if separate else "separate orders: verify it with --separate"
                raise Rejection(f"the certificate is for {kind}")
            claim = read_claim(graph, archive)
            require_proof(claim)
            lower, upper = claim.lower, claim.upper
            if separate:
                lower, upper = separate_interval(graph, archive, lower)
            evidence = f"the {claim.witness['kind']} bound"
            if claim.witness["kind"] == "tree":
                evidence = _check_tree(claim, archive, memory, cores)
            elif claim.witness["kind"] == "landmarks":
                evidence = _check_landmarks(claim)
    except MemoryError:
        raise Oversized("the certificate is too large for this machine's memory") from None
    if claim.subgraph.vertices < graph.vertices:
        evidence += f", on a subgraph of {claim.subgraph.vertices:,} vertices"
    orders = "both orders and, for the bipartite graph," if separate else "the order and"
    return Verdict(True, lower, upper, f"checked {orders} {evidence}")


def require_proof(claim: Claim, poll: Callable[[], None] = lambda: None) -> None:
    """Reject a witness that falls short. Of a search, this checks only what it would prove.

    A long check calls `poll` often, which may raise to end it.
    """
    kind = claim.witness.get("kind")
    if kind in SEARCHES:
        proven = 1 + integer(claim.witness, "candidate", 0, claim.subgraph.vertices)
    elif kind == "gamma":
        proven = proven_by_gamma(claim.subgraph, claim.witness, claim.lower, poll)
    else:
        if not isinstance(kind, str) or kind not in CHEAP_KINDS:
            raise Rejection("the witness is of an unknown kind")
        proven = CHEAP_KINDS[kind](claim.subgraph, claim.witness)
    if proven < claim.lower:
        raise Rejection(f"the witness gives a lower bound of {proven}, not {claim.lower}")


def _check_tree(claim: Claim, archive: Archive, memory: int, cores: Cores) -> str:
    from bwbb.checker.whole_tree import check_tree

    candidate = claim.witness["candidate"]
    nodes, attached = check_tree(claim.subgraph, candidate, archive, memory, cores)
    return f"a tree that refutes {candidate} (nodes: {nodes:,}, attached proofs: {attached:,})"


def _check_landmarks(claim: Claim) -> str:
    from bwbb.checker.landmark_tree import check_landmarks

    candidate, count = claim.witness["candidate"], claim.witness.get("landmarks")
    splits = check_landmarks(claim.subgraph, candidate, claim.witness)
    return f"{len(count or ()):,} landmarks that refute {candidate} (splits: {splits:,})"
