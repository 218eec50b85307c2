import os
import stat

import pytest

from bwbb.errors import InputError
from bwbb.system.atomic import check_outputs, replacing


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "old"
    path.write_bytes(b"old")
    return path


def write(path):
    with replacing(path) as file:
        file.write(b"new")


def test_a_replaced_file_keeps_its_mode_and_a_new_one_follows_the_umask(old, tmp_path):
    usual = old.stat().st_mode
    old.chmod(0o640)
    write(old)
    write(tmp_path / "fresh")
    assert (old.read_bytes(), stat.S_IMODE(old.stat().st_mode)) == (b"new", 0o640)
    assert (tmp_path / "fresh").stat().st_mode == usual


@pytest.mark.parametrize(
    ("raised", "seen"), [(KeyboardInterrupt, KeyboardInterrupt), (OSError(28, "Full"), InputError)]
)
def test_a_failure_leaves_the_old_file_and_nothing_else(old, tmp_path, raised, seen):
    with pytest.raises(seen), replacing(old) as file:
        file.write(b"half")
        raise raised
    assert old.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [old]


def test_a_link_stays_a_link(old, tmp_path):
    (tmp_path / "link").symlink_to(old)
    write(tmp_path / "link")
    assert (tmp_path / "link").is_symlink()
    assert old.read_bytes() == b"new"


def test_a_pipe_is_written_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write(tmp_path / "pipe")
        assert reader.read() == b"new"


@pytest.mark.parametrize("name", ["-", "/dev/stdout"])
def test_standard_output_keeps_what_it_holds(name, capfd):
    print("before")
    check_outputs([name], ["-"])
    write(name)
    assert capfd.readouterr().out == "before\nnew"


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["old"], "is an input"),
        (["soft"], "is an input"),
        (["hard"], "is an input"),
        (["new", "./new"], "two outputs"),
        (["."], "is a folder"),
        (["new/"], "is a folder"),
        (["absent/new"], "no folder"),
        (["x" * 300], "too long"),
    ],
)
def test_bad_outputs_are_refused_beforehand(old, tmp_path, monkeypatch, names, message):
    monkeypatch.chdir(tmp_path)
    os.symlink("old", "soft")
    os.link("old", "hard")
    with pytest.raises(InputError, match=message):
        check_outputs(names, [old])


def test_checking_good_outputs_leaves_no_trace(old, tmp_path):
    check_outputs([old, None, tmp_path / "new"], [tmp_path / "absent"])
    assert list(tmp_path.iterdir()) == [old]
    assert old.read_bytes() == b"old"
