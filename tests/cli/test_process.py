"""What only a real process can show: imports, signals, pipes and completion."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

BWBB = [sys.executable, "-m", "bwbb"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")


def start(line, **streams):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.Popen([*BWBB, *line.split()], text=True, **pipes)


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("solve --help", {"numpy", "rich"}),
        ("reorder grid.mtx --method rcm", {"llvmlite", "bwbb.search", "scipy", "sqlite_utils"}),
        ("solve grid.mtx", {"numba", "scipy", "networkx", "matplotlib", "mosek", "rich"}),
    ],
)
def test_a_command_imports_only_what_it_needs(cli, line, unwanted):
    command = [sys.executable, "-X", "importtime", *BWBB[1:], *line.split()]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {row.rpartition("|")[2].strip() for row in report.splitlines()}
    assert "bwbb.cli.app" in imported and not imported & unwanted


@posix_only
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_search_with_its_result_and_outputs(cli, number):
    cli("generate regular 150 3 1 -o hard.mtx")
    with start("solve hard.mtx --threads 1 --time-limit 60 --json --certificate c") as process:
        next(line for line in process.stderr if "<= bandwidth <=" in line)
        process.send_signal(number)
        out, err = process.communicate()
    found, verdict = json.loads(out), cli("verify hard.mtx c --json").json
    assert (process.returncode, found["status"]) == (130, "interrupted")
    assert (verdict["lower"], verdict["upper"]) == (found["lower"], found["upper"])
    assert "Traceback" not in err


@posix_only
def test_ctrl_c_while_reading_is_silent(cli):
    with start("solve -", stdin=subprocess.PIPE) as process:
        process.stdin.write("1 2\n" * 100_000)  # More than a pipe holds, so it is being read.
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert process.communicate() == ("", "")
    assert process.returncode == 130


@posix_only
@pytest.mark.parametrize("line", ["reorder grid.mtx --method cm --order o -q", "generate path 9"])
def test_a_closed_pipe_is_silent_and_loses_no_output(cli, line):
    reading, writing = os.pipe()
    os.close(reading)
    with start(line, stdout=writing) as process:
        os.close(writing)
        assert process.stderr.read() == ""
    assert process.returncode == 141
    assert Path("o").exists() == ("--order" in line)


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("so", "solve"), ("solve x --time", "--time-limit"), ("reorder x --method a", "anneal")],
)
def test_the_shell_completes(typed, offered):
    words = {"COMP_WORDS": f"bwbb {typed}", "COMP_CWORD": str(len(typed.split()))}
    environment = os.environ | words | {"_BWBB_COMPLETE": "complete_bash"}
    assert subprocess.check_output(BWBB, env=environment, text=True).split() == [offered]


@pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit -v")
@pytest.mark.parametrize("megabytes", [70, 200, 450, 600])
def test_too_little_address_space_gives_an_answer_or_one_line(cli, megabytes):
    line = ["bash", "-c", f'ulimit -v {megabytes * 1000}; "$@"', "", *BWBB, "solve", "-q"]
    done = subprocess.run([*line, "torus.mtx"], capture_output=True, text=True)
    if done.returncode:
        assert done.returncode == 2 and "ulimit -v" in done.stderr
        assert len(done.stderr.splitlines()) == 1
    else:
        assert "bandwidth 7" in done.stdout
