import os
import random
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from bwbb.cache import Cache, describe_graph, list_graphs, opening, prune_to_size, rows, session
from bwbb.errors import InputError
from tests.cache.support import (
    EVERYTHING,
    GRAPH,
    NOTHING,
    bulk,
    load_everything,
    quiet,
    run,
    save_everything,
    snapshot,
    sql,
    star,
    star_order,
)

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX users and limits")


def solve(path):
    """Use the cache as a solve does. Return what it held, and the warnings."""
    warnings = []
    with Cache(path, warnings.append) as cache:
        found = load_everything(cache)
        save_everything(cache)
        cache.drop_trees(GRAPH)
    return found, warnings


def assert_one(warnings, path, cause):
    assert len(warnings) == 1 and str(path) in warnings[0] and cause in warnings[0], warnings


def assert_refused(path, cause):
    before = snapshot(path.parent)
    found, warnings = solve(path)
    assert found == NOTHING
    assert_one(warnings, path, cause)
    for command in (list_graphs, lambda path: prune_to_size(path, 0)):
        with pytest.raises(InputError, match=cause):
            command(path)
    after = snapshot(path.parent)
    assert after.keys() == before.keys()
    assert all(after[name] == before[name] for name in before if not name.endswith("-shm"))


@pytest.mark.parametrize("content", [b"x", b"notes\n" * 999, b"SQLite format 3\0", bytes(4096)])
def test_other_files_are_untouched(path, content):
    path.write_bytes(content)
    assert_refused(path, "not a bwbb cache")


@pytest.mark.parametrize("mode", ["delete", "wal"])
@pytest.mark.parametrize("statement", ["CREATE TABLE graphs (a)", "PRAGMA application_id = 7"])
def test_other_databases_are_untouched(path, mode, statement):
    sql(path, f"PRAGMA journal_mode = {mode}")
    sql(path, statement)
    assert_refused(path, "not a bwbb cache")


def test_a_newer_schema_is_untouched(filled):
    sql(filled, "PRAGMA user_version = 99")
    assert_refused(filled, "newer bwbb")


@pytest.mark.parametrize("ours", [False, True])
def test_the_log_of_a_crashed_stranger_is_not_recovered(tmp_path, path, ours):
    if ours:
        solve(path)
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(
            "PRAGMA auto_vacuum = 2; PRAGMA journal_mode = wal; PRAGMA user_version = 99"
        )
        crashed = shutil.copytree(tmp_path, tmp_path / "crashed")
    assert_refused(crashed / path.name, "newer bwbb" if ours else "not a bwbb cache")


def test_paths_that_cannot_hold_a_cache(filled):
    for path in (filled.parent, filled / "below-a-file", filled.with_name("x" * 300)):
        found, warnings = solve(path)
        assert found == NOTHING
        assert_one(warnings, path, "going on without it")


def test_a_truncated_cache_is_untouched(filled):
    os.truncate(filled, 9000)
    assert_refused(filled, "damaged")


@pytest.mark.parametrize(
    ("change", "lost"),
    [
        ("lower_bounds SET lower = 9", ["lower"]),
        ("lower_bounds SET reason = CAST(x'ff' AS TEXT)", ["lower"]),
        ("lower_bounds SET witness = NULL", ["lower"]),
        ("orders SET upper = 4", ["order"]),
        ("orders SET ordering = x'00'", ["order"]),
        ("relaxations SET lower = 99", ["relaxation"]),
        ("relaxations SET record = '{}'", ["relaxation"]),
        ("steps SET outline = x''", ["step", "evidence"]),
        ("steps SET evidence = NULL", ["step", "evidence"]),
        ("efforts SET work = 99", ["efforts"]),
        ("evidence SET data = x'00' WHERE tree NOT NULL", ["step", "evidence"]),
        ("evidence SET data = 5 WHERE tree IS NULL", ["relaxation"]),
    ],
)
@pytest.mark.parametrize("load_first", [False, True])
def test_a_changed_row_is_a_miss_and_blocks_no_write(filled, change, lost, load_first):
    sql(filled, f"UPDATE {change}")
    if load_first:
        found, warnings = solve(filled)
        bare = {"step": (b"outline", False), "relaxation": ({"rounds": 3}, None)}
        left = bare if change.startswith("evidence") else {}
        assert found == EVERYTHING | {name: left.get(name) for name in lost}
        assert_one(warnings, filled, "checksum")
    else:
        with Cache(filled, lambda warning: None) as cache:
            save_everything(cache)
    assert solve(filled) == (EVERYTHING, [])


