"""Measures the SDP as Markdown tables, with CPU seconds on one thread.

python -m tests.benchmarks.sdp_speed sign|scs|triangles|picture|iteration
"""

import argparse
import math
import subprocess
import sys

import numpy as np
from scipy import sparse

from bwbb.model.dual_bytes import NO_TRIANGLES, encode
from bwbb.model.partition import Partition
from bwbb.model.relaxation import Relaxation, bordered
from bwbb.sdp.mosek.constraints import ExplicitModel, stack
from bwbb.sdp.rigorous import MARGIN, proven_bound
from bwbb.sdp.solver import Solver
from bwbb.system import blas
from tests.benchmarks.paper_tables import named_graph, show, timed
from tests.reference import ROOT
from tests.sdp.support import relax

# (graph, candidate, blocks)
SMALL = [
    ("hypercube 5", 9, 4),
    ("torus 7", 9, 5),
    ("paper/dolphins", 10, 5),
    ("dense/regular-100-20", 55, 3),
]
LARGE = [
    ("torus 10", 13, 6),
    ("hypercube 7", 32, 5),
    ("dense/regular-200-30", 116, 3),
    ("hb/west0381", 119, 4),
]
# The last candidate that the plain relaxation refutes.
THRESHOLDS = [
    ("hypercube 5", 9, 4),
    ("torus 7", 9, 5),
    ("paper/dolphins", 10, 5),
    ("dense/regular-100-20", 55, 3),
]


def root(name, candidate, blocks):
    graph = named_graph(name)
    return Relaxation(graph, Partition.cyclic(graph.vertices, candidate, blocks, 1))


def decide(relaxation, **options):
    return Solver(relaxation, "admm", **options).advance(math.inf)


def sign():
    titles = "graph,K,k,order,iterations,seconds,work,dual (kB),check (s)"
    show(*titles.split(","), header=True)
    for case in SMALL + LARGE:
        relaxation = root(*case)
        outcome, seconds = timed(decide, relaxation)
        checking = timed(proven_bound, relaxation, outcome.dual, outcome.bound)[1]
        cost = (
            outcome.iterations,
            f"{seconds:.2f}",
            round(outcome.work),
            len(outcome.dual) // 1000,
        )
        show(*case, relaxation.order, *cost, f"{checking:.2f}")


ITERATION = """
import math, sys, time
from threadpoolctl import threadpool_limits
from bwbb.sdp.solver import Solver
from tests.benchmarks.sdp_speed import root
solver = Solver(root(sys.argv[1], *map(int, sys.argv[2:4])), "admm")
with threadpool_limits(1):
    for count in map(int, sys.argv[4:]):
        start = time.process_time()
        for _ in range(count):
            solver.advance(math.inf, iterations=1)
print((time.process_time() - start) / count)
"""


def iteration(before):
    """Iterations that seek the sign, after a few to warm up, here and in another checkout."""
    show("graph", "order", "before (s)", "now (s)", "times faster", header=True)
    for case in ("hb/str_0", 97, 5), ("hb/west0479", 101, 6):
        each = []
        for checkout, counts in (before, (2, 5)), (ROOT, (25, 20)):
            line = [sys.executable, "-c", ITERATION, *map(str, case + counts)]
            each.append(float(subprocess.check_output(line, cwd=checkout)))
        times = (f"{seconds:.3f}" for seconds in each)
        show(case[0], root(*case).order, *times, f"{each[0] / each[1]:.1f}")


