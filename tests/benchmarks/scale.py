"""Start-up, and very large graphs, as whole processes: python -m tests.benchmarks.scale"""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

import bwbb
from bwbb.formats import write_graph
from tests.reference import ROOT
from tests.search.support import command

SCIPY = """
import sys, scipy.io, scipy.sparse.csgraph as graphs
graphs.reverse_cuthill_mckee(scipy.io.mmread(sys.argv[1]).tocsr(), symmetric_mode=True)
"""


def measure(line, repeats=1, **environment):
    """The median run's seconds, its peak megabytes over all its processes, and its output."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryFile() as output:
            start, peak = time.monotonic(), 0
            process = psutil.Popen(line, stdout=output, env=os.environ | environment)
            while process.poll() is None:
                with suppress(psutil.Error):
                    members = [process, *process.children()]
                    peak = max(peak, sum(member.memory_info().rss for member in members))
                with suppress(subprocess.TimeoutExpired, psutil.TimeoutExpired):
                    process.wait(0.05)
            seconds = time.monotonic() - start
            output.seek(0)
            runs.append((seconds, peak / 1e6, output.read()))
    return sorted(runs)[repeats // 2]


def show(name, seconds, megabytes, output):
    answer = json.loads(output) if output.startswith(b"{") else None
    interval = f"{answer['lower']}..{answer['upper']}" if answer else ""
    print(f"| {name} | {seconds:.2f} | {megabytes:.0f} | {interval} |", flush=True)


def main(limit=60):
    quiet = "--json", "--quiet"
    print("| run | seconds | MB | interval |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        small = command("solve", ROOT / "instances/grid-8-12-shuffled.mtx", *quiet)
        cache = "--cache", f"{folder}/cache.sqlite"
        show("first run", *measure([*small, "--no-cache"], NUMBA_CACHE_DIR=folder))
        measure([*small, *cache])
        show("`--help`", *measure(command("--help"), 5))
        show("small solve", *measure([*small, "--no-cache"], 5))
        show("the same from the cache", *measure([*small, *cache], 5))
        for side in (316, 1000):
            path = Path(folder, f"grid {side}.mtx")
            write_graph(path, bwbb.generate("grid", side, side, shuffle=1).graph, "")
            show(f"{path.stem}, SciPy", *measure([sys.executable, "-c", SCIPY, path], 3))
            line = command("reorder", path, "--method", "rcm", *quiet)
            show(f"{path.stem}, `reorder --method rcm`", *measure(line, 3))
            line = command("solve", path, "--gap", 70, "--no-cache", *quiet)
            show(f"{path.stem}, `solve --gap 70`", *measure(line))
        line = command("solve", path, "--time-limit", limit, *cache, *quiet)
        show(f"{path.stem}, `solve --time-limit {limit}`", *measure(line))


if __name__ == "__main__":
    main(*sys.argv[1:])
