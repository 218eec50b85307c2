"""Checks a tree and its attached leaves, on several cores.

A large tree is cut at one depth, which counts the first children on the way from the root. Each
core walks the whole tree above the cut. A subtree below it is walked by the first core to reach it,
and skipped by the others. So every node is checked by at least one core, with its true windows.
"""

import threading
from collections import deque
from collections.abc import Iterator
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from dataclasses import replace

import numpy as np

from bwbb.checker.archive import Archive
from bwbb.checker.cores import Cores
from bwbb.checker.coverage import Team, TreeCheck
from bwbb.checker.leaves import Leaf, attached_leaves, leaf_descriptions
from bwbb.checker.rejection import Oversized, Rejection
from bwbb.checker.skimming import Skim, skim
from bwbb.graphs.graph import Graph
from bwbb.model.certificate import TREE

MIN_SHARED_BYTES = 2**17
"""A smaller tree is checked sooner than threads are set up."""
SHARED_PART = 0.02
"""The part of the nodes above the cut, which every core walks. More gives finer, fairer
subtrees."""
DEPTHS = 2**12
POLL_SECONDS = 0.1


def check_tree(
    graph: Graph, candidate: int, archive: Archive, memory: int, cores: Cores
) -> tuple[int, int]:
    """Return the numbers of nodes and of attached leaves, or raise a Rejection."""
    length, descriptions = archive.size(TREE), leaf_descriptions(graph, archive)
    if length >= MIN_SHARED_BYTES and not descriptions:
        return _walk_in_parts(graph, candidate, archive, memory, cores), 0
    tree = TreeCheck(graph, candidate, memory)
    _check_leaves(attached_leaves(tree, descriptions, archive, memory), len(descriptions), cores)
    return tree.nodes, len(descriptions)


def _walk_in_parts(
    graph: Graph, candidate: int, archive: Archive, memory: int, cores: Cores
) -> int:
    nodes_by_depth = _nodes_by_depth(graph, archive)
    above = nodes_by_depth.cumsum()
    cut = 1 + int(np.count_nonzero(above[1:] <= SHARED_PART * above[-1]))
    abandoned, team = threading.Event(), Team(cut if cores.count > 1 else 0)
    parts = [TreeCheck(graph, candidate, memory, team) for _ in range(cores.count)]

    def walk(part: TreeCheck) -> None:
        for _ in part.open_windows(archive.chunks(TREE), abandoned.is_set):
            raise Rejection("the tree needs more leaves than are attached")

    with ThreadPoolExecutor(cores.count) as threads:
        running = [threads.submit(walk, part) for part in parts]
        try:
            while running:
                done, waiting = wait(running, POLL_SECONDS, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                running = list(waiting)
                cores.progress(min(part.nodes for part in parts) / max(1, int(above[-1])))
        finally:
            abandoned.set()
    return parts[0].nodes


def _nodes_by_depth(graph: Graph, archive: Archive) -> np.ndarray:
    """This only guides the cut, so a malformed tree is left for the walk to reject."""
    counts, state, rest = np.zeros(DEPTHS, np.int64), Skim(), b""
    for chunk in archive.chunks(TREE):
        data = rest + chunk
        tokens = np.frombuffer(data, "<i4", len(data) // 4).astype(np.int32)
        state.cursor, state.depth = 0, max(0, state.depth)
        skim(tokens, graph.vertices, state, counts)
        rest = data[4 * state.cursor :][: 4 * graph.vertices + 12]
    return counts


def _check_leaves(leaves: Iterator[Leaf], count: int, cores: Cores) -> None:
    """Each core takes a leaf, with its part of the memory. One that needs more is checked alone."""
    if cores.count == 1 or count < 2:
        for leaf in leaves:
            leaf.check()
            cores.progress((leaf.index + 1) / count)
        return
    running: deque[tuple[Leaf, Future[None]]] = deque()

    def finish_oldest() -> None:
        leaf, future = running.popleft()
        while wait([future], POLL_SECONDS).not_done:
            cores.progress(leaf.index / count)
        try:
            future.result()
        except Oversized:
            wait([other for _, other in running])
            leaf.check()

    threads = ThreadPoolExecutor(cores.count)
    try:
        for leaf in leaves:
            if len(running) == cores.count:
                finish_oldest()
            share = replace(leaf, memory=leaf.memory // cores.count)
            running.append((leaf, threads.submit(share.check)))
        while running:
            finish_oldest()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
