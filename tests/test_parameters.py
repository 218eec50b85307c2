"""The tuned numbers, and their overrides."""

import ast
import re
import subprocess

import pytest

import bwbb
from bwbb import parameters
from bwbb.formats import write_graph
from bwbb.parameters import memory_shares, scheduler
from tests.reference import ROOT
from tests.search.support import HARD, command

MODULES = sorted((ROOT / "bwbb" / "parameters").glob("[a-z]*.py"))


@pytest.mark.parametrize("module", MODULES, ids=lambda path: path.stem)
def test_each_number_is_explained_and_used(module):
    users = [
        text
        for path in (ROOT / "bwbb").rglob("*.py")
        if re.search(rf"parameters import .*{module.stem}", text := path.read_text())
    ]
    body = ast.parse(module.read_text()).body
    for statement, following in zip(body, [*body[1:], None], strict=True):
        if isinstance(statement, ast.AnnAssign):
            name = statement.target.id
            assert isinstance(following, ast.Expr), name
            assert any(re.search(rf"\.{name}\b", text) for text in users), name


def test_every_default_lies_in_its_range():
    defaults = {name: getattr(*parameters._home_of(name)) for name in parameters.names()}
    assert dict(parameters.checked(defaults)) == defaults


def test_the_shares_of_memory_add_up_to_one():
    shares = [getattr(memory_shares, name) for name in memory_shares.__annotations__]
    assert sum(shares) == pytest.approx(1)


def annealing_work(**keywords):
    return bwbb.solve(HARD, work_limit=300, **keywords).stats.methods["annealing"].work


def test_an_override_holds_for_one_run():
    before = annealing_work()
    assert annealing_work(parameter={"scheduler.annealing_first_share": 0.95}) > 1.3 * before
    assert scheduler.ANNEALING_FIRST_SHARE == 0.5
    assert annealing_work() == before


def test_an_override_reaches_a_kernel_in_a_worker(tmp_path):
    write_graph(tmp_path / "graph.mtx", bwbb.generate("regular", 80, 5, 1).graph, "")

    def order(*more):
        in_worker = ["scheduler.in_process_work=1e-9", "scheduler.workers_after_work=1e-9", *more]
        options = [word for setting in in_worker for word in ("--parameter", setting)]
        line = command(
            "reorder",
            tmp_path / "graph.mtx",
            "--work-limit",
            50,
            "--threads",
            1,
            "--order",
            "-",
            *options,
        )
        return subprocess.run(line, capture_output=True, text=True, check=True).stdout

    assert order() == order() != order("annealing.focused_swaps=1000")


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("depth_first.max_split", 3, "the nearest name is depth_first.max_splits"),
        ("annealing.trial_odds", 3, "there is no parameter"),
        ("depth_first.window_margin", 1.5, "between 0 and 1"),
        ("depth_first.max_prefixes", 2.5, "a whole number"),
        ("depth_first.max_splits", "many", "a positive number, not 'many'"),
        ("depth_first.max_splits", float("nan"), "a positive number"),
    ],
)
def test_a_bad_override_is_refused(name, value, words):
    with pytest.raises(bwbb.InputError, match=words):
        bwbb.solve(HARD, parameter={name: value})
