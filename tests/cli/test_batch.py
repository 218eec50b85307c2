import csv
import json
import shutil
import signal
from pathlib import Path

from bwbb.display.progress import Display


def read_csv(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_bad_file_does_not_stop_the_rest(cli):
    ended = cli("solve torus.mtx missing.mtx grid.mtx --csv all.csv --order {name}.txt --quiet")
    assert ended.status == 2
    assert [line.split()[-1] for line in ended.out.splitlines()] == [
        "status",
        "optimal",
        "error",
        "optimal",
    ]
    assert ended.err.startswith("error: missing.mtx") and ended.err.count("\n") == 1
    rows = read_csv("all.csv")
    assert [row["upper"] for row in rows] == ["7", "", "3"]
    assert "missing.mtx" in rows[1]["error"]
    assert sorted(path.name for path in Path().glob("*.txt")) == ["grid.txt", "torus.txt"]


def test_a_folder_gives_one_object_a_line(cli):
    Path("README.md").write_text("Two graphs.\n")
    Path(".hidden").touch()
    Path("inner").mkdir()
    ended = cli("reorder . --method rcm --json")
    found = [json.loads(line)["file"] for line in ended.out.splitlines()]
    assert (ended.status, found) == (0, ["./grid.mtx", "./torus.mtx"])
    assert "skipped README.md, inner" in ended.err
    assert "no graph file" in cli("solve inner").refusal


def test_an_interrupt_ends_the_batch_with_its_rows_saved(cli, monkeypatch):
    monkeypatch.setattr(Display, "update", lambda *_: signal.raise_signal(signal.SIGINT))
    assert cli("solve torus.mtx grid.mtx --csv all.csv").status == 130
    assert [row["status"] for row in read_csv("all.csv")] == ["interrupted"]


def test_a_file_name_stays_text(cli):
    names = ["=SUM(1,2).mtx", "\x1b[31m[red]\n.mtx", "$\\broken{$.mtx"]
    for name in names:
        shutil.copy("grid.mtx", name)
    ended = cli("solve --csv all.csv", *names)
    shown = ended.out + ended.err + cli("cache list").out + cli("solve", names[1]).out
    assert "\x1b" not in shown and r"\x1b[31m[red]\n.mtx" in shown
    assert read_csv("all.csv")[0]["file"] == "'=SUM(1,2).mtx"
    assert cli("reorder --method cm --plot p.svg", names[2]).status == 0
    assert f"<!-- {names[2]}: 12 vertices" in Path("p.svg").read_text()


def test_a_narrow_terminal_keeps_each_row_on_one_line(cli, monkeypatch):
    long = shutil.copy("grid.mtx", "網" * 40 + "-grid.mtx")
    monkeypatch.setattr("bwbb.display.console.columns", lambda _: 44)
    heads, *rows = cli("solve torus.mtx --quiet", long).out.splitlines()
    assert heads.split() == ["file", "lower", "upper", "status"]
    assert [row.split()[1:] for row in rows] == [["7", "7", "optimal"], ["3", "3", "optimal"]]
    assert max(len(row) + row.count("網") for row in rows) <= 44
