"""Separate orders and profiles, against the figures in `../shared/data`.

python -m tests.benchmarks.orders separate|banded|profile|sloan [SECONDS [NAME...]]
"""

import csv
import sys
import time
from statistics import geometric_mean

import numpy as np
from scipy import sparse
from scipy.linalg import solve_banded
from scipy.sparse.csgraph import reverse_cuthill_mckee

import bwbb
from tests.benchmarks.paper_tables import show
from tests.reference import SHARED

DATA = SHARED / "data"


def rows(index, names):
    listed = csv.DictReader(index.read_text().splitlines())
    return [row for row in listed if not names or name_of(row) in names]


def name_of(row):
    return row["file"].rpartition("/")[2].partition(".")[0]


def separate(seconds, names):
    show("matrix", "one order", "bipartite graph", "`solve --separate`", "ratio", header=True)
    for row in rows(DATA / "unsymmetric/INDEX.csv", names):
        path = DATA / "unsymmetric" / row["file"]
        result = bwbb.solve(path, separate=True, time_limit=seconds, threads=2)
        entries = bwbb.read(path).matrix.in_general_storage()
        offsets = np.argsort(result.column_order)[entries.columns]
        offsets -= np.argsort(result.row_order)[entries.rows]
        assert offsets.max(initial=0) - offsets.min(initial=0) == result.upper
        peers = int(row["same_order"]), int(row["bipartite_solve"])
        yield (ratio := result.upper / min(peers))
        show(name_of(row), *peers, f"{result.lower}..{result.upper}", f"{ratio:.2f}")


def banded(seconds, names):
    """The files are patterns, so the values are random. The ratio is the last time to the first."""
    show("matrix", "SciPy's RCM", "one order", "separate orders", header=True)
    for row in rows(DATA / "unsymmetric/INDEX.csv", names or ["bayer10"]):
        entries = bwbb.read(DATA / "unsymmetric" / row["file"]).matrix
        values = np.random.default_rng(0).uniform(1, 2, len(entries.rows))
        matrix = sparse.csr_array((values, (entries.rows, entries.columns)))
        rcm, options = reverse_cuthill_mckee(matrix), {"time_limit": seconds, "threads": 2}
        one = bwbb.reorder(matrix, **options).order
        apart = bwbb.reorder(matrix, separate=True, **options)
        cells, times = [], []
        for orders in (rcm, rcm), (one, one), (apart.row_order, apart.column_order):
            widths, diagonals = bwbb.band(matrix, *orders)
            start = time.perf_counter()
            solve_banded(widths, diagonals, np.ones(entries.size))
            times.append(time.perf_counter() - start)
            cells.append(f"{sum(widths):,} diagonals, {times[-1]:.2f} s")
        yield times[-1] / times[0]
        show(name_of(row), *cells)


def profile(seconds, names):
    show("graph", "SciPy's RCM", "Boost's Sloan", "`--objective profile`", "ratio", header=True)
    for row in rows(DATA / "profile.csv", names):
        result = bwbb.reorder(
            DATA / row["file"], objective="profile", time_limit=seconds, threads=2
        )
        yield (ratio := result.profile / int(row["boost_sloan"]))
        show(name_of(row), row["scipy_rcm"], row["boost_sloan"], result.profile, f"{ratio:.3f}")


def sloan(_, names):
    """The ratio is that of the profile to Boost's."""
    show("graph", "profile", "ratio", "time over that of `rcm`", header=True)
    for row in rows(DATA / "profile.csv", names):
        graph, seconds = bwbb.read(DATA / row["file"]), {}
        for method in ["rcm", "sloan"] * 3:
            start, result = time.perf_counter(), bwbb.reorder(graph, method=method)
            seconds[method] = min(seconds.get(method, 1e9), time.perf_counter() - start)
        yield (ratio := result.profile / int(row["boost_sloan"]))
        show(
            name_of(row), result.profile, f"{ratio:.3f}", f"{seconds['sloan'] / seconds['rcm']:.1f}"
        )


def main(table, seconds=None, *names):
    default = 10 if table == "separate" else 3
    measure = {"separate": separate, "banded": banded, "profile": profile, "sloan": sloan}[table]
    ratios = list(measure(float(seconds or default), names))
    print(f"\nThe geometric mean is {geometric_mean(ratios):.3f}, and the worst {max(ratios):.3f}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
