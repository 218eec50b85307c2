"""How long hard graphs take to close and to check, and how good the estimate of the time left is.

python -m tests.benchmarks.estimates SECONDS SEED NAME...

The estimate is given as a multiple of the time that was really left, once a quarter, a half and
three quarters of the last candidate's time had passed.
"""

import sys
import tempfile
from pathlib import Path

import bwbb
from tests.benchmarks.paper_tables import show
from tests.benchmarks.runs import instances, run_bwbb


def main(seconds, seed, *names):
    sets = "paper", "small", "large", "families"
    known = {each.name: each.graph for name in sets for each in instances(name)}
    titles = "graph,interval,whole process (s),solve (s),check (s),at 1/4,at 1/2,at 3/4"
    show(*titles.split(","), header=True)
    for name in names:
        whole, _ = run_bwbb("solve", known[name], "--time-limit", seconds, "--seed", seed)
        seen = []
        with tempfile.TemporaryDirectory() as folder:
            options = {"time_limit": seconds, "seed": int(seed), "progress": seen.append}
            result = bwbb.solve(
                known[name], threads=2, certificate=Path(folder, "proof"), **options
            )
        ratios = [ratio(result, seen, part) if result.optimal else "" for part in (0.25, 0.5, 0.75)]
        process = f"{whole.seconds:.1f}" if whole.closed else "open"
        times = process, f"{result.seconds:.1f}", f"{result.check_seconds:.1f}"
        show(name, f"{result.lower}..{result.upper}", *times, *ratios)


def ratio(result, seen, part):
    began = min(seconds for seconds, lower, _ in result.history if lower >= result.lower - 1)
    ended = min(seconds for seconds, lower, _ in result.history if lower == result.lower)
    moment = began + part * (ended - began)
    progress = next((each for each in seen if each.seconds >= moment and each.candidate), None)
    if progress is None or progress.seconds_left is None or progress.seconds >= ended:
        return "none"
    return f"{progress.seconds_left / (ended - progress.seconds):.2g}"


if __name__ == "__main__":
    main(*sys.argv[1:])
