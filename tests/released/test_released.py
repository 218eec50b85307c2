"""Files written by releases. Add a folder for each new format, and never change an old one.

In a folder, NAME.cert certifies NAME.mtx with the interval in `intervals.json`. `cache.sqlite` has
seen every graph, with all evidence. It also holds one relaxation of `dual.mtx`, an unfinished tree
for `open.mtx`, and the pages of an unfinished clause proof for `paged.mtx`. From 0.2.0 on,
`distances`, `windows` and `landmarks` hold its new leaf, at the root and below, and its witness.
From 0.3.0 on, `two-ends` holds that leaf, and `separate.zip` is for separate orders of
`separate.mtx`.
"""

import json
import shutil
from pathlib import Path
from unittest.mock import Mock

import pytest

import bwbb
from bwbb.methods import clauses
from bwbb.methods.blocks import PartitionStrategy
from bwbb.methods.clauses import lemmas
from tests.search.support import SEARCH_ALONE, run

FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("*/intervals.json"))
assert FOLDERS
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(params=FOLDERS, ids=lambda folder: folder.name)
def folder(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "released")


def intervals(folder):
    return json.loads((folder / "intervals.json").read_text()).items()


def test_the_certificates_verify(folder):
    for name, interval in intervals(folder):
        verdict = bwbb.verify(folder / f"{name}.mtx", folder / f"{name}.cert")
        assert [verdict.lower, verdict.upper] == interval, verdict.reason


def test_the_cache_gives_its_bounds_with_their_evidence(folder):
    options = {"cache": folder / "cache.sqlite", "certificate": folder / "new.cert"}
    for name, (lower, upper) in intervals(folder):
        graph = folder / f"{name}.mtx"
        result = bwbb.solve(graph, work_limit=0, **options)
        assert lower <= result.lower <= result.upper <= upper
        assert bwbb.verify(graph, folder / "new.cert").lower == result.lower


def test_the_cache_gives_its_relaxation(folder):
    options = {"cache": folder / "cache.sqlite", "sdp_solver": "admm"}
    result = bwbb.relax(folder / "dual.mtx", [6, 4, 6], **options)
    assert result.cached
    assert result.lower > 0


def test_the_unfinished_tree_is_carried_on(folder):
    options = {"cache": folder / "cache.sqlite", "certificate": folder / "new.cert"}
    decision = bwbb.decide(folder / "open.mtx", 10, prune="none", **options)
    assert decision.answer == "no"
    assert decision.result.stats.resumed_nodes > 0
    assert bwbb.verify(folder / "open.mtx", folder / "new.cert").lower == 11


def test_the_unfinished_clause_proof_is_carried_on(folder, monkeypatch):
    monkeypatch.setattr(clauses, "STRATEGIES", [PartitionStrategy(clauses.CLAUSES, 1)])
    monkeypatch.setattr(lemmas, "take_over", take_over := Mock(wraps=lemmas.take_over))
    options = {"cache": folder / "cache.sqlite", "certificate": folder / "new.cert", **SEARCH_ALONE}
    result = run(bwbb.read(folder / "paged.mtx").graph, decide=12, prune=("clauses",), **options)
    assert result.lower == 13
    take_over.assert_called_once()


def test_separate_orders_verify_and_come_from_the_cache(folder):
    if not (matrix := folder / "separate.mtx").exists():
        pytest.skip("this release had no separate orders")
    verdict = bwbb.verify(matrix, folder / "separate.zip", separate=True)
    result = bwbb.solve(matrix, separate=True, work_limit=0, cache=folder / "cache.sqlite")
    assert (verdict.lower, verdict.upper) == (result.lower, result.upper)
