"""Worker processes, local and on a Dask cluster on loopback."""

import json
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress

import psutil
import pytest

from bwbb.errors import InputError
from bwbb.formats import write_graph
from bwbb.graphs.families import generate
from bwbb.system.processes import python_process
from bwbb.workers import cluster
from tests.search.support import HARD, MEDIUM, MEDIUM_BANDWIDTH, command, run, wait_for


def workers_of(pid):
    found = []
    for child in psutil.Process(pid).children():
        with suppress(psutil.Error):
            found += [child] * ("bwbb.workers.jobs" in " ".join(child.cmdline()))
    return found


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
def test_no_worker_outlives_its_parent(stop, tmp_path):
    write_graph(tmp_path / "hard.mtx", HARD, "")
    line = command("solve", tmp_path / "hard.mtx", "--threads", 2, "--json", "--quiet")
    line += ["--parameter", "scheduler.in_process_work=300"]
    with subprocess.Popen([*line, "--time-limit", "60"], stdout=subprocess.PIPE) as parent:
        wait_for(lambda: len(workers_of(parent.pid)) == 2)
        workers = workers_of(parent.pid)
        parent.send_signal(stop)
        output, _ = parent.communicate()
    assert wait_for(lambda: all(map(is_gone, workers)))
    if stop != signal.SIGKILL:
        assert (parent.returncode, json.loads(output)["status"]) == (130, "interrupted")


def test_a_killed_worker_is_replaced(tmp_path, monkeypatch):
    monkeypatch.setattr("bwbb.parameters.scheduler.IN_PROCESS_WORK", 500)
    killed = []

    def kill_one(progress):
        if not killed and len(workers := workers_of(None)) == 2:
            killed.append(min(workers, key=psutil.Process.create_time))
            killed[0].kill()

    result = run(HARD, threads=2, work_limit=4000, progress=kill_one, certificate=tmp_path / "p")
    assert killed
    assert result.status == "work_limit"
    assert not workers_of(None)


def test_a_solve_goes_on_where_no_worker_can_start(monkeypatch):
    monkeypatch.setattr(sys, "executable", "/nonexistent/python")
    warnings = []
    result = run(HARD, threads=2, work_limit=300, prune=(), warn=warnings.append)
    assert result.status == "work_limit"
    assert ["cannot start worker" in warning for warning in warnings] == [True]


def test_a_script_needs_no_main_guard(tmp_path):
    write_graph(tmp_path / "hard.mtx", HARD, "")
    script = tmp_path / "script.py"
    script.write_text(
        "import bwbb\n"
        "print('top')\n"
        "print(bwbb.solve('hard.mtx', threads=2, work_limit=2500, prune='none').status)\n"
    )
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("top\nwork_limit\n", "")


def test_a_cluster_survives_the_death_of_a_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    with ExitStack() as stack:

        def dask(*arguments):
            line = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1"]
            line += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            process = subprocess.Popen(line, cwd=tmp_path, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        contact = tmp_path / "scheduler.json"
        dask("scheduler", "--port", "0", "--scheduler-file", contact)
        wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        workers = [dask("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=60)

        def kill_one(progress):
            if progress.lower == MEDIUM_BANDWIDTH - 1:
                workers[0].kill()

        result = run(MEDIUM, scheduler=address, progress=kill_one, certificate=tmp_path / "proof")
        assert workers[0].wait(10) == -signal.SIGKILL
    assert result.lower == result.upper == MEDIUM_BANDWIDTH


def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match=f"--scheduler {address}: cannot connect"):
            run(generate("torus", [6]), scheduler=address)


@pytest.mark.parametrize(
    ("system", "expected"),
    [("win32", {"creationflags": 0x200}), ("linux", {"start_new_session": True})],
)
def test_a_worker_is_out_of_the_reach_of_ctrl_c(monkeypatch, system, expected):
    monkeypatch.setattr("subprocess.CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    monkeypatch.setattr("subprocess.Popen", lambda *_, **keywords: keywords)
    with monkeypatch.context() as patch:
        patch.setattr("sys.platform", system)
        keywords = python_process("bwbb.workers.jobs", {})
    assert expected.items() <= keywords.items()
