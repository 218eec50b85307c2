import zipfile
from pathlib import Path

import numpy as np
import pytest

import bwbb
from bwbb.display.progress import Display

RELAX = "relax torus.mtx --sdp-solver admm --sizes"


def test_relax_says_what_follows_and_then_uses_the_cache(cli):
    first = cli(f"{RELAX} 6,4,6 --json").json
    assert 0 < first["lower"] <= first["upper"] and not first["cached"]
    again = cli(f"{RELAX} 6,4,6").out
    assert "from the cache" in again and "bandwidth >= 5" in again
    assert float(again.splitlines()[1].split()[0]) <= first["lower"]
    assert "bandwidth <= 13" in cli(f"{RELAX} 2,12,2").out
    assert "nothing follows" in cli(f"{RELAX} 6,4,6 --no-cache --work-limit 0").out
    assert "6,4,6" in cli("cache show torus.mtx").out


def test_relax_draws_the_far_edges_and_exports_the_model(cli):
    found = cli(f"{RELAX} 4,3,3,3,3 --r 2 --iterations 5 --plot p.svg --export m.cbf --json").json
    assert f"far edges: {found['upper']} " in Path("p.svg").read_text()
    assert "PSDVAR" in Path("m.cbf").read_text()


@pytest.mark.parametrize(
    ("family", "blocks", "work", "leaves"),
    [
        ("torus 4", 3, 999, 1),
        ("torus 4", 3, 0, 0),
        ("complete 5", 3, 999, 1),
        ("tree 6 1", 3, 999, 0),
    ],
)
def test_the_certificate_of_a_bound_verifies(cli, family, blocks, work, leaves):
    cli(f"generate {family} -o g.mtx")
    found = cli(f"bound g.mtx --blocks {blocks} --work-limit {work} --certificate c --json").json
    verdict = cli("verify g.mtx c --json").json
    assert verdict["valid"] and verdict["lower"] == found["lower"] > 0
    assert sum(name.startswith("leaves/") for name in zipfile.ZipFile("c").namelist()) == leaves


def test_a_bound_without_edges_is_zero(tmp_path):
    empty = np.zeros((4, 4))
    assert bwbb.bound(empty, 3, sdp_solver="admm", certificate=tmp_path / "c").lower == 0
    assert bwbb.verify(empty, tmp_path / "c").valid


@pytest.mark.parametrize("line", [f"{RELAX} 6,4,6", "bound torus.mtx --blocks 3"])
def test_ctrl_c_ends_with_a_result(cli, monkeypatch, line):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Display, "update", interrupt)
    ended = cli(line)
    assert ended.status == 130 and "interrupted after" in ended.out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{RELAX} 6,4,5", "torus.mtx: the sizes sum to 15"),
        (f"{RELAX} 6,4,5 --export m.cbf", "torus.mtx: the sizes sum to 15"),
        ("bound torus.mtx --blocks 17", "torus.mtx: 17 blocks"),
        (f"{RELAX} 6,four,6", "--sizes takes"),
        (f"{RELAX} 6,4,6 --r 2", "r must lie in 1..1"),
        (f"{RELAX} 6,4,6 --export m.lp", ".cbf"),
        (f"{RELAX} 6,4,6 --model big", "full, reduced, facial"),
        ("bound torus.mtx --blocks 2", "at least 3 blocks"),
        ("bound torus.mtx", "--blocks"),
    ],
)
def test_a_mistake_gets_one_line(cli, line, cause):
    assert cause in cli(line).refusal


@pytest.mark.parametrize(
    ("line", "lower"),
    [
        ("bound edges.txt --blocks 3", 1),
        ("relax edges.txt --sizes 2,2,2", 0),
        ("relax torus.mtx --sizes 6,4,6", 5),
    ],
)
def test_the_certificate_proves_what_was_printed(cli, tmp_path, line, lower):
    (tmp_path / "edges.txt").write_text("1 2\n3 4\n5 6\n")
    answer = cli(f"{line} --certificate proof --json").json
    assert (answer.get("bandwidth_lower", answer["lower"]) or 0) == lower
    assert cli(f"verify {line.split()[1]} proof --json").json["lower"] == lower
