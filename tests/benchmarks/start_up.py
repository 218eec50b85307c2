"""How soon an installed wheel answers, each figure beside its yardstick in one run.

python -m tests.benchmarks.start_up ENVIRONMENT, where that is a virtual environment into which the
wheel has just been installed.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from tests.reference import SHARED

KARATE, WILL199 = SHARED / "data/small/karate.mtx", SHARED / "data/hb/will199.mtx"


def timed(*line):
    start = time.monotonic()
    done = subprocess.run(line, capture_output=True, check=True, text=True)
    return time.monotonic() - start, done


def main(environment):
    python, bwbb = (Path(environment, "bin", name) for name in ("python", "bwbb"))

    def solve(graph, *options):
        with tempfile.TemporaryDirectory() as folder:
            options = (option.format(folder) for option in ("--cache", "{}/cache", *options))
            return timed(bwbb, "solve", graph, "--json", *options)

    def rate(limit):
        seconds, done = solve(WILL199, "--time-limit", str(limit))
        return json.loads(done.stdout)["stats"]["work"] / seconds

    (first, done), (second, _) = (solve(KARATE, "--certificate", "{}/proof") for _ in range(2))
    compiles = "compiles" if "Compiling" in done.stderr else "nothing compiles"
    print(f"First run with a certificate: {first:.2f} s, then {second:.2f} s; {compiles}.")

    imports = python, "-c", "import numpy, typer, sqlite3"
    pairs = [(solve(KARATE)[0], timed(*imports)[0]) for _ in range(41)]
    ours, theirs = map(median, zip(*pairs, strict=True))
    ratio = median(one / other for one, other in pairs)
    print(f"karate: {ours:.2f} s, against {theirs:.2f} s for the imports: {ratio:.2f} times.")

    ratios = [(rate(2) + rate(2)) / 2 / rate(12) for _ in range(5)]
    shown = ", ".join(f"{each:.0%}" for each in ratios)
    print(f"Work a second on will199 in 2 s, against 12 s: {median(ratios):.0%} ({shown}).")


if __name__ == "__main__":
    main(*sys.argv[1:])