def scs_seconds(relaxation, name, limit):
    """The first of ever longer runs whose dual proves a bound. The failed ones are not charged."""
    import scs

    model = ExplicitModel(relaxation, name)
    signs = model.entries(bordered(relaxation.signed()))
    size = model.order * (model.order + 1) // 2

    def packed(constraints):  # SCS wants the lower triangle by columns, scaled off the diagonal.
        index, rows, columns, values = model.coefficients(constraints)
        places = columns * model.order - columns * (columns + 1) // 2 + rows
        values = values * np.where(rows == columns, 1, 2**0.5)
        return sparse.csc_array((values, (index, places)), shape=(len(constraints.right), size))

    constraints = stack([model.equations, signs])
    data = {
        "A": sparse.csc_matrix(-sparse.vstack([packed(constraints), sparse.eye(size)])),
        "b": np.append(-constraints.right, np.zeros(size)),
        "c": packed(model.objective()).toarray()[0],
    }
    cone = {"z": len(model.equations.right), "l": len(signs.right), "s": [model.order]}
    ends = np.cumsum([len(part.right) for part in (model.entrywise, model.counts, signs)])
    iterations = 25
    while True:
        settings = {"max_iters": iterations, "eps_abs": 1e-9, "eps_rel": 1e-9, "verbose": False}
        solution, seconds = timed(scs.solve, data, cone, **settings)
        on_entries, on_counts, on_signs, _ = np.split(np.nan_to_num(solution["y"]), ends)
        slack = model.entrywise.rows.T @ on_entries + signs.rows.T @ on_signs
        slack[0] += on_counts @ model.counts.right
        dual = encode(slack.reshape(relaxation.order, -1), NO_TRIANGLES, MARGIN / relaxation.order)
        if proven_bound(relaxation, dual) > MARGIN:
            return seconds, iterations
        if seconds > limit:
            return seconds, None
        iterations = 25 * math.ceil(iterations * 1.5 / 25)


def compare_with_scs():
    show("graph", "K", "k", "ADMM (s)", "SCS, full (s)", "SCS, reduced (s)", "ratio", header=True)
    for case in SMALL:
        relaxation = root(*case)
        ours = timed(decide, relaxation)[1]
        runs = [scs_seconds(relaxation, name, 12 * ours) for name in ("full", "reduced")]
        cells = [f"{'' if iterations else '> '}{seconds:.1f}" for seconds, iterations in runs]
        seconds, iterations = min(runs, key=lambda run: run[0])
        show(*case, f"{ours:.2f}", *cells, f"{'' if iterations else '> '}{seconds / ours:.0f}")


def triangles():
    titles = "graph,K,k,lower,with triangles,seconds,with triangles,K+1 refuted,with triangles"
    show(*titles.split(","), header=True)
    for name, candidate, blocks in THRESHOLDS:
        relaxation, harder = root(name, candidate, blocks), root(name, candidate + 1, blocks)
        arguments = (relaxation.graph, relaxation.partition.sizes)
        values, times, verdicts = [], [], []
        for cuts in False, True:
            result, seconds = timed(
                relax, *arguments, solver="admm", triangles=cuts, iterations=500
            )
            values.append(f"{result.lower:.2f}")
            times.append(f"{seconds:.1f}")
            outcome, seconds = timed(decide, harder, triangles=cuts, patient=True)
            verdicts.append(f"{'yes' if outcome.bound else 'no'} ({seconds:.1f} s)")
        show(name, candidate, blocks, *values, *times, *verdicts)


def picture():
    from matplotlib.figure import Figure

    graph, sizes = named_graph("torus 7"), (11, 9, 9, 9, 11)
    blocks = np.array(relax(graph, sizes, solver="admm").blocks)
    order = np.argsort(blocks, kind="stable")
    far = np.abs(blocks[order][:, None] - blocks[order]) > 1
    edges = graph.matrix().toarray()[order][:, order] > 0
    figure = Figure(figsize=(6.6, 4.4), layout="constrained")
    axes = figure.subplots()
    axes.imshow(far, cmap="Oranges", vmax=6)
    axes.scatter(*np.nonzero(edges & ~far), s=12, color="0.25", label="edge")
    axes.scatter(*np.nonzero(edges & far), s=45, marker="x", color="firebrick", label="far edge")
    ends = np.cumsum(sizes) - 0.5
    for end in ends[:-1]:
        axes.axhline(end, color="0.7", linewidth=0.7)
        axes.axvline(end, color="0.7", linewidth=0.7)
    for axis in axes.xaxis, axes.yaxis:
        axis.set_ticks(ends - np.array(sizes) / 2, map(str, sizes))
        axis.set_tick_params(length=0)
        axis.set_label_text("block sizes")
    axes.set_title("Torus 7 in five blocks, r = 1")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.savefig(ROOT / "docs" / "images" / "partition.png", dpi=100)


def main():
    jobs = {"sign": sign, "scs": compare_with_scs, "triangles": triangles, "picture": picture}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=[*jobs, "iteration"])
    parser.add_argument("--before", help="for iteration: a checkout of an earlier release")
    arguments = parser.parse_args()
    job = jobs.get(arguments.job, lambda: iteration(arguments.before))
    with blas.limited(1):
        decide(root("torus 4", 4, 4), triangles=True)  # Keeps imports out of the first time.
        job()


if __name__ == "__main__":
    main()