def test_checksums_cover_the_key(filled):
    sql(filled, "UPDATE steps SET candidate = 9")
    sql(filled, "UPDATE relaxations SET reach = 2")
    warnings = []
    with Cache(filled, warnings.append) as cache:
        assert cache.load_step(GRAPH, 9, "proof", b"node") is None
        assert cache.load_relaxation(GRAPH, (7, 7, 7), 2, "admm") is None
        sql(filled, "UPDATE graphs SET digest = ?", star(19).digest)
        assert cache.load_bounds(star(19)).lower == 0
    assert_one(warnings, filled, "checksum")


@pytest.mark.parametrize("ordering", [bytes(84), b"odd", np.arange(21, dtype="<i4").tobytes()])
def test_an_order_is_checked_even_under_a_good_checksum(filled, ordering):
    sealed = rows.checksum("orders", GRAPH.digest, 10, ordering)
    sql(filled, "UPDATE orders SET upper = 10, ordering = ?, checksum = ?", ordering, sealed)
    found, warnings = solve(filled)
    assert found == EVERYTHING | {"order": None}
    assert_one(warnings, filled, "order does not fit")
    assert solve(filled) == (EVERYTHING, [])


def test_a_lower_bound_above_the_order_is_distrusted(filled):
    with quiet(filled) as cache:
        cache.save_lower(GRAPH, 13, "a mistake", None)
        cache.drop_trees(GRAPH)
    assert list_graphs(filled)[0]["lower"] == 0
    found, warnings = solve(filled)
    assert found == EVERYTHING | {"lower": None}
    assert_one(warnings, filled, "lower bound 13")
    assert solve(filled) == (EVERYTHING, [])


def flip_bits(path, seeds):
    sound = path.read_bytes()
    occupied = [place for place, byte in enumerate(sound) if byte or place < 100]
    allowed = {name: [value, None] for name, value in EVERYTHING.items()}
    allowed["step"].append((b"outline", False))
    allowed["relaxation"].append(({"rounds": 3}, None))
    noticed = 0
    for seed in seeds:
        draw, damaged = random.Random(seed), bytearray(sound)
        for place in draw.sample(occupied, draw.randint(1, 4)):
            damaged[place] ^= 1 << draw.randrange(8)
        copy = path.with_name(f"{seed}.sqlite")
        copy.write_bytes(damaged)
        found, warnings = solve(copy)
        assert all(found[name] in allowed[name] for name in found), seed
        noticed += bool(warnings)
        try:
            assert describe_graph(copy, GRAPH)["lower"] in (0, 8), seed
            prune_to_size(copy, 0)
        except InputError:
            pass
        copy.unlink()
    return noticed


def test_flipped_bits_never_raise_or_give_a_wrong_answer(filled):
    assert flip_bits(filled, range(150)) > 50


@pytest.fixture
def naps(monkeypatch):
    """A clock that only sleeping moves, and the list of sleeps."""
    taken = []

    class Clock:
        sleep = taken.append

        @staticmethod
        def monotonic():
            return sum(taken)

    monkeypatch.setattr(session, "time", Clock)
    return taken


@pytest.mark.parametrize(("mode", "held"), [("NORMAL", EVERYTHING), ("EXCLUSIVE", NOTHING)])
def test_a_lock_held_for_good_costs_little_in_all(filled, naps, mode, held):
    warnings = []
    with closing(sqlite3.connect(filled)) as holder:
        holder.executescript(f"PRAGMA locking_mode = {mode}; BEGIN IMMEDIATE")
        with Cache(filled, warnings.append) as cache:
            for _ in range(20):
                save_everything(cache)
                assert load_everything(cache) == held
    assert_one(warnings, filled, "locked")
    assert sum(naps) < 0.8


