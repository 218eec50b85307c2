"""Seeded random graphs through solve and verify, over the options.

python -m tests.benchmarks.soundness [--graphs N] [--first SEED] [--peer-python PYTHON]

Five graphs in six have up to 14 vertices, and must close at SageMath's bandwidth. The rest have up
to 40, and must agree with a relabelled copy that is solved with other options.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from unittest.mock import patch

from bwbb import standalone
from bwbb.formats import write_graph
from bwbb.parameters import depth_first, landmarks, sdp
from bwbb.tree import propagation
from tests.benchmarks.runs import PEERS, question
from tests.reference import random_graph, relabelled
from tests.search.support import EAGER_PROBING, EAGER_RESTARTS, PRUNE_SETTINGS, run

FORCED = Counter()


def solve(graph, draw, folder, **limits):
    options = {
        switch: draw.random() < 0.5
        for switch in ("cheap_bounds", "heuristics", "depth_first", "shaving")
    }
    marking = draw.random() < 0.3
    # Annealing and landmarks would never give way without depth-first search.
    options["depth_first"] |= options["heuristics"] or marking
    options |= {"prune": draw.choice(PRUNE_SETTINGS), "seed": draw.randrange(100)}
    options |= {"threads": draw.choice([1, 1, 2]), "sdp_solver": "admm"}
    # The SDP of the two ends cannot close a graph, so it gets a run apart.
    if draw.random() < 0.25:
        limited = {"only": "sdp/0/", "cheap_bounds": False, "prune": ("sdp",), "work_limit": 60}
        with patch.object(sdp, "MIN_BREADTH", 1):
            forced = checked(graph, folder, **options | limited | {"heuristics": True})
        FORCED["pruned by the two ends"] += forced.stats.pruned_by_sdp
    else:
        forced = None
    if draw.random() < 0.25:
        options["cache"] = folder / "cache.sqlite"
        run(graph, work_limit=draw.randrange(30), **options)
    eager = (
        EAGER_PROBING if draw.random() < 0.5 else {"MIN_PROBING_RATE": depth_first.MIN_PROBING_RATE}
    )
    restarts = EAGER_RESTARTS | {"WORK_BEFORE_SYMMETRY": 1} if draw.random() < 0.3 else {}
    with (
        # Only a search that pauses can restart, so its units of work are made tiny.
        patch.object(
            propagation, "STEPS_PER_UNIT", 2000 if restarts else propagation.STEPS_PER_UNIT
        ),
        patch.object(landmarks, "MIN_VERTICES", 3 if marking else 10**9),
        patch.multiple(depth_first, **eager, **restarts),
    ):
        result = checked(graph, folder, **options, **limits)
    assert forced is None or forced.lower <= result.upper
    return result


def checked(graph, folder, **options):
    """`run` checks the order and verifies the certificate, and then the second checker does."""
    result = run(graph, certificate=folder / "certificate", **options)
    write_graph(folder / "graph.mtx", graph, "")
    second = standalone.verify(folder / "graph.mtx", folder / "certificate")
    assert second == (result.lower, result.upper)
    return result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", type=int, default=5000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--peer-python", default=sys.executable)
    arguments, counts = parser.parse_args(), Counter()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        subprocess.Popen([arguments.peer_python, PEERS, "sage"], **pipes) as sage,
        tempfile.TemporaryDirectory() as folder,
    ):
        for seed in range(arguments.first, arguments.first + arguments.graphs):
            draw = random.Random(f"options {seed}")
            if draw.randrange(6):
                graph = random_graph(seed, 6, 14)
                results = [solve(graph, draw, Path(folder))]
                print(question(graph, 600), file=sage.stdin, flush=True)
                width = json.loads(sage.stdout.readline())["lower"]
                agree = results[0].lower == results[0].upper == width
                counts["against SageMath"] += 1
            else:
                graph = random_graph(seed, 15, 40)
                copies = graph, relabelled(graph, seed + 1)
                results = [solve(copy, draw, Path(folder), work_limit=150) for copy in copies]
                agree = max(each.lower for each in results) <= min(each.upper for each in results)
                counts["against a copy"] += 1
                counts["of those, both closed"] += all(each.optimal for each in results)
            for result in results:
                counts["pruned by the SDP"] += result.stats.pruned_by_sdp
                counts["pruned by clauses"] += result.stats.pruned_by_clauses
                counts["proved by a tree"] += "refutes" in result.lower_reason
                counts["proved by landmarks"] += "landmarks" in result.lower_reason
            counts["disagreements"] += not agree
            if not agree:
                print(f"seed {seed} disagrees: {results}", flush=True)
    print(dict(counts | FORCED))
    sys.exit(bool(counts["disagreements"]))


if __name__ == "__main__":
    main()
