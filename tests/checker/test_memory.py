"""A small certificate cannot make its check take much memory."""

import subprocess
import sys

import numpy as np
import pytest

from bwbb.checker.verdict import verify
from bwbb.graphs.families import generate
from bwbb.proofs.writer import write_certificate
from tests.checker.prover import packed

CAPPED = """
import resource, sys, psutil
import bwbb.checker.leaves, bwbb.checker.rup, bwbb.kernels.loader
from bwbb.checker.verdict import verify
from bwbb.graphs.families import generate
graph = generate("path", [int(sys.argv[1])])
cap = psutil.Process().memory_info().vms + 150 * 10**6
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
print(verify(graph, sys.argv[2], 10**10).reason)
"""


def forged(path, vertices, leaf):
    graph, witness = generate("path", [vertices]), {"kind": "tree", "candidate": 1}
    write_certificate(path, graph, 1, np.arange(vertices), witness, [packed([3])], [(leaf, b"")])
    return graph


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
@pytest.mark.parametrize(
    ("vertices", "cuts", "reason"),
    [(400, 40, "ends without a contradiction"), (400, 399, "formula is oversized")],
)
def test_a_formula_is_checked_or_refused_under_a_cap(tmp_path, vertices, cuts, reason):
    leaf = {"kind": "clauses", "cuts": np.linspace(1, vertices - 1, cuts).astype(int)}
    forged(tmp_path / "proof", vertices, leaf)
    line = [sys.executable, "-c", CAPPED, str(vertices), tmp_path / "proof"]
    assert reason in subprocess.check_output(line, text=True)


@pytest.mark.parametrize(
    "leaf",
    [
        {"kind": "clauses", "cuts": list(range(100, 1000, 100))},
        {"kind": "dual", "sizes": [200] * 5, "reach": 1, "windows": False},
    ],
)
def test_a_leaf_beyond_the_memory_limit_is_refused_unbuilt(tmp_path, leaf):
    graph = forged(tmp_path / "proof", 1000, leaf)
    assert "the memory limit is 300 MB" in verify(graph, tmp_path / "proof", 300 * 10**6).reason
