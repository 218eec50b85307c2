import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from bwbb.cache import Cache
from bwbb.cache.schema import APPLICATION_ID, MIGRATIONS
from tests.cache.support import (
    EVERYTHING,
    GRAPH,
    load_everything,
    quiet,
    save_everything,
    snapshot,
    sql,
)


def add_a_column(database):
    database.table("graphs").add_column("note", str)


@pytest.fixture
def release():
    """Call it with a migration to play the next release, and without one to go back."""
    current = list(MIGRATIONS)

    def play(*migrations):
        MIGRATIONS[:] = [*current, *migrations]

    yield play
    play()


def test_a_new_file_is_stamped(filled):
    assert sql(filled, "PRAGMA application_id") == [(APPLICATION_ID,)]
    assert sql(filled, "PRAGMA user_version") == [(len(MIGRATIONS),)]
    assert sql(filled, "PRAGMA journal_mode") == [("wal",)]


def test_a_cache_of_schema_1_still_loads(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(Path(__file__).with_name("schema-1.sql").read_text())
    with quiet(path) as cache:
        assert load_everything(cache) == EVERYTHING


@pytest.mark.parametrize("begun", [False, True])
def test_an_empty_or_half_made_file_becomes_a_cache(path, begun):
    path.touch()
    if begun:
        sql(path, "PRAGMA auto_vacuum = INCREMENTAL")
    with quiet(path) as cache:
        save_everything(cache)
        assert load_everything(cache) == EVERYTHING


def test_the_next_release_migrates_once_and_keeps_the_data(filled, release):
    release(add_a_column)
    for _ in range(2):
        with quiet(filled) as cache:
            assert load_everything(cache) == EVERYTHING
    assert sql(filled, "SELECT name, note FROM graphs") == [("star.mtx", None)]
    assert sql(filled, "PRAGMA user_version") == [(len(MIGRATIONS),)]


def test_a_failed_migration_changes_nothing(filled, release):
    before, warnings = snapshot(filled.parent), []
    release(add_a_column, add_a_column)
    with Cache(filled, warnings.append) as cache:
        save_everything(cache)
    assert len(warnings) == 1 and snapshot(filled.parent) == before


def test_a_running_solve_stops_writing_when_a_newer_release_migrates(filled, release):
    warnings = []
    with Cache(filled, warnings.append) as old:
        old.load_bounds(GRAPH)
        release(add_a_column)
        with quiet(filled) as new:
            new.load_bounds(GRAPH)
        release()
        old.save_lower(GRAPH, 9, "late", None)
    assert len(warnings) == 1 and "newer bwbb" in warnings[0]
    assert sql(filled, "SELECT lower FROM lower_bounds") == [(8,)]


def test_a_cache_of_schema_1_is_read_where_it_cannot_be_migrated(path, monkeypatch):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(Path(__file__).with_name("schema-1.sql").read_text())
    monkeypatch.setattr("os.access", lambda *_: False)
    warnings = []
    with Cache(path, warnings.append) as cache:
        assert load_everything(cache) == EVERYTHING
    assert sql(path, "PRAGMA user_version") == [(1,)]
