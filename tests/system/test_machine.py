import pytest

import bwbb
from bwbb.options import Options
from bwbb.system import machine
from bwbb.system.machine import Allowance

GB = 10**9


@pytest.fixture
def cgroups(tmp_path, monkeypatch):
    """Lays out control groups on a machine of 128 cores."""

    def lay_out(membership, files):
        for name, text in {"membership": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text + "\n")

    monkeypatch.setattr(machine, "CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(machine.os, "sched_getaffinity", lambda _: range(128), raising=False)
    return lay_out


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/", {"cpu.max": "350000 100000", "memory.max": str(GB)}),
        (
            "0::/job/step",
            {
                "job/cpu.max": "400000 100000",
                "job/memory.max": str(GB),
                "job/step/cpu.max": "max 100000",
                "job/step/memory.max": "max",
            },
        ),
        (
            "4:memory:/job\n2:cpu,cpuacct:/job",
            {
                "cpu/cpu.cfs_quota_us": "-1",
                "cpu/cpu.cfs_period_us": "100000",
                "cpu/job/cpu.cfs_quota_us": "400000",
                "cpu/job/cpu.cfs_period_us": "100000",
                "memory/memory.limit_in_bytes": str(GB),
            },
        ),
    ],
    ids=["container", "nested", "version 1"],
)
def test_the_defaults_follow_the_cgroup(cgroups, membership, files):
    cgroups(membership, files)
    assert (machine.available_threads(), machine.available_memory()) == (4, 0.8 * GB)


def test_without_cgroups_the_machine_decides(cgroups):
    assert machine.available_threads() == 128
    assert machine.available_memory() > GB / 2


@pytest.mark.parametrize(("limit", "workers"), [(300e6, 0), (GB, 1), (4 * GB, 7), (999 * GB, 128)])
def test_the_workers_and_their_models_fit_the_limit(limit, workers):
    allowance = Options(threads=128, memory_limit=int(limit)).allowance(100, 500)
    assert allowance.workers == workers
    used = (1 + workers) * machine.PROCESS_BYTES + max(1, workers) * allowance.model_bytes
    assert 0.99 * limit < used <= limit


def test_a_large_graph_gets_fewer_workers():
    assert Allowance.of(4 * GB, 128, 10**6, 3 * 10**6).workers == 2


def test_a_model_follows_the_limit():
    graph, sizes = bwbb.generate("torus", 28), [196] * 4
    with pytest.raises(bwbb.InputError, match="memory limit"):
        bwbb.relax(graph, sizes, memory_limit="300MB")
    assert bwbb.relax(graph, sizes, memory_limit="4GB", work_limit=0).status == "work_limit"


@pytest.mark.parametrize("limit", ["lots", "1MB", -5, 1.5])
def test_a_bad_limit_is_named(limit):
    with pytest.raises(bwbb.InputError, match=r"memory.limit"):
        bwbb.solve(bwbb.generate("cycle", 5), memory_limit=limit)
