"""Plants one fault at a time in a copy of the package, and sees whether the tests catch it.

python -m tests.benchmarks.planted_faults [WORDS...]

With words, only the faults whose names hold one of them are planted.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.paper_tables import show
from tests.reference import ROOT

# Each is (fault, file, right, wrong, the tests that should catch it).
FAULTS = [
    (
        "neighbours: one too tight",
        "tree/propagation.py",
        "earliest + crowding + candidate",
        "earliest + crowding + candidate - 1",
        "tree/test_propagation.py",
    ),
    (
        "ends: full taken for overfull",
        "tree/propagation.py",
        "if due > position + 1:",
        "if due > position:",
        "tree/test_propagation.py",
    ),
    (
        "Hall interval: one too short",
        "tree/propagation.py",
        "if seat > position:",
        "if seat >= position:",
        "tree/test_propagation.py",
    ),
    (
        "shaving: one too far",
        "tree/shaving.py",
        "size - inside + reach",
        "size - inside + reach - 1",
        "tree/test_shaving.py",
    ),
    (
        "shaving: a fuller prefix passed over",
        "tree/shaving.py",
        "first_below(slacks, end, gained)",
        "max(1, first_below(slacks, end, gained - 1))",
        "tree/test_shaving.py",
    ),
    (
        "probing: a paused probe taken for dead",
        "methods/depth_first/search.py",
        "failed = status in (DEAD, HALL_VIOLATED)",
        "failed = status != ALIVE",
        "search/test_exactness.py::test_probing_at_every_chance",
    ),
    (
        "restarts: the proof keeps a split that was taken back",
        "methods/depth_first/restarts.py",
        "int(origins.tokens_before[level])",
        "int(origins.tokens_before[level]) + 3",
        "search/test_exactness.py::test_restarting_at_every_chance",
    ),
    (
        "balls: a radius too wide",
        "tree/balls.py",
        "table[radius - 1], table[radius])",
        "table[radius], table[radius])",
        "tree/test_shaving.py",
    ),
    (
        "false twins",
        "tree/symmetry.py",
        "adjacent = frozenset(graph.adjacent(vertex).tolist())",
        "adjacent = frozenset(graph.adjacent(vertex)[1:].tolist())",
        "tree/test_symmetry.py",
    ),
    (
        "a false automorphism",
        "tree/symmetry.py",
        "if not wrong.any():",
        "if wrong.sum() < 3:",
        "tree/test_symmetry.py",
    ),
    (
        "landmarks: a cone too narrow",
        "methods/landmarks/shaving.py",
        "deadline + candidate * reach[cluster])\n    windows",
        "deadline + candidate * reach[cluster] - 1)\n    windows",
        "methods/test_landmarks.py",
    ),
    (
        "landmarks: a false symmetry",
        "methods/landmarks/search.py",
        "node.landmarks.copy(), False)",
        "node.landmarks.copy(), True)",
        "methods/test_landmarks.py",
    ),
    (
        "a wrong distance for the SDP",
        "graphs/distances.py",
        "np.int32(graph.vertices), table)",
        "np.int32(graph.vertices), np.minimum(table, 2))",
        "model/test_distances.py",
    ),
    (
        "gamma: one too high",
        "lower/gamma.py",
        "(sizes - 1 - candidate *",
        "(sizes - candidate *",
        "lower/test_bounds.py",
    ),
    (
        "the solver's SDP bound: too high",
        "sdp/rigorous.py",
        "least = reduce(np.minimum, (slack",
        "least = reduce(np.maximum, (slack",
        "checker/test_dual.py",
    ),
    (
        "two ends: an end one too large",
        "sdp/two_ends/biclique.py",
        "(vertices - radius * candidate) // 2",
        "(vertices - radius * candidate) // 2 + 1",
        "sdp/test_two_ends.py",
    ),
    (
        "two ends: peeling one too eager",
        "sdp/two_ends/biclique.py",
        ".sum(axis=1) >= end",
        ".sum(axis=1) > end",
        "sdp/test_two_ends.py",
    ),
    (
        "two ends: the solver checks one matrix",
        "sdp/two_ends/proof.py",
        "if all(verdicts)",
        "if any(verdicts)",
        "sdp/test_two_ends.py",
    ),
    (
        "two ends: the checker passes negative far pairs",
        "checker/two_ends.py",
        "(below | far[np.ix_(core, core)])",
        "below",
        "sdp/test_two_ends.py",
    ),
    (
        "separate orders: a bound one too high",
        "search/separate.py",
        "self._lower = bipartite_lower - 1",
        "self._lower = bipartite_lower",
        "search/test_separate.py",
    ),
    (
        "checking in parts: a subtree that no core walks",
        "checker/coverage.py",
        "subtree > self._claimed,",
        "subtree > self._claimed and subtree % 2,",
        "checker/test_whole_tree.py",
    ),
    (
        "shared: a pair far one too soon",
        "model/relaxation.py",
        "> allowed",
        ">= allowed",
        "model/test_distances.py",
    ),
    (
        "shared: an edge clause one too tight",
        "model/formula.py",
        "cuts, cut + candidate)",
        "cuts, cut + candidate - 1)",
        "model/test_formula.py",
    ),
    (
        "shared: a count one too small",
        "model/formula.py",
        "in sequence], cut)",
        "in sequence], cut - 1)",
        "model/test_formula.py",
    ),
    (
        "shared: a partition refutes one more",
        "model/partition.py",
        "self.sizes[1:-1], self.reach))",
        "self.sizes[1:-1], self.reach)) + 1",
        "sdp/test_relaxing.py",
    ),
]


def main(*wanted):
    show("fault", "caught by", header=True)
    missed = 0
    for fault, name, right, wrong, tests in FAULTS:
        if wanted and not any(words in fault for words in wanted):
            continue
        with tempfile.TemporaryDirectory() as folder:
            for part in "bwbb", "tests":
                shutil.copytree(ROOT / part, Path(folder, part))
            text = (file := Path(folder, "bwbb", name)).read_text()
            assert right in text, fault
            file.write_text(text.replace(right, wrong, 1))
            line = [sys.executable, "-m", "pytest", "-xq", "--timeout", "60", f"tests/{tests}"]
            output = subprocess.run(line, cwd=folder, capture_output=True, text=True).stdout
        failed = [row.split()[1] for row in output.splitlines() if row.startswith("FAILED")]
        missed += not failed
        show(fault, failed[0] if failed else "NOTHING")
    sys.exit(bool(missed))


if __name__ == "__main__":
    main(*sys.argv[1:])
