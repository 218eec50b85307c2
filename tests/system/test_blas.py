import threading

import pytest
import scipy.linalg  # noqa: F401  It has a BLAS of its own.
from threadpoolctl import threadpool_info, threadpool_limits

import bwbb
from bwbb.parameters.sdp import MIN_THREADED_ORDER
from bwbb.sdp.admm import threads
from bwbb.sdp.admm.face import Face


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def three_threads():
    with threadpool_limits(3):
        yield


def test_overlapping_solves_give_the_callers_threads_back():
    graph = bwbb.generate("cycle", 5)
    first_in, second_in, first_out = (threading.Event() for _ in range(3))

    def first():
        bwbb.solve(graph, progress=lambda _: (first_in.set(), second_in.wait()))
        first_out.set()

    def meanwhile(_):
        second_in.set()
        first_out.wait()
        seen.append(blas_threads())

    seen = []
    (thread := threading.Thread(target=first)).start()
    first_in.wait()
    bwbb.solve(graph, progress=meanwhile)
    thread.join()
    assert seen[0] == {1}
    assert blas_threads() == {3}


def test_a_small_relaxation_takes_one_thread(monkeypatch):
    seen, project = set(), Face.project

    def watched(*arguments):
        seen.update(blas_threads())
        return project(*arguments)

    monkeypatch.setattr(Face, "project", watched)
    bwbb.relax(bwbb.generate("torus", 4), [6, 4, 6], threads=2, iterations=3)
    assert seen == {1}


def test_a_large_one_takes_more_for_as_long_as_they_are_faster(monkeypatch):
    ticks = iter([0, 10, 10, 16, 16, 22, 22, 40, 40, 50])
    monkeypatch.setattr(threads.time, "perf_counter", lambda: next(ticks))
    chooser, seen = threads.Threads(2, MIN_THREADED_ORDER), []
    for _ in range(5):
        chooser.run(lambda: seen.extend(blas_threads()) or 1)
    assert seen == [1, 2, 2, 2, 1]