def test_writes_land_once_the_lock_is_free(path, naps, monkeypatch):
    monkeypatch.setattr(session, "_BACKLOG_WRITES", 10)
    warnings = []
    with Cache(path, warnings.append) as cache:
        cache.load_bounds(GRAPH)
        with closing(sqlite3.connect(path)) as holder:
            holder.execute("BEGIN IMMEDIATE")
            save_everything(cache)
            assert not warnings
            for number in range(20):
                cache.save_step(GRAPH, 9, "open", bytes([number]), b"", None)
            cache.save_order(GRAPH, star_order(20, 11))
    assert_one(warnings, path, "locked")
    assert solve(path) == (EVERYTHING | {"order": star_order(20, 11)}, [])
    assert sql(path, "SELECT count(*) FROM steps WHERE tree = 'open'") == [(7,)]


@pytest.mark.parametrize("time_left", [False, True])
def test_closing_saves_a_step_with_or_without_its_bulk(filled, naps, monkeypatch, time_left):
    monkeypatch.setattr(session, "_CLOSE_BULK", 1 if time_left else -1)
    warnings = []
    with Cache(filled, warnings.append) as cache, closing(sqlite3.connect(filled)) as holder:
        holder.execute("BEGIN IMMEDIATE")
        cache.save_step(GRAPH, 9, "open", b"", b"outline", bytes(10**7))
    assert sum(naps) < 2.1 and bool(warnings) != time_left
    with quiet(filled) as cache:
        assert cache.load_step(GRAPH, 9, "open", b"") == (b"outline", time_left)


def test_an_idle_reader_cannot_make_the_log_grow(filled, naps, monkeypatch):
    monkeypatch.setattr(opening, "LOG_LIMIT", 10**6)
    with quiet(filled) as cache, closing(sqlite3.connect(filled)) as reader:
        reader.executescript("BEGIN; SELECT * FROM graphs")
        for number in range(50):
            cache.save_step(GRAPH, 9, "open", bytes([number]), b"", bulk(number, 10**5))
        cache.save_lower(GRAPH, 9, "urgent", None)
        assert opening.log_of(filled).stat().st_size < 1.3 * 10**6
        assert cache.load_bounds(GRAPH).lower == 9
    assert list_graphs(filled)[0]["steps"] == 51


def test_ctrl_c_in_a_write_loses_nothing(path, monkeypatch):
    def interrupt(*arguments):
        monkeypatch.undo()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), quiet(path) as cache:
        monkeypatch.setattr(rows.Table, "merge", interrupt)
        cache.save_lower(GRAPH, 8, "a search", None)
    assert list_graphs(path)[0]["lower"] == 8


def read_without_rights(name):
    import sqlite_utils  # noqa: F401  The next user may not be able to read the installation.

    if os.getuid() == 0:
        os.setuid(65534)
    found, warnings = solve(name)
    assert found == EVERYTHING
    assert_one(warnings, name, "read-only")
    assert list_graphs(name)[0]["lower"] == 8
    with pytest.raises(InputError, match="read-only"):
        prune_to_size(name, 0)


@posix
@pytest.mark.parametrize(("file_mode", "folder_mode"), [(0o444, 0o777), (0o666, 0o555)])
def test_a_read_only_cache_is_still_read(filled, file_mode, folder_mode):
    with tempfile.TemporaryDirectory() as name:  # Only their owner may enter pytest's folders.
        folder = Path(name)
        path = Path(shutil.copy(filled, folder))
        path.chmod(file_mode)
        folder.chmod(folder_mode)
        before = snapshot(folder)
        run(read_without_rights, str(path))
        assert snapshot(folder) == before


def write_without_room(name, room):
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
    warnings = []
    with Cache(name, warnings.append) as cache:
        cache.save_step(GRAPH, 9, "open", b"", b"outline", bulk(0, 10**7))
        cache.save_lower(GRAPH, 9, "small", None)
        assert cache.load_evidence(GRAPH, 7, "proof", b"node") == EVERYTHING["evidence"]
    assert_one(warnings, name, "full")


@posix
@pytest.mark.parametrize(("room", "lower"), [(0, 8), (10**6, 9)])
def test_a_full_disk_keeps_what_fits(filled, room, lower):
    run(write_without_room, str(filled), room)
    assert sql(filled, "PRAGMA integrity_check") == [("ok",)]
    with quiet(filled) as cache:
        assert cache.load_bounds(GRAPH).lower == lower
        assert cache.load_evidence(GRAPH, 9, "open", b"") is None
