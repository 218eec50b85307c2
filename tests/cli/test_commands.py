import json
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import bwbb
from bwbb import standalone


def test_solve_says_what_is_proven_and_by_what(cli):
    ended = cli("solve torus.mtx")
    heading, verdict, upper, lower, profile = ended.out.splitlines()
    assert ended.status == 0
    assert heading == "torus.mtx: 16 vertices, 32 edges"
    assert verdict.startswith("bandwidth 7, proven optimal in ")
    assert upper.startswith("  at most 7: ") and upper.endswith("(13 as given)")
    assert lower.startswith("  at least 7: ") and "refutes 6" in lower
    assert profile.startswith("  profile ") and profile.endswith(" as given)")
    assert "<= bandwidth <=" in ended.err


def test_outputs_hold_the_order_of_the_json(cli):
    values = np.triu(np.arange(36.0).reshape(6, 6) % 5, 2) / 3
    scipy.io.mmwrite("values.mtx", scipy.sparse.coo_array(values))
    found = cli("solve values.mtx --json --order o.txt --matrix m.mtx --certificate c.cert").json
    order = found["order"]
    assert np.loadtxt("o.txt").tolist() == order
    assert np.array_equal(scipy.io.mmread("m.mtx").toarray(), values[order][:, order])
    verdict = cli("verify values.mtx c.cert --json").json
    assert (verdict["lower"], verdict["upper"]) == (found["lower"], found["upper"])


def test_labels_and_notes_are_shown(cli):
    Path("names.csv").write_text("source,target\nann,bo\nbo,cy\ncy,cy\n")
    assert "Dropped 1 loop." in cli("solve names.csv").out
    found = cli("solve names.csv --json").json
    assert [found["labels"][vertex] for vertex in found["order"]][1] == "bo"
    assert "Dropped 1 loop." in found["notes"]


def test_a_second_run_says_that_it_uses_the_cache(cli, default_cache):
    assert cli("solve torus.mtx --no-cache --json").json["stats"]["nodes"] > 0
    assert not default_cache.exists()
    cli("solve torus.mtx")
    again = cli("solve torus.mtx --json")
    assert again.json["stats"]["nodes"] == 0
    assert "from the cache" in again.err
    assert cli("solve torus.mtx --quiet").err == ""


def test_a_foreign_cache_gives_a_warning_and_a_result(cli):
    ended = cli("solve torus.mtx --cache grid.mtx --json --quiet")
    assert ended.json["status"] == "optimal"
    assert ended.err.startswith("warning: cache grid.mtx")


@pytest.mark.parametrize("limit", ["time", "work"])
def test_a_limit_ends_with_an_interval(cli, limit):
    ended = cli(f"solve torus.mtx --{limit}-limit 0")
    assert ended.status == 0
    assert f"<= bandwidth <= 7, stopped by the {limit} limit" in ended.out


def test_the_time_limit_runs_from_the_start_of_the_command(cli, capfd):
    from bwbb.cli.app import run
    from bwbb.system import clock

    run(["solve", "torus.mtx", "--time-limit", "500", "--json"], started=clock.now() - 1000)
    assert json.loads(capfd.readouterr().out)["status"] == "time_limit"


@pytest.mark.parametrize(
    ("words", "answer"), [("7", "yes"), ("99", "yes"), ("6", "no"), ("6 --work-limit 0", "unknown")]
)
def test_decide(cli, words, answer):
    ended = cli(f"decide torus.mtx {words} --no-cache --json")
    assert (ended.status, ended.json["answer"]) == (0, answer)
    assert (ended.json["order"] is not None) == (answer == "yes")
    assert cli(f"decide torus.mtx {words}").out.splitlines()[1].startswith(f"{answer}: ")


def test_reorder_leaves_no_cache(cli, default_cache):
    assert cli("reorder grid.mtx --json").json["upper"] == 3
    assert not default_cache.exists()


def test_verify_fails_on_another_graph(cli):
    cli("solve torus.mtx --certificate torus.cert")
    assert "valid: bandwidth 7" in cli("verify torus.mtx torus.cert").out
    ended = cli("verify grid.mtx torus.cert --export proofs")
    assert ended.status == 1
    assert "invalid: the certificate is for another graph" in ended.out
    assert not Path("proofs").exists()


def test_verify_exports_clause_proofs(cli):
    from bwbb.options import Options
    from bwbb.search.run import search
    from bwbb.system import clock

    options = Options(prune=("clauses",), depth_first=False, shaving=False)
    search(bwbb.read("torus.mtx").graph, options, started=clock.now(), certificate="torus.cert")
    (formula, proof), *_ = cli("verify torus.mtx torus.cert --export proofs --json").json[
        "exported"
    ]
    assert Path(formula).read_text().startswith("p cnf ")
    assert Path(proof).read_text().endswith("0\n")


def test_an_output_may_be_standard_output(cli):
    ended = cli("reorder grid.mtx --method rcm --order -")
    assert sorted(map(int, ended.out.splitlines()[1:])) == list(range(12))
    assert "grid.mtx: 12 vertices" in ended.err
    assert cli("generate path 3").out.startswith("%%MatrixMarket")


