"""Writes a certificate's clause proofs as DIMACS and DRAT text, for other checkers."""

import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from bwbb.checker.archive import open_archive
from bwbb.checker.claim import read_claim
from bwbb.checker.coverage import TreeCheck
from bwbb.checker.leaves import attached_leaves, leaf_descriptions
from bwbb.checker.rejection import Rejection, integer
from bwbb.errors import InputError
from bwbb.graphs.graph import Graph
from bwbb.model.drat import NUMBER, decoded
from bwbb.model.formula import Formula
from bwbb.system.atomic import PathLike, replacing
from bwbb.system.machine import available_memory

STEP = re.compile(rb"([ad])([^\0]*)\0")
LITERALS_PER_WRITE = 2**16


def export_clauses(
    graph: Graph, certificate_path: PathLike, folder: PathLike
) -> list[tuple[Path, Path]]:
    """Write leaf-N.cnf and leaf-N.drat for each clause leaf, and return these pairs of paths.

    The tree is checked on the way and the proofs are not. A fault raises InputError.
    """
    written = []
    try:
        with open_archive(certificate_path) as archive:
            claim = read_claim(graph, archive)
            if claim.witness.get("kind") != "tree":
                return []
            candidate = integer(claim.witness, "candidate", 0, claim.subgraph.vertices)
            tree = TreeCheck(claim.subgraph, candidate)
            descriptions = leaf_descriptions(claim.subgraph, archive)
            for leaf in attached_leaves(tree, descriptions, archive, available_memory()):
                if leaf.description.get("kind") == "clauses":
                    name = Path(folder) / f"leaf-{leaf.index}"
                    paths = name.with_suffix(".cnf"), name.with_suffix(".drat")
                    with leaf.naming_faults():
                        texts = _dimacs(leaf.formula()), _drat(leaf.data)
                    for path, text in zip(paths, texts, strict=True):
                        _write(path, text)
                    written.append(paths)
    except Rejection as rejection:
        raise InputError(f"{certificate_path}: {rejection}") from None
    return written


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made a folder: {error.strerror}") from None


def _write(path: Path, text: Iterator[str]) -> None:
    make_folder(path.parent)
    with replacing(path) as file:
        file.writelines(map(str.encode, text))


def _dimacs(formula: Formula) -> Iterator[str]:
    yield f"p cnf {formula.variables} {formula.clause_count}\n"
    for begin in range(0, len(formula.literals), LITERALS_PER_WRITE):
        literals = formula.literals[begin : begin + LITERALS_PER_WRITE].tolist()
        yield "".join(f"{literal} " if literal else "0\n" for literal in literals)


def _drat(proof: bytes) -> Iterator[str]:
    """The steps up to the empty clause, which some checkers need and a proof may leave out."""
    cursor = 0
    while cursor < len(proof):
        if not (step := STEP.match(proof, cursor)):
            raise Rejection("a clause proof is cut short or is not binary DRAT")
        if step[0] == b"a\0":
            break
        literals = "".join(map(_literal, NUMBER.findall(step[2])))
        yield f"d {literals}0\n" if step[1] == b"d" else f"{literals}0\n"
        cursor = step.end()
    yield "0\n"


@lru_cache(maxsize=2**18)
def _literal(encoded: bytes) -> str:
    return f"{decoded(encoded)} "
