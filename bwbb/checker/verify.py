"""Decides whether a certificate proves its interval for a graph."""

from dataclasses import dataclass

from bwbb.atomic import PathLike
from bwbb.checker.archive import Archive, open_archive
from bwbb.checker.claim import Claim, read_claim
from bwbb.checker.rejection import Rejection, integer
from bwbb.graph import Graph


@dataclass(frozen=True)
class Verdict:
    """If `valid`, then lower <= bandwidth <= upper. If not, both are None."""

    valid: bool
    lower: int | None
    upper: int | None
    reason: str

    def __bool__(self) -> bool:
        return self.valid


def verify(graph: Graph, path: PathLike) -> Verdict:
    """Check the certificate at `path`. Only a file that cannot be read raises InputError."""
    try:
        with open_archive(path) as archive:
            claim = read_claim(graph, archive)
            is_tree = claim.witness.get("kind") == "tree"
            evidence = _check_tree(claim, archive) if is_tree else _check_cheap_bound(claim)
    except Rejection as rejection:
        return Verdict(False, None, None, str(rejection))
    except MemoryError:
        return Verdict(False, None, None, "the certificate is too large for this machine's memory")
    if claim.subgraph.vertices < graph.vertices:
        evidence += f", on a subgraph of {claim.subgraph.vertices:,} vertices"
    return Verdict(True, claim.lower, claim.upper, f"checked the order and {evidence}")


def _check_cheap_bound(claim: Claim) -> str:
    from bwbb.checker.bounds import CHEAP_KINDS  # A check loads only the kernels it runs.

    kind = claim.witness.get("kind")
    if not isinstance(kind, str) or kind not in CHEAP_KINDS:
        raise Rejection("the witness is of an unknown kind")
    _require(CHEAP_KINDS[kind](claim.subgraph, claim.witness), claim)
    return f"the {kind} bound"


def _check_tree(claim: Claim, archive: Archive) -> str:
    from bwbb.checker.leaves import attached_leaves
    from bwbb.checker.tree import Tree

    candidate = integer(claim.witness, "candidate", 0, claim.subgraph.vertices)
    _require(candidate + 1, claim)
    tree, attached = Tree(claim.subgraph, candidate), 0
    for leaf in attached_leaves(tree, archive):
        leaf.check()
        attached += 1
    return f"a tree that refutes {candidate} (nodes: {tree.nodes:,}, attached proofs: {attached:,})"


def _require(proven: int, claim: Claim) -> None:
    if proven < claim.lower:
        raise Rejection(f"the witness gives a lower bound of {proven}, not {claim.lower}")
