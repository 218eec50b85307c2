import math

import pytest

from bwbb.graphs.families import generate
from bwbb.model.partition import Partition
from bwbb.model.relaxation import Relaxation
from bwbb.sdp.solver import Solver


@pytest.mark.parametrize("case", [("torus", 10, 13, 6), ("hypercube", 7, 32, 5)])
def test_the_search_for_the_sign_outlasts_swinging_estimates(case):
    family, size, candidate, blocks = case
    graph = generate(family, [size])
    relaxation = Relaxation(graph, Partition.cyclic(graph.vertices, candidate, blocks, 1))
    assert Solver(relaxation, "admm").advance(math.inf).bound > 0
