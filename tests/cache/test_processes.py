import itertools
import os
import random
import sys
import time
from contextlib import ExitStack

import pytest

from bwbb.cache import evidence, list_graphs
from tests.cache.support import bulk, quiet, run, sql, star, star_order, start

COMMON = star(400)
LARGE = star(5000)
ROUNDS = 25


def write_together(worker):
    evidence.PART_BYTES = 2000
    print("ready", flush=True)
    for line in sys.stdin:
        with quiet(line.strip()) as cache:
            for number in range(worker, 4 * ROUNDS, 4):
                cache.load_bounds(COMMON)
                cache.save_lower(COMMON, number + 1, f"by {worker}", None)
                cache.save_order(COMMON, star_order(400, 400 - number))
                cache.save_lower(star(number + 1), 1, "an edge", None)
                cache.save_step(COMMON, 200, "own", bytes([number]), b"", bulk(number, 5000))
                contested = (COMMON, 200, "contested", bytes([number // 4]))
                cache.save_step(*contested, bytes([worker]), bulk(worker, 5000))
        print("done", flush=True)


def test_four_processes_create_and_fill_one_cache(tmp_path):
    with ExitStack() as stack:
        children = [stack.enter_context(start(write_together, worker)) for worker in range(4)]
        assert [child.stdout.readline() for child in children] == ["ready\n"] * 4
        for attempt in range(4):
            path = tmp_path / str(attempt) / "cache.sqlite"
            for child in children:
                print(path, file=child.stdin, flush=True)
            assert [child.stdout.readline() for child in children] == ["done\n"] * 4
            with quiet(path) as cache:
                bounds = cache.load_bounds(COMMON)
                assert (bounds.lower, COMMON.bandwidth(bounds.order)) == (100, 301)
                for number in range(4 * ROUNDS):
                    found = cache.load_evidence(COMMON, 200, "own", bytes([number]))
                    assert found == (b"", bulk(number, 5000))
                    key = (COMMON, 200, "contested", bytes([number // 4]))
                    outline, data = cache.load_evidence(*key)
                    assert data == bulk(outline[0], 5000)
            assert len(list_graphs(path)) == 4 * ROUNDS + 1
            assert sql(path, "SELECT count(*) FROM evidence") == [(3 * 5 * ROUNDS,)]


def raise_lower(name, lower):
    with quiet(name) as cache:
        cache.save_lower(COMMON, lower, "elsewhere", None)


def test_a_second_cache_in_one_process_leaves_the_first_its_locks(path):
    with quiet(path) as cache:
        cache.save_lower(COMMON, 1, "here", None)
        raise_lower(path, 2)
        run(raise_lower, str(path), 3)  # Were it to think itself alone, it would delete the log.
        assert path.with_name(f"{path.name}-wal").exists()
        assert cache.load_bounds(COMMON).lower == 3


def write_until_killed():
    """Fork a writer for each line, kill it after that many seconds, and say what it had saved."""
    import sqlite_utils  # noqa: F401  Or most kills would fall in the import.

    evidence.PART_BYTES = 50_000
    for line in sys.stdin:
        delay, name = line.strip().split(maxsplit=1)
        receive, send = os.pipe()
        if not (writer := os.fork()):
            with quiet(name) as cache:
                for number in itertools.count(cache.load_bounds(LARGE).lower + 1):
                    cache.save_step(LARGE, number, "t", b"", b"%d" % number, bulk(number, 200_000))
                    cache.save_lower(LARGE, number, "a search", None)
                    os.write(send, b"%d " % number)
        os.close(send)
        time.sleep(float(delay))
        os.kill(writer, 9)
        assert os.waitpid(writer, 0)[1] == 9
        with open(receive) as saved:
            print(max(map(int, saved.read().split()), default=0), flush=True)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_kill_9_at_any_moment(tmp_path):
    draw = random.Random(0)
    with start(write_until_killed) as parent:

        def kill_after(delay, path):
            print(delay, path, file=parent.stdin, flush=True)
            return int(parent.stdout.readline())

        for attempt in range(12):
            path, lower = tmp_path / f"{attempt}.sqlite", 0
            for longest in (0.03, 0.1):  # The first kill falls in or near the file's creation.
                lower = max(lower, kill_after(draw.uniform(0, longest), path))
            while not lower:
                lower = kill_after(0.2, path)
            with quiet(path) as cache:
                assert cache.load_bounds(LARGE).lower >= lower
                for number in range(1, lower + 3):
                    found = cache.load_evidence(LARGE, number, "t", b"")
                    if number <= lower or cache.load_step(LARGE, number, "t", b""):
                        assert found == (b"%d" % number, bulk(number, 200_000))
            assert sql(path, "PRAGMA integrity_check") == [("ok",)]
            path.unlink()
