"""Reproduces the paper's tables as Markdown, with CPU seconds on one thread.

    python -m tests.benchmarks.paper_tables TABLE [GRAPH ...]

Exits with status 1 if a row or cell falls short of the paper's.
"""

import argparse
import csv
import sys
import time

from bwbb.graphs.families import generate
from bwbb.graphs.graph import Graph
from tests.reference import SHARED
from tests.sdp.support import bound, relax

# (side, sizes, upper, lower) in the paper. Its labelling is unknown, so these cannot fall short.
TORUS_PATH = [
    (7, "14 10 10 15", 5, "0.87"),
    (7, "13 11 11 14", 3, ""),
    (7, "8 11 11 11 8", 2, "0.18"),
    (7, "6 12 12 12 7", 1, ""),
    (7, "2 11 11 11 11 3", 3, "0.07"),
    (8, "21 11 11 21", 7, "0.76"),
    (8, "20 12 12 20", 5, ""),
    (8, "14 12 12 12 14", 6, "0.64"),
    (8, "12 13 13 13 13", 3, ""),
    (8, "8 12 12 12 12 8", 6, "0.35"),
    (8, "6 13 13 13 13 6", 3, ""),
    (9, "28 12 12 29", 10, "0.96"),
    (9, "27 13 13 28", 7, ""),
    (9, "21 13 13 13 21", 8, "1.12"),
    (9, "19 14 14 14 20", 6, ""),
    (9, "14 13 13 13 13 15", 10, "1.34"),
    (9, "12 14 14 14 14 13", 7, ""),
    (10, "37 13 13 37", 11, "0.64"),
    (10, "36 14 14 36", 9, ""),
    (10, "29 14 14 14 29", 11, "1.20"),
    (10, "27 15 15 15 28", 9, ""),
    (10, "22 14 14 14 14 22", 11, "1.64"),
    (10, "20 15 15 15 15 20", 9, ""),
]


def read_rows(name):
    with (SHARED / "paper" / name).open() as file:
        return list(csv.DictReader(file))


def named_graph(name):
    """A family member such as "torus 7", or a file of the shared data such as "paper/nos4"."""
    if " " in name:
        family, *arguments = name.split()
        return generate(family, [int(argument) for argument in arguments])
    from scipy.io import mmread

    matrix = mmread(SHARED / "data" / f"{name}.mtx")
    return Graph.from_edges(matrix.shape[0], matrix.row, matrix.col)


def timed(function, *arguments, **keywords):
    began = time.process_time()
    return function(*arguments, **keywords), time.process_time() - began


def show(*cells, header=False):
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    if header:
        print("|---" * len(cells) + "|")


def partition_rows(family, chosen):
    if family == "torus-path":
        rows = [(f"{family} {side}", sizes, 1, *paper) for side, sizes, *paper in TORUS_PATH]
    else:
        rows = [
            (row["graph"], row["sizes"], int(row["r"]), int(row["paper_upper"]), row["paper_lower"])
            for row in read_rows("tables.csv")
            if row["graph"].startswith(family)
        ]
    titles = "graph,sizes,r,upper,paper,lower,paper,bandwidth ≥,iterations,seconds"
    show(*titles.split(","), header=True)
    for name, sizes, reach, upper, lower in rows:
        if chosen and name not in chosen:
            continue
        numbers = [int(size) for size in sizes.split()]
        result, seconds = timed(relax, named_graph(name), numbers, reach, solver="admm")
        ours = f"{int(result.lower * 1000) / 1000:.3f}" if result.lower else "0"
        values = (result.upper, upper, ours, lower or "-", result.bandwidth_lower or "-")
        iterations = f"{result.iterations}{'' if result.converged else ' (limit)'}"
        show(name, sizes.replace(" ", ","), reach, *values, iterations, f"{seconds:.1f}")
        matches = result.upper <= upper and result.lower >= float(lower or 0) - 0.02
        yield matches or family == "torus-path"


def application_cells(chosen):
    show("graph", "n", *(f"k={blocks}" for blocks in range(3, 7)), "`--distances`", header=True)
    for row in read_rows("graphs.csv"):
        if chosen and row["name"] not in chosen:
            continue
        graph = named_graph(f"paper/{row['name']}")
        cells, spaced = [], []
        for blocks in range(3, 7):
            reach = 2 if blocks == 6 and row["name"] in ("adjnoun", "football") else 1
            result = bound(graph, blocks, reach, solver="admm")
            spaced.append(bound(graph, blocks, reach, solver="admm", distances=True).lower)
            paper = int(row[f"paper_lower_k{blocks}"])
            cells.append(f"{result.lower} ({paper})")
            yield spaced[-1] >= result.lower >= paper
        show(row["name"], graph.vertices, *cells, ", ".join(map(str, spaced)))


def assignment_cell():
    result, seconds = timed(bound, named_graph("hypercube 5"), 32, solver="admm")
    show("graph", "k", "bandwidth ≥", "paper", "seconds", header=True)
    show("hypercube 5", 32, result.lower, 11, f"{seconds:.1f}")
    yield result.lower >= 11


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["torus", "torus-path", "hypercube", "graphs", "qap"])
    parser.add_argument("graphs", nargs="*", help='only these, such as "torus 7" or nos4')
    arguments = parser.parse_args()
    bound(named_graph("torus 4"), 3, solver="admm")  # Keeps imports out of the first time.
    if arguments.table == "graphs":
        verdicts = application_cells(arguments.graphs)
    elif arguments.table == "qap":
        verdicts = assignment_cell()
    else:
        verdicts = partition_rows(arguments.table, arguments.graphs)
    if misses := list(verdicts).count(False):
        sys.exit(f"{misses} fall short of the paper")


if __name__ == "__main__":
    main()
