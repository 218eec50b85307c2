"""The work that `solve` needs to close a graph, against each strategy alone beside annealing.

python -m tests.benchmarks.strategies [NAME...]

Work is counted on one thread, so the figures repeat exactly and two runs can share the machine. A
strategy is stopped once it has taken as much as `solve` did.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from statistics import geometric_mean

from tests.benchmarks.paper_tables import show
from tests.benchmarks.runs import instances
from tests.search.support import run

GRAPHS = ["impcol_c", "gre_115", "west0497", "dwt_503", "jpwh_991", "torus 8", "torus 10"]
ALONE = ["descent/0/", "descent/-1/", "descent/1/", "clauses"]
LIMIT = 40_000


def work_to_close(graph, limit, only=None):
    result = run(graph, work_limit=limit, only=only, seed=1)
    return result.stats.work if result.optimal else None


def measure(graph):
    if not (together := work_to_close(graph, LIMIT)):
        return None, []
    return together, [work_to_close(graph, together, only) for only in ALONE]


def main(names):
    known = {each.name: each.graph for s in ("small", "large", "families") for each in instances(s)}
    show("graph", "`solve`", *ALONE, "ratio", header=True)
    ratios = []
    with ProcessPoolExecutor(2) as cores:
        rows = cores.map(measure, [known[name] for name in names])
        for name, (together, alone) in zip(names, rows, strict=True):
            if together:
                ratios.append(together / min(filter(None, [together, *alone])))
                show(name, together, *(work or "more" for work in alone), f"{ratios[-1]:.2f}")
    print(f"\nThe geometric mean of the ratio is at most {geometric_mean(ratios):.2f}.")


if __name__ == "__main__":
    main(sys.argv[1:] or GRAPHS)
