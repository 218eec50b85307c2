"""What certificates cost, on the paper's graphs and the dense ones.

python -m tests.benchmarks.certificates [WORK_LIMIT]

One thread and a work limit make the runs with and without logging take the very same steps.
"""

import sys
import tempfile
import time
from pathlib import Path

import bwbb
from tests.benchmarks.runs import instances


def main(work_limit=8000):
    options = {"threads": 1, "work_limit": int(work_limit), "sdp_solver": "admm"}
    print("| graph | interval | proved by | solve, s | logging | check, s | size, kB |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path, warm = Path(folder, "certificate"), bwbb.generate("torus", 6)
        bwbb.solve(warm, certificate=path)
        assert bwbb.verify(warm, path)
        for instance in [*instances("paper"), *instances("dense")]:
            plain = bwbb.solve(instance.graph, **options)
            logged = bwbb.solve(instance.graph, certificate=path, **options)
            start = time.monotonic()
            verdict = bwbb.verify(instance.graph, path)
            seconds = time.monotonic() - start
            assert verdict.valid
            assert (verdict.lower, verdict.upper) == (logged.lower, logged.upper)
            assert (plain.lower, plain.upper) == (logged.lower, logged.upper)
            method, refuted, _ = logged.lower_reason.partition(" refutes")
            print(
                f"| {instance.name} | {logged.lower}..{logged.upper}"
                f" | {method if refuted else 'a cheap bound'} | {plain.seconds:.2f}"
                f" | {logged.seconds / plain.seconds - 1:+.0%} | {seconds:.2f}"
                f" | {path.stat().st_size / 1000:,.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
