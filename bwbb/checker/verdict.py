"""Decides whether a certificate proves its interval for a graph."""

from collections.abc import Callable
from dataclasses import dataclass

from bwbb.checker.archive import Archive, open_archive
from bwbb.checker.cheap import CHEAP_KINDS, proven_by_gamma
from bwbb.checker.claim import Claim, read_claim
from bwbb.checker.rejection import Oversized, Rejection, integer
from bwbb.graphs.graph import Graph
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


def verify(graph: Graph, path: PathLike, memory: int | None = None) -> Verdict:
    """Check the certificate at `path`. Only a file that cannot be read raises InputError."""
    try:
        return accept(graph, path, memory or available_memory())
    except Rejection as rejection:
        return Verdict(False, None, None, str(rejection))


def accept(graph: Graph, path: PathLike, memory: int) -> Verdict:
    """The verdict on a valid certificate. Any other raises a Rejection."""
    try:
        with open_archive(path) as archive:
            claim = read_claim(graph, archive)
            require_proof(claim)
            evidence = f"the {claim.witness['kind']} bound"
            if claim.witness["kind"] == "tree":
                evidence = _check_tree(claim, archive, memory)
            elif claim.witness["kind"] == "landmarks":
                evidence = _check_landmarks(claim)
    except MemoryError:
        raise Oversized("the certificate is too large for this machine's memory") from None
    if claim.subgraph.vertices < graph.vertices:
        evidence += f", on a subgraph of {claim.subgraph.vertices:,} vertices"
    return Verdict(True, claim.lower, claim.upper, f"checked the order and {evidence}")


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


def _check_tree(claim: Claim, archive: Archive, memory: int) -> str:
    from bwbb.checker.coverage import TreeCheck
    from bwbb.checker.leaves import attached_leaves

    candidate = claim.witness["candidate"]
    tree, attached = TreeCheck(claim.subgraph, candidate, memory), 0
    for leaf in attached_leaves(tree, archive, memory):
        leaf.check()
        attached += 1
    return f"a tree that refutes {candidate} (nodes: {tree.nodes:,}, attached proofs: {attached:,})"


def _check_landmarks(claim: Claim) -> str:
    from bwbb.checker.landmark_tree import check_landmarks

    candidate, count = claim.witness["candidate"], claim.witness.get("landmarks")
    splits = check_landmarks(claim.subgraph, candidate, claim.witness)
    return f"{len(count or ()):,} landmarks that refute {candidate} (splits: {splits:,})"
