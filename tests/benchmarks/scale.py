"""Very large graphs and decks, as whole processes: python -m tests.benchmarks.scale"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

import bwbb
from bwbb.formats import write_graph
from tests.search.support import command

SCIPY = """
import sys, scipy.io, scipy.sparse.csgraph as graphs
graphs.reverse_cuthill_mckee(scipy.io.mmread(sys.argv[1]).tocsr(), symmetric_mode=True)
"""


def measure(line, repeats=1):
    """The median run's seconds, its peak megabytes over all its processes, and its output."""
    runs = []
    for _ in range(repeats):
        with tempfile.TemporaryFile() as output:
            start, peak = time.monotonic(), 0
            process = psutil.Popen(line, stdout=output)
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


def write_deck(path, side):
    """A cube of bricks, whose nodes have shuffled numbers."""
    numbers = np.random.default_rng(0).permutation(side**3).reshape((side,) * 3) + 1
    corners = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
    bricks = [
        numbers[x:, y:, z:][: side - 1, : side - 1, : side - 1].ravel() for x, y, z in corners
    ]
    nodes = np.column_stack([numbers.ravel(), *np.indices(numbers.shape).reshape(3, -1)])
    with open(path, "w") as file:
        np.savetxt(file, nodes, "%d", ", ", header="*NODE", comments="")
        elements = np.column_stack([np.arange(len(bricks[0])) + 1, *bricks])
        np.savetxt(file, elements, "%d", ", ", header="*ELEMENT, TYPE=C3D8", comments="")
        file.write(f"*NSET, NSET=ALL, GENERATE\n1, {side**3}\n")


def main(limit=60):
    quiet = "--json", "--quiet"
    print("| run | seconds | MB | interval |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        cache = "--cache", f"{folder}/cache.sqlite"
        for side in (50, 100):
            write_deck(deck := Path(folder, "cube.inp"), side)
            line = command(
                "reorder", deck, "--method", "rcm", "--mesh", f"{folder}/new.inp", *quiet
            )
            show(f"deck of {side**3:,} nodes, `reorder --method rcm --mesh`", *measure(line))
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
