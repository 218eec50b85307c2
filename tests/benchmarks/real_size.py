"""The large matrices beside SciPy's RCM: python -m tests.benchmarks.real_size [SECONDS [GRAPH...]]

Graphs of over 10,000 vertices get half as long again, and 5 s of `reorder` too.
"""

import csv
import json
import sys
import tempfile
from statistics import geometric_mean

import bwbb
from tests.benchmarks.paper_tables import show
from tests.benchmarks.runs import run_rcm
from tests.benchmarks.scale import measure
from tests.reference import SHARED
from tests.search.support import command

FOLDER = SHARED / "data/large"


def run(*arguments):
    seconds, megabytes, output = measure(command(*arguments, "--json", "--quiet"))
    return json.loads(output), seconds, megabytes


def main(limit=20, *chosen):
    titles = "graph,vertices,SciPy RCM,`gps`,`reorder` 5 s,`solve`,ratio,MB,`verify` (s)"
    show(*titles.split(","), header=True)
    ratios = []
    for row in csv.DictReader((FOLDER / "INDEX.csv").read_text().splitlines()):
        path, name, huge = (
            FOLDER / row["file"],
            row["file"].split(".")[0],
            int(row["vertices"]) > 10_000,
        )
        if chosen and name not in chosen:
            continue
        graph = bwbb.read(path).graph
        widths = [run_rcm(graph).upper, bwbb.reorder(graph, method="gps").upper]
        widths.append(run("reorder", path, "--time-limit", 5)[0]["upper"] if huge else "")
        with tempfile.TemporaryDirectory() as folder:
            options = "--cache", f"{folder}/cache", "--certificate", f"{folder}/proof", "--no-check"
            seconds = float(limit) * (1.5 if huge else 1)
            answer, _, megabytes = run("solve", path, "--time-limit", seconds, *options)
            verdict, checking, _ = run("verify", path, f"{folder}/proof")
        lower, upper = answer["lower"], answer["upper"]
        assert (verdict["lower"], verdict["upper"]) == (lower, upper), verdict
        ratios += [upper / lower] * huge
        costs = f"{upper / lower:.2f}", f"{megabytes:.0f}", f"{checking:.1f}"
        show(name, f"{graph.vertices:,}", *widths, f"{lower}..{upper}", *costs)
    if ratios:
        print(f"Geometric mean over 10,000 vertices: {geometric_mean(ratios):.3f}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
