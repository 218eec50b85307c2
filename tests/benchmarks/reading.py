"""What reading a large file costs, beside SciPy: python -m tests.benchmarks.reading"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse

import bwbb
from bwbb.formats import write_graph
from tests.benchmarks.paper_tables import show

READERS = {
    "bwbb": "from bwbb import read",
    "SciPy": "import scipy.io\ndef read(path): scipy.io.mmread(path).tocsr()",
}

# The small file loads whatever a reader imports on first use. The peak comes from /proc, because
# the one that getrusage reports is inherited from the parent process.
MEASUREMENT = r"""
import pathlib, re, sys, time
read(sys.argv[1])
start = time.process_time()
read(sys.argv[2])
seconds = time.process_time() - start
print(seconds, re.search(r"VmHWM:\s+(\d+) kB", pathlib.Path("/proc/self/status").read_text())[1])
"""


def write_real(path, graph):
    matrix = scipy.sparse.coo_array(graph.matrix() + scipy.sparse.identity(graph.vertices))
    matrix.data = np.random.default_rng(0).random(matrix.nnz)
    scipy.io.mmwrite(path, matrix, symmetry="general", precision=17)


def write_edge_list(path, graph):
    np.savetxt(path, np.transpose(graph.edge_ends()) + 1, "%d")


def write_dimacs(path, graph):
    header = f"p edge {graph.vertices} {graph.edges}"
    np.savetxt(path, np.transpose(graph.edge_ends()) + 1, "e %d %d", header=header, comments="")


def write_metis(path, graph):
    with open(path, "w") as file:
        print(graph.vertices, graph.edges, file=file)
        for neighbours in graph.matrix().tolil().rows:
            print(*(neighbour + 1 for neighbour in neighbours), file=file)


def measure(reader, small, large):
    """The CPU seconds and peak memory of the median of three fresh processes."""
    line = [sys.executable, "-c", READERS[reader] + MEASUREMENT, small, large]
    runs = sorted(tuple(map(float, subprocess.check_output(line).split())) for _ in range(3))
    seconds, kibibytes = runs[1]
    return f"{seconds:.2f} s, {kibibytes * 1024 / 1e6:.0f} MB"


def main():
    files = [
        ("Matrix Market, pattern", ".mtx", write_graph, 316),
        ("Matrix Market, pattern", ".mtx", write_graph, 1000),
        ("Matrix Market, real", ".mtx", write_real, 1000),
        ("edge list", ".edges", write_edge_list, 1000),
        ("METIS", ".graph", write_metis, 1000),
        ("DIMACS", ".col", write_dimacs, 1000),
    ]
    show("file", "grid", "bwbb", "SciPy", header=True)
    for name, suffix, write, side in files:
        with tempfile.TemporaryDirectory() as folder:
            small, large = Path(folder, f"small{suffix}"), Path(folder, f"large{suffix}")
            write(small, bwbb.generate("grid", 5, 5, shuffle=1).graph)
            write(large, graph := bwbb.generate("grid", side, side, shuffle=1).graph)
            assert (bwbb.read(large).graph.matrix() != graph.matrix()).nnz == 0
            peer = measure("SciPy", small, large) if suffix == ".mtx" else ""
            show(name, side, measure("bwbb", small, large), peer)


if __name__ == "__main__":
    main()
