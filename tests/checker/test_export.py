import networkx as nx
import numpy as np
import pytest

from bwbb.checker.export import export_clauses
from bwbb.errors import InputError
from bwbb.model.formula import encode
from bwbb.proofs.writer import write_certificate
from tests.checker.prover import certify, clauses_of, packed
from tests.reference import from_networkx

GRAPH = from_networkx(nx.petersen_graph())


def test_an_outside_checker_accepts_the_exported_proofs(tmp_path):
    dratify = pytest.importorskip("dratify", reason="the outside checker dratify is not installed")
    prover = certify(tmp_path / "c.zip", GRAPH, depth=2)
    pairs = export_clauses(GRAPH, tmp_path / "c.zip", tmp_path / "new" / "folder")
    assert len(pairs) == len(prover.leaves) > 0
    for formula, proof in pairs:
        clauses = dratify.parse_dimacs(formula.read_text())
        assert dratify.check_proof(clauses, proof.read_text()).ok
        assert not dratify.check_proof(clauses, "0\n").ok


def certify_root(path, proof):
    leaves = [({"kind": "clauses", "cuts": [3, 7]}, proof)]
    witness = {"kind": "tree", "candidate": 4}
    write_certificate(path, GRAPH, 5, range(10), witness, [packed([3])], leaves)


@pytest.mark.parametrize("ending", [b"", b"a\0", b"a\0d\x02\0"])
def test_the_text_is_the_formula_and_the_proof(tmp_path, ending):
    certify_root(tmp_path / "c.zip", b"a\x02\x83\x01\0d\x61\x64\0" + ending)
    [(formula, proof)] = export_clauses(GRAPH, tmp_path / "c.zip", tmp_path)
    assert proof.read_text() == "1 -65 0\nd -48 50 0\n0\n"
    expected = encode(GRAPH, 4, np.zeros(10, np.int32), np.full(10, 9, np.int32), [3, 7])
    clauses = clauses_of(expected.literals)
    header, *lines = formula.read_text().splitlines()
    assert header == f"p cnf {expected.variables} {len(clauses)}"
    assert [list(map(int, line.split())) for line in lines] == [[*c, 0] for c in clauses]


def test_a_cheap_witness_exports_nothing(tmp_path):
    write_certificate(tmp_path / "c.zip", GRAPH, 0, range(10), {"kind": "trivial"})
    assert export_clauses(GRAPH, tmp_path / "c.zip", tmp_path) == []


def test_a_cut_short_proof_or_a_bad_folder_is_bad_input(tmp_path):
    certify_root(tmp_path / "c.zip", b"a\x02")
    with pytest.raises(InputError, match="cut short"):
        export_clauses(GRAPH, tmp_path / "c.zip", tmp_path)
    with pytest.raises(InputError, match="cannot be made a folder"):
        export_clauses(GRAPH, tmp_path / "c.zip", tmp_path / "c.zip")
