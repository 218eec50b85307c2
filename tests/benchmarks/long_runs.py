"""Measures what long runs promise: python -m tests.benchmarks.long_runs TRIAL GRAPH [OPTIONS]"""

import argparse
import json
import random
import signal
import sqlite3
import subprocess
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path

import psutil

import bwbb
from bwbb.cache import Cache
from bwbb.formats import write_graph
from tests.search.support import command


def start(graph, folder, *options):
    """Start `solve`, or `decide` if the first option is a candidate."""
    write_graph(path := folder / "graph.mtx", graph, "")
    name = "decide" if options and str(options[0]).isdigit() else "solve"
    line = command(name, path, *options, "--cache", folder / "cache.sqlite", "--json", "--quiet")
    return subprocess.Popen(line, stdout=subprocess.PIPE)


def finish(process):
    return json.loads(process.communicate()[0])


def survive_kills(graph, folder, kills, seconds, seed, options=()):
    """Kill a solve at random moments, checking the cache each time, and verify its last run."""
    draw, lower, upper = random.Random(seed), 0, graph.vertices
    for _ in range(kills):
        with start(graph, folder, *options) as process:
            with suppress(subprocess.TimeoutExpired):
                process.wait(draw.uniform(*seconds))
            process.kill()
        faults = []
        with Cache(folder / "cache.sqlite", faults.append) as cache:
            stored = cache.load_bounds(graph)
        with closing(sqlite3.connect(folder / "cache.sqlite")) as database:
            assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        width = graph.vertices if stored.order is None else graph.bandwidth(stored.order)
        assert not faults
        assert lower <= stored.lower <= width <= upper
        lower, upper = stored.lower, width
        print(f"exit {process.returncode} at {lower}..{upper}", flush=True)
    result = finish(start(graph, folder, "--certificate", folder / "proof", *options))
    verdict = bwbb.verify(graph, folder / "proof")
    assert verdict.valid
    assert lower <= verdict.lower == result["lower"] <= verdict.upper == result["upper"] <= upper
    return verdict


def kills(graph, folder, options):
    print(survive_kills(graph, folder, 20, (0.3, 4), seed=0, options=options))


def slices(graph, folder, options):
    """One unbroken run, then four runs of a fifth of its time each, and a fifth to the end."""
    whole = timed(graph, folder / "whole", options)
    parts = [timed(graph, folder / "sliced", options, whole / 5) for _ in range(4)]
    parts.append(timed(graph, folder / "sliced", options))
    print(f"unbroken {whole:.1f} s, in slices {sum(parts):.1f} s, ratio {sum(parts) / whole:.2f}")


def threads(graph, folder, options):
    one, two = (
        timed(graph, folder / str(count), [*options, "--threads", count]) for count in (1, 2)
    )
    print(f"one thread {one:.1f} s, two {two:.1f} s, ratio {one / two:.2f}")


def memory(graph, folder, options):
    """Resident memory of all processes, minute by minute, and the coordinator's load."""
    process = start(graph, folder, *options)
    parent, began, readings = psutil.Process(process.pid), time.monotonic(), []
    with suppress(psutil.NoSuchProcess):
        while process.poll() is None:
            readings.append([member.memory_info().rss for member in [parent, *parent.children()]])
            if len(readings) == 60:
                totals = [sum(reading) / 1e6 for reading in readings]
                load = sum(parent.cpu_times()[:2]) / (time.monotonic() - began)
                print(
                    f"all: mean {sum(totals) / 60:.0f} MB, peak {max(totals):.0f} MB;"
                    f" coordinator: {readings[-1][0] / 1e6:.0f} MB, {load:.1%} of a core",
                    flush=True,
                )
                readings = []
            time.sleep(1)
    print(finish(process) | {"order": "..."})


def cluster(graph, folder, options):
    """What the coordinator and Dask's scheduler, both in this process, spend on each task."""
    from distributed import LocalCluster

    readings = []
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as dask:

        def read(progress):
            if progress.seconds > 20:  # By now the tasks have their full length.
                readings.append((progress.seconds, time.process_time(), dask.scheduler.n_tasks))

        cache = folder / "cache.sqlite"
        bwbb.solve(
            graph, scheduler=dask.scheduler_address, cache=cache, time_limit=40, progress=read
        )
    seconds, cost, tasks = (
        last - first for first, last in zip(readings[0], readings[-1], strict=True)
    )
    print(f"a task takes {2000 * seconds / tasks:.0f} ms and costs {1000 * cost / tasks:.1f} ms")


def timed(graph, folder, options, interrupt_after=None):
    folder.mkdir(exist_ok=True)
    began, process = time.monotonic(), start(graph, folder, *options)
    try:
        process.wait(interrupt_after)
    except subprocess.TimeoutExpired:
        process.send_signal(signal.SIGINT)
    result, seconds = finish(process), time.monotonic() - began
    print(f"{seconds:.1f} s: {result['lower']}..{result['upper']}, {result['lower_reason']}")
    print(result["stats"], flush=True)
    assert interrupt_after or result["status"] in ("optimal", "decided")
    return seconds


def main():
    trials = {trial.__name__: trial for trial in (kills, slices, threads, memory, cluster)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trial", choices=trials)
    parser.add_argument("graph")
    arguments, options = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as folder:
        trials[arguments.trial](bwbb.read(arguments.graph).graph, Path(folder), options)


if __name__ == "__main__":
    main()
