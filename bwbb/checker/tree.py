"""Checks that a tree's leaves cover every order, and justifies each use of symmetry."""

from collections.abc import Iterator

import numpy as np

from bwbb.checker import walk
from bwbb.checker.balls import NO_BALLS, Bits, ball_table
from bwbb.checker.rejection import Oversized, Rejection
from bwbb.graph import Graph, Integers

WORK_PER_CALL = 10**7
MOST_SAVED_DEADLINES = 2**26
MOST_OPEN_SPLITS = 2**24
MOST_BALL_BYTES = 2**28

FAULTS = {
    walk.UNKNOWN_TOKEN: "its token cannot start a node",
    walk.NOT_FAILED: "it is closed by propagation, but propagation does not fail",
    walk.ALREADY_FAILED: "propagation fails, but the tree goes on",
    walk.BAD_SPLIT: "its split does not divide the window of a vertex",
    walk.NOT_CROWDED: "its stretch of positions has room for every window within it",
    walk.TOO_DEEP: "the tree is oversized: it is too deep",
}


class Tree:
    """One walk through a tree that is to refute `candidate`."""

    def __init__(self, graph: Graph, candidate: int) -> None:
        self.graph, self.candidate = graph, candidate
        self._deadlines = np.full(2 * graph.vertices, graph.vertices - 1, dtype=np.int32)
        self._state = np.zeros(walk.STATE_SIZE, dtype=np.int64)
        self._state[walk.NODES] = 1
        self._tokens = np.empty(0, dtype=np.int32)
        self._spare_bytes = b""

    @property
    def nodes(self) -> int:
        return int(self._state[walk.NODES])

    def open_windows(self, chunks: Iterator[bytes]) -> Iterator[tuple[Integers, Integers]]:
        """Yield (first, last) at each attached leaf. The rest of the tree is checked on the way."""
        graph, state, size = self.graph, self._state, self.graph.vertices
        # Each saved deadline and each split stands for a window that shrank, on one path.
        most_changes = size * (size + 2) + 1
        wanted = np.full(2 * size, walk.NO_LIMIT, dtype=np.int32)
        queue = np.arange(1 << (2 * size).bit_length(), dtype=np.int32)
        state[walk.TAIL] = 2 * size  # The root revises every slot.
        arguments = (
            graph.starts.view(np.uint32),
            graph.neighbours.view(np.uint32),
            _twin_cycles(graph),
            self.candidate,
            self._deadlines,
            wanted,
            queue,
            np.zeros(size + 1, dtype=np.int32),
            np.zeros(2 * size, dtype=np.int64),
            np.empty((min(most_changes, 2 * size + MOST_SAVED_DEADLINES), 2), dtype=np.int32),
            np.empty((min(most_changes, MOST_OPEN_SPLITS), 3), dtype=np.int32),
            state,
        )
        balls, due = NO_BALLS, np.empty((0, 0), np.uint64)
        while True:
            state[walk.WORK] = WORK_PER_CALL
            status = walk.walk(self._tokens, balls, due, *arguments)
            if status == walk.NEEDS_TOKENS:
                self._read_more(chunks)
            elif status == walk.NEEDS_BALLS:
                balls = self._balls()
                due = np.empty((size, balls.shape[2]), np.uint64)
            elif status == walk.AT_LEAF:
                yield size - 1 - self._deadlines[1::2], self._deadlines[::2].copy()
            elif status == walk.AT_SYMMETRY:
                while len(self._tokens) - state[walk.CURSOR] < size + 2:
                    self._read_more(chunks)
                self._use_symmetry()
            elif status == walk.DONE:
                if state[walk.CURSOR] < len(self._tokens) or self._spare_bytes or any(chunks):
                    raise Rejection("the tree is followed by more tokens")
                return
            elif status != walk.PAUSED:
                raise self._fault(FAULTS[status])

    def _read_more(self, chunks: Iterator[bytes]) -> None:
        chunk = next(chunks, None)
        if chunk is None:
            raise self._fault("the tree ends with a branch missing")
        data = self._spare_bytes + chunk
        fresh = np.frombuffer(data, dtype="<i4", count=len(data) // 4)
        self._spare_bytes = data[fresh.nbytes :]
        unread = self._tokens[self._state[walk.CURSOR] :]
        self._tokens = np.concatenate([unread, fresh], dtype=np.int32)
        self._state[walk.CURSOR] = 0

    def _balls(self) -> Bits:
        balls = ball_table(self.graph, self.candidate, MOST_BALL_BYTES)
        if balls is None:
            raise self._fault("the graph is oversized for shaving")
        return balls

    def _use_symmetry(self) -> None:
        graph, state = self.graph, self._state
        begin = state[walk.CURSOR] + 2
        reverse, image = self._tokens[begin - 1], self._tokens[begin : begin + graph.vertices]
        if reverse not in (0, 1) or not graph.is_order(image):
            raise self._fault("a symmetry is malformed")
        tails, heads = graph.edge_ends()
        if Graph.from_edges(graph.vertices, image[tails], image[heads]).digest != graph.digest:
            raise self._fault("a symmetry is not an automorphism")
        windows = self._deadlines.reshape(-1, 2)
        if not np.array_equal(windows[image], windows[:, ::-1] if reverse else windows):
            raise self._fault("a symmetry does not keep the windows")
        vertex, side = divmod(state[walk.SLOT], 2)
        state[walk.IMAGE] = 2 * int(image[vertex]) + (side ^ reverse)
        state[walk.CURSOR], state[walk.PHASE] = begin + graph.vertices, walk.EXCLUDING

    def _fault(self, cause: str) -> Rejection:
        kind = Oversized if "oversized" in cause else Rejection
        return kind(f"tree node {self.nodes:,}: {cause}")


def _twin_cycles(graph: Graph) -> Integers:
    """Map each vertex to the next in a cycle through its twins.

    No open neighbourhood equals a closed one, and no vertex has twins of both sorts.
    """
    next_twin = np.arange(graph.vertices, dtype=np.int32)
    owners: dict[bytes, int] = {}
    for vertex in range(graph.vertices):
        adjacent = graph.adjacent(vertex)
        for neighbourhood in (adjacent, np.sort(np.append(adjacent, np.int32(vertex)))):
            owner = owners.setdefault(neighbourhood.tobytes(), vertex)
            next_twin[vertex], next_twin[owner] = next_twin[owner], next_twin[vertex]
    return next_twin
