"""A tree that is checked in parts, on several cores, gets the same verdict as on one."""

import random
import zipfile

import numpy as np
import pytest

import bwbb
from bwbb.checker import archive, whole_tree
from bwbb.graphs.families import generate
from tests.search.support import SEARCH_ALONE, run

GRAPH = generate("torus", [5], shuffle=1)


@pytest.fixture(autouse=True)
def small_trees_are_cut(monkeypatch):
    monkeypatch.setattr(whole_tree, "MIN_SHARED_BYTES", 0)
    monkeypatch.setattr(whole_tree, "SHARED_PART", 0.2)
    monkeypatch.setattr(archive, "CHUNK_BYTES", 1001)


def rewritten(source, target, name, data):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for member in old.namelist():
            new.writestr(member, data if member == name else old.read(member))
    return target


def test_every_number_of_cores_agrees_on_a_tree_and_on_its_mutants(tmp_path):
    run(GRAPH, prune=(), shaving=False, certificate=(proof := tmp_path / "proof"))
    parts = []
    verdict = bwbb.verify(GRAPH, proof, threads=3, progress=parts.append)
    assert verdict.valid and verdict == bwbb.verify(GRAPH, proof)
    assert parts[-1] == 1
    tokens = np.frombuffer(zipfile.ZipFile(proof).read("tree"), "<i4")
    assert len(tokens) > 1000
    rejected = 0
    for seed in range(45):
        draw, mutant = random.Random(seed), tokens.copy()
        mutant[draw.randrange(len(tokens))] += draw.choice([-1, 1, 2])
        path = rewritten(
            proof, tmp_path / "mutant", "tree", mutant[: -1 if seed < 2 else None].tobytes()
        )
        verdicts = {bwbb.verify(GRAPH, path, threads=threads).valid for threads in (1, 3)}
        assert len(verdicts) == 1, seed
        rejected += not verdicts.pop()
    assert rejected > 30


def test_a_bad_leaf_is_found_wherever_it_lies(tmp_path):
    graph, proof = generate("torus", [7], shuffle=1), tmp_path / "proof"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("bwbb.parameters.clauses.WORK_BEFORE_SYMMETRY", 0)
        patch.setattr("bwbb.parameters.scheduler.MAX_TASK_WORK", 6)
        run(graph, decide=10, prune=("clauses",), certificate=proof, **SEARCH_ALONE)
    leaves = [name for name in zipfile.ZipFile(proof).namelist() if name.startswith("leaves/")]
    assert len(leaves) > 2
    assert bwbb.verify(graph, proof, threads=2)
    for name in leaves[0], leaves[-1]:
        verdict = bwbb.verify(graph, rewritten(proof, tmp_path / "bad", name, b"x"), threads=2)
        assert f"leaf {name.removeprefix('leaves/')}:" in verdict.reason


def test_an_unknown_key_of_the_graph_is_ignored(tmp_path):
    bwbb.solve(GRAPH, certificate=(proof := tmp_path / "proof"))
    claim = (
        zipfile.ZipFile(proof).read("certificate.json").replace(b'"graph":{', b'"graph":{"a":[],')
    )
    assert bwbb.verify(GRAPH, rewritten(proof, tmp_path / "other", "certificate.json", claim))