def test_the_result_survives_an_output_that_fails(cli):
    if not Path("/dev/full").exists():
        pytest.skip("there is no /dev/full")
    ended = cli("solve grid.mtx --order /dev/full --json --quiet")
    assert (ended.status, ended.json["upper"]) == (2, 3)
    assert ended.err.startswith("error: /dev/full: cannot be written")


def test_the_reader_gets_its_options(cli):
    Path("edges.txt").write_bytes("é|b\nb|c\n".encode("cp850"))
    options = "--format edge-list --encoding cp850 --delimiter | --json"
    assert cli(f"solve edges.txt {options} --no-header").json["labels"] == ["é", "b", "c"]
    assert cli(f"info edges.txt {options} --header").json["edges"] == 1


def test_cache_commands(cli, default_cache):
    assert cli("cache path").out == f"{default_cache}\n"
    assert "holds no graph" in cli("cache list").out
    cli("solve torus.mtx grid.mtx")
    digest = cli("info torus.mtx --json").json["digest"]
    assert digest[:12] in cli("cache list").out
    assert cli(f"cache show {digest[:6]}").out == cli("cache show torus.mtx").out
    assert cli("cache prune torus.mtx").status == cli("cache prune").status == 0
    assert [graph["name"] for graph in cli("cache list --json").json["graphs"]] == ["grid.mtx"]
    cli("cache prune --size 0")
    assert cli("cache list --json").json["graphs"] == []


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve", "Missing argument"),
        ("slove torus.mtx", "Did you mean 'solve'?"),
        ("solve torus.mtx --timelimit 3", "--time-limit"),
        ("solve torus.mtx --threads many", "--threads"),
        ("solve torus.mtx --threads 0", "--threads must be"),
        ("solve torus.mtx --time-limit nan", "--time-limit must be"),
        ("solve torus.mtx --prune sdp,magic", "'magic'"),
        ("solve torus.mtx --sdp-solver scs", "auto, mosek, admm"),
        ("solve torus.mtx --cache c --no-cache", "contradict"),
        ("solve missing.mtx --json", "missing.mtx"),
        ("solve torus.mtx --order torus.mtx", "is an input"),
        ("solve torus.mtx --order c --cache c", "is an input"),
        ("solve torus.mtx --order a --matrix a", "two outputs"),
        ("solve torus.mtx --order=", "empty"),
        ("solve torus.mtx --certificate no/c", "no folder"),
        ("solve torus.mtx --order - --json", "standard output"),
        ("solve torus.mtx --plot p.gif", ".png, .svg or .pdf"),
        ("solve torus.mtx grid.mtx --order o.txt", "{name}"),
        ("solve torus.mtx ./torus.mtx --order {name}.txt", "two outputs"),
        ("decide torus.mtx 6 --matrix no/m.mtx", "no folder"),
        ("decide torus.mtx -- -1", "0 or more"),
        ("reorder torus.mtx grid.mtx --method king", "cm, rcm, sloan, anneal"),
        ("verify torus.mtx missing.cert", "missing.cert"),
        ("generate torus", "expected torus K"),
        ("generate torus 3 --json", "standard output"),
        ("cache", "Missing command"),
        ("cache show abc", "no graph"),
        ("cache prune torus.mtx --size 1MB", "not both"),
        ("cache prune --size lots", "--size"),
    ],
)
def test_a_mistake_gets_one_line_before_any_work(cli, default_cache, line, cause):
    assert cause in cli(line).refusal
    assert not default_cache.exists()


def test_a_missing_matplotlib_is_found_before_the_solve(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "needs matplotlib" in cli("solve torus.mtx --plot p.png").refusal


def test_version_and_help(cli):
    assert cli("--version").out == f"bwbb {bwbb.__version__}\n"
    assert cli().out == cli("--help").out
    assert cli("decide -h").out.startswith("Usage: bwbb decide FILE K [OPTIONS]")
    assert "hamming D Q" in cli("generate --help").out


def test_stats_account_for_the_work_and_for_both_bounds(cli):
    cli("generate regular 26 4 1 -o g.mtx")
    start = cli("reorder g.mtx --method rcm --json").json["upper"]
    result = cli("solve g.mtx --no-cache --json").json
    methods = result["stats"]["methods"].values()
    assert sum(each["raised_lower"] for each in methods) == result["lower"]
    assert sum(each["lowered_upper"] for each in methods) == start - result["upper"] > 0
    assert sum(each["work"] for each in methods) == pytest.approx(result["stats"]["work"], rel=0.1)
    table = cli("solve g.mtx --no-cache --stats").out.splitlines()[5:]
    names = [line.split("  ")[0] for line in table]
    assert names[:4] == ["method", "cheap bounds", "simulated annealing", "depth-first search"]
    assert len(names) == 1 + len(methods)
    assert result["lower_reason"].startswith(names[3])


def test_the_export_lets_the_second_checker_judge_any_input(cli):
    Path("path.csv").write_text("source,target\nb,a\nc,a\nd,c\n")
    cli("solve path.csv --certificate path.cert")
    assert cli("verify path.csv path.cert --export out").status == 0
    assert standalone.verify("out/certified.mtx", "path.cert") == (1, 1)
