import itertools
import math
import zlib

import numpy as np
import pytest

from bwbb.checker import dual
from bwbb.graphs.families import generate
from bwbb.graphs.graph import Graph
from bwbb.model.dual_bytes import TRIANGLE_FORMS, encode
from bwbb.model.partition import Partition
from bwbb.model.relaxation import Relaxation
from bwbb.sdp import rigorous
from bwbb.sdp.rigorous import is_feasible
from bwbb.sdp.solver import Solver
from tests.sdp.support import assignments, count_far, min_part, random_relaxation

CUBE = Relaxation(generate("hypercube", [3]), Partition((3, 2, 3)))
ENTRIES = CUBE.order * (CUBE.order + 1) // 2


def pack(numbers, order=CUBE.order, exponent=10, triangles=0):
    """The byte format, written from docs/sdp.md."""
    words = [int(number).to_bytes(4, "little", signed=True) for number in numbers]
    head = b"".join(field.to_bytes(4, "little") for field in (order, exponent, triangles))
    return b"BWD1" + head + zlib.compress(bytes(word[at] for at in range(4) for word in words))


def proven_bound(relaxation, data):
    """The solver's value, which the checker must confirm to within rounding."""
    value = rigorous.proven_bound(relaxation, data)
    assert dual.proves(relaxation, data, min(value, 1000) - 1e-6)
    assert value == math.inf or not dual.proves(relaxation, data, value + 1e-3)
    return value


@pytest.mark.parametrize("seed", range(30))
def test_the_matrices_describe_partitions(seed):
    relaxation = random_relaxation(seed, windows=True)
    partition, vertex, block = relaxation.partition, relaxation.vertex, relaxation.block
    every = list(assignments(relaxation))
    assert is_feasible(relaxation) == dual._windows_fit(relaxation) == bool(every)
    for blocks in every[:20]:
        y = np.append(1, np.array(blocks)[vertex] == block)
        assert y @ relaxation.cost() @ y == count_far(relaxation.graph, partition.reach, blocks)
        assert not (relaxation.equations() @ y).any()


def test_triangle_forms_are_nonnegative_and_tight():
    for form in TRIANGLE_FORMS:
        points = [np.array([1, *bits]) for bits in itertools.product([0, 1], repeat=3)]
        assert min(point @ form @ point for point in points) == 0


@pytest.mark.parametrize("seed", range(80))
def test_no_dual_proves_more_than_brute_force(seed):
    relaxation = random_relaxation(seed, windows=seed % 3 > 0)
    truth, order = min_part(relaxation), relaxation.order
    solver = Solver(relaxation, "admm", accuracy=1e-3)
    solver.advance(math.inf, iterations=60)
    slack = solver.point().slack
    draw = np.random.default_rng(seed)
    for noise in 0, 1e-3, 0.1, 30:
        triangles = draw.integers(0, [2, order, order, order, 1], (4, 5)).astype(float)
        triangles[:, 4] = noise * draw.random(4)
        shaken = slack * (1 + noise) + noise * draw.standard_normal(slack.shape)
        data = encode(shaken, triangles, 1e-7)
        assert proven_bound(relaxation, data) <= truth
        assert truth == math.inf or not dual.proves(relaxation, data, truth)


def test_rounding_never_lifts_a_tight_bound_over_the_truth():
    for seed in range(20):
        graph = random_relaxation(seed).graph
        partition = Partition((1, graph.vertices - 2, 1))
        blocks = partition.block_of(np.arange(graph.vertices))
        fixed = Relaxation(graph, partition, blocks, blocks)
        numbers = np.random.default_rng(seed).integers(0, 2**31, fixed.order**2)
        data = pack(numbers[: fixed.order * (fixed.order + 1) // 2], fixed.order, 20)
        assert not dual.proves(fixed, data, min_part(fixed))
        assert min_part(fixed) - 1e-3 < proven_bound(fixed, data) <= min_part(fixed)


def test_a_dual_written_by_hand():
    """In a triangle split 1, 1, 1, six pairs of entries could be far; S = C shows none need be."""
    triangle = Relaxation(Graph.from_edges(3, [0, 1, 2], [1, 2, 0]), Partition((1, 1, 1)))
    numbers = (2 * triangle.cost())[np.tril_indices(10)]
    assert numbers.sum() == 6
    assert -1e-6 < proven_bound(triangle, pack(numbers, 10, exponent=1)) <= 0


def test_a_dual_proves_nothing_for_a_graph_without_its_edges():
    data = Solver(CUBE, "admm").advance(1000).dual
    assert proven_bound(CUBE, data) > 0
    assert proven_bound(Relaxation(generate("path", [8]), CUBE.partition), data) <= 0


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "not a dual"),
        (np.full(ENTRIES, np.nan).tobytes(), "not a dual"),
        (pack([0] * ENTRIES)[:-3], "wrong length"),
        (pack([0] * ENTRIES) + b"x", "wrong length"),
        (pack([0] * (ENTRIES + 1)), "wrong length"),
        (pack([])[:16] + zlib.compress(bytes(10**7)), "wrong length"),
        (pack([])[:16] + b"rubbish", "damaged"),
        (pack([0], order=1), "order 1"),
        (pack([0] * ENTRIES, exponent=31), "too large"),
        (pack([0] * ENTRIES, triangles=2**31), "too large"),
        (pack([-(2**31)] * ENTRIES, exponent=0), "too large"),
        (pack([0] * ENTRIES + [0, 1, 2, 3, 2**30], exponent=0, triangles=1), "too large"),
        (pack([0] * ENTRIES + [0, 1, 2, 3, -1], triangles=1), "bad triangle"),
        (pack([0] * ENTRIES + [2, 1, 2, 3, 1], triangles=1), "bad triangle"),
        (pack([0] * ENTRIES + [0, 1, 2, CUBE.order, 1], triangles=1), "bad triangle"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_data_is_refused(data, message):
    for bound in rigorous.proven_bound, dual.proves:
        with pytest.raises(ValueError, match=message):
            bound(CUBE, data)


def test_bad_sizes_and_windows_are_refused():
    data = pack([0] * ENTRIES)
    with pytest.raises(ValueError, match="sizes"):
        proven_bound(Relaxation(CUBE.graph, Partition((3, 3, 3))), data)
    with pytest.raises(ValueError, match="window"):
        proven_bound(Relaxation(CUBE.graph, CUBE.partition, 1, 3), data)
