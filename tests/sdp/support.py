"""Brute force for minPart, small random relaxations, and an independent SDP solver."""

import json
import math
import random

import clarabel
import numpy as np
from scipy import sparse

from bwbb.model.partition import Partition
from bwbb.model.relaxation import Relaxation
from bwbb.sdp.drivers import bound as bound_driver
from bwbb.sdp.drivers import export as export_driver
from bwbb.sdp.drivers import relax as relax_driver
from bwbb.sdp.drivers.request import SdpOptions
from tests.reference import random_graph


def assignments(relaxation):
    """Yield the blocks of every partition within the windows."""

    def extend(blocks, room):
        vertex = len(blocks)
        if vertex == relaxation.graph.vertices:
            yield blocks
            return
        for block in range(relaxation.first_block[vertex], relaxation.last_block[vertex] + 1):
            if room[block]:
                left = [size - (index == block) for index, size in enumerate(room)]
                yield from extend([*blocks, block], left)

    return extend([], relaxation.partition.sizes)


def count_far(graph, reach, blocks):
    return sum(abs(blocks[u] - blocks[v]) > reach for u, v in zip(*graph.edge_ends(), strict=True))


def min_part(relaxation):
    table = np.array(list(assignments(relaxation)))
    if not len(table):
        return math.inf
    tails, heads = relaxation.graph.edge_ends()
    far = np.abs(table[:, tails] - table[:, heads]) > relaxation.partition.reach
    return int(far.sum(axis=1).min())


def random_relaxation(seed, windows=False, signs="all"):
    draw = random.Random(seed)
    graph = random_graph(seed if seed % 2 else 6 * seed + 3, 3, 7)  # Half are dense.
    blocks = draw.randint(3, min(graph.vertices, 5))
    cuts = sorted(draw.sample(range(1, graph.vertices), blocks - 1))
    sizes = tuple(np.diff([0, *cuts, graph.vertices]).tolist())
    partition = Partition(sizes, draw.choice([1, draw.randint(1, blocks - 2)]))
    if not windows:
        return Relaxation(graph, partition, signs=signs)
    centres = partition.block_of(draw.sample(range(graph.vertices), graph.vertices))
    if seed % 5 == 0:  # Then the windows may not fit.
        centres = [draw.randrange(blocks) for _ in centres]
    slack = draw.choice([0, 1, 2, blocks])
    first = [max(0, centre - draw.randint(0, slack)) for centre in centres]
    last = [min(blocks - 1, centre + draw.randint(0, slack)) for centre in centres]
    return Relaxation(graph, partition, first, last, signs)


def task_data(task):
    """A MOSEK task as (c, A, b, equations), for a vector of the scaled lower triangle by rows."""
    import mosek

    order, count = task.getdimbarvarj(0), task.getnumcon()

    def matrix(index, rows, columns, values, height):
        rows, columns = np.array(rows, dtype=int), np.array(columns, dtype=int)
        scaled = np.array(values) * np.where(rows == columns, 1, 2**0.5)
        places = (np.array(index, dtype=int), rows * (rows + 1) // 2 + columns)
        return sparse.csc_array((scaled, places), shape=(height, order * (order + 1) // 2))

    number, *entries = task.getbarcblocktriplet()
    cost = matrix(*(part[:number] for part in entries), 1).toarray()[0]
    assert task.getobjsense() == mosek.objsense.minimize
    if count:
        number, index, _, *entries = task.getbarablocktriplet()
        keys, right, _ = task.getconboundslice(0, count)
        equal = list(keys).count(mosek.boundkey.fx)
        assert list(keys) == [mosek.boundkey.fx] * equal + [mosek.boundkey.lo] * (count - equal)
    else:  # A CBF file is read as affine expressions in cones.
        number, index, _, *entries = task.getafebarfblocktriplet()
        count, equal = task.getnumafe(), task.getaccn(0)
        right = -np.array(task.getafegslice(0, count))
        cones = [task.getdomaintype(task.getaccdomain(cone)) for cone in range(2)]
        assert cones == [mosek.domaintype.rzero, mosek.domaintype.rplus]
    rows = matrix(index[:number], *(part[:number] for part in entries), count)
    return cost, rows, np.array(right), equal


def solve_with_clarabel(cost, rows, right, equal):
    """Return the value, the primal matrix, the multipliers and the dual matrix."""
    size = len(cost)
    order = math.isqrt(2 * size)
    cones = [
        clarabel.ZeroConeT(equal),
        clarabel.NonnegativeConeT(len(right) - equal),
        clarabel.PSDTriangleConeT(order),
    ]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    matrix = sparse.csc_matrix(-sparse.vstack([rows, sparse.eye(size)]))
    offset = np.append(-right, np.zeros(size))
    solver = clarabel.DefaultSolver(
        sparse.csc_matrix((size, size)), cost, matrix, offset, cones, settings
    )
    solution = solver.solve()

    def unpack(vector):
        full = np.zeros((order, order))
        full[np.tril_indices(order)] = vector
        return (full + full.T) / np.where(np.eye(order), 2, 2**0.5)

    multipliers, slack = np.split(np.array(solution.z), [len(right)])
    return solution.obj_val, unpack(solution.x), multipliers, unpack(slack)


class MemoryStore:
    def __init__(self):
        self.entries = {}

    def load_relaxation(self, graph, sizes, reach, variant):
        entry = self.entries.get((graph.digest, sizes, reach, variant))
        return entry and (json.loads(entry[1]), entry[2])

    def save_relaxation(self, graph, sizes, reach, variant, lower, record, state):
        key = (graph.digest, sizes, reach, variant)
        if key not in self.entries or lower >= self.entries[key][0]:
            self.entries[key] = [lower, json.dumps(record, allow_nan=False), state]


def relax(graph, sizes, reach=1, accuracy=0.005, **options):
    return relax_driver.relax(graph, sizes, reach, accuracy, SdpOptions(**options))


def bound(graph, blocks, reach=1, **options):
    return bound_driver.bound(graph, blocks, reach, SdpOptions(**options))


def export(graph, sizes, reach, path, **options):
    export_driver.export(graph, sizes, reach, path, SdpOptions(**options))
