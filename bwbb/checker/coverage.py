"""Checks that a tree's leaves cover every order, and justifies each use of symmetry."""

import threading
from collections.abc import Callable, Iterator

import numpy as np

from bwbb.checker import walk
from bwbb.checker.metric import Balls, ball_table
from bwbb.checker.rejection import Oversized, Rejection
from bwbb.checker.skimming import Skim, skim
from bwbb.graphs.graph import Graph, Integers
from bwbb.system.machine import PROCESS_BYTES

WORK_PER_CALL = 10**7
MAX_SAVED_DEADLINES = 2**26
MAX_OPEN_SPLITS = 2**24
MAX_BALL_BYTES = 2**29

FAULTS = {
    walk.UNKNOWN_TOKEN: "its token cannot start a node",
    walk.NOT_FAILED: "it is closed by propagation, but propagation does not fail",
    walk.ALREADY_FAILED: "propagation fails, but the tree goes on",
    walk.BAD_SPLIT: "its split does not divide the window of a vertex",
    walk.NOT_OVERFULL: "its range of positions has room for every window within it",
    walk.TOO_DEEP: "the tree is oversized: it is too deep",
}


class Team:
    """What the walks through one tree share: the balls, and the claims on its subtrees."""

    def __init__(self, cut: int = 0) -> None:
        self.cut = cut
        self.lock = threading.Lock()
        self.balls: Balls | None = None
        self._claimed = 0

    def claim(self, subtree: int) -> bool:
        """Whether the caller is the first to reach this subtree, counted from 1."""
        with self.lock:
            is_first, self._claimed = subtree > self._claimed, max(subtree, self._claimed)
        return is_first


class TreeCheck:
    """One walk through a tree that is to refute `candidate`."""

    def __init__(
        self, graph: Graph, candidate: int, memory: int = 2**62, team: Team | None = None
    ) -> None:
        self._ball_bytes = min(MAX_BALL_BYTES, memory - PROCESS_BYTES)
        self._team, self._subtrees = team or Team(), 0
        self.graph, self.candidate = graph, candidate
        self._deadlines = np.full(2 * graph.vertices, graph.vertices - 1, dtype=np.int32)
        self._state = walk.State(nodes=1, cut=self._team.cut)
        self._tokens = np.empty(0, dtype=np.int32)
        self._spare_bytes = b""

    @property
    def nodes(self) -> int:
        return int(self._state.nodes)

    def open_windows(
        self, chunks: Iterator[bytes], is_abandoned: Callable[[], bool] = lambda: False
    ) -> Iterator[tuple[Integers, Integers]]:
        """Yield (first, last) at each attached leaf. The rest of the tree is checked on the way."""
        graph, state, size = self.graph, self._state, self.graph.vertices
        # Each saved deadline and each split stands for a window that shrank, on one path.
        most_changes = size * (size + 2) + 1
        state.tail = 2 * size  # The root revises every slot.
        walker = walk.Walker(
            starts=graph.starts.view(np.uint32),
            neighbours=graph.neighbours.view(np.uint32),
            next_twin=_twin_cycles(graph),
            candidate=self.candidate,
            deadlines=self._deadlines,
            wanted=np.full(2 * size, walk.NO_LIMIT, np.int32),
            queue=np.arange(1 << (2 * size).bit_length(), dtype=np.int32),
            counts=np.zeros(size + 1, np.int32),
            splits=np.empty((min(most_changes, MAX_OPEN_SPLITS), 4), np.int32),
            trail=np.empty((min(most_changes, 2 * size + MAX_SAVED_DEADLINES), 2), np.int32),
            saved_at=np.zeros(2 * size, np.int64),
            unshaved=np.array([[0, size - 1]] * 2, np.int32),
            state=state,
        )
        sets = walk.BallSets.of(np.empty((0, 0, 0), np.uint64), self.candidate)
        while True:
            if is_abandoned():
                raise Rejection("the check was abandoned")
            state.work = WORK_PER_CALL
            status = walk.walk(walker, sets, self._tokens)
            if status == walk.NEEDS_TOKENS:
                self._read_more(chunks)
            elif status == walk.NEEDS_BALLS:
                sets = walk.BallSets.of(self._balls(), self.candidate)
            elif status == walk.AT_CUT:
                self._subtrees += 1
                if not self._team.claim(self._subtrees):
                    self._skip_first_child(walker, chunks)
            elif status == walk.AT_LEAF:
                yield size - 1 - self._deadlines[1::2], self._deadlines[::2].copy()
            elif status == walk.AT_SYMMETRY:
                while len(self._tokens) - state.cursor < size + 2:
                    self._read_more(chunks)
                self._use_symmetry()
            elif status == walk.DONE:
                if state.cursor < len(self._tokens) or self._spare_bytes or any(chunks):
                    raise Rejection("the tree is followed by more tokens")
                return
            elif status != walk.PAUSED:
                raise self._fault(
                    FAULTS[status], Oversized if status == walk.TOO_DEEP else Rejection
                )

    def _balls(self) -> Balls:
        with self._team.lock:
            if self._team.balls is None:
                self._team.balls = ball_table(self.graph, self.candidate, self._ball_bytes)
        if self._team.balls is None:
            raise self._fault("the graph is oversized for shaving", Oversized)
        return self._team.balls

    def _skip_first_child(self, walker: walk.Walker, chunks: Iterator[bytes]) -> None:
        """Take the first child of the split just read as closed, since another walk has it."""
        state, skimmed = self._state, Skim()
        walker.wanted[walker.splits[state.depth - 1, 0]] = walk.IDLE
        state.head, state.phase = state.tail, walk.CLOSED
        while True:
            skimmed.cursor = state.cursor
            skim(self._tokens, self.graph.vertices, skimmed, np.zeros(1, np.int64))
            state.cursor = skimmed.cursor
            if skimmed.depth < 0:
                break
            self._read_more(chunks)
        state.nodes += skimmed.nodes - 1

    def _read_more(self, chunks: Iterator[bytes]) -> None:
        chunk = next(chunks, None)
        if chunk is None:
            raise self._fault("the tree ends with a branch missing")
        data = self._spare_bytes + chunk
        fresh = np.frombuffer(data, dtype="<i4", count=len(data) // 4)
        self._spare_bytes = data[fresh.nbytes :]
        unread = self._tokens[self._state.cursor :]
        self._tokens = np.concatenate([unread, fresh], dtype=np.int32)
        self._state.cursor = 0

    def _use_symmetry(self) -> None:
        graph, state = self.graph, self._state
        begin = state.cursor + 2
        reverse, image = self._tokens[begin - 1], self._tokens[begin : begin + graph.vertices]
        if reverse not in (0, 1) or not graph.is_order(image):
            raise self._fault("a symmetry is malformed")
        tails, heads = graph.edge_ends()
        if Graph.from_edges(graph.vertices, image[tails], image[heads]).digest != graph.digest:
            raise self._fault("a symmetry is not an automorphism")
        windows = self._deadlines.reshape(-1, 2)
        if not np.array_equal(windows[image], windows[:, ::-1] if reverse else windows):
            raise self._fault("a symmetry does not keep the windows")
        vertex, side = divmod(state.slot, 2)
        state.image = 2 * int(image[vertex]) + (side ^ reverse)
        state.cursor, state.phase = begin + graph.vertices, walk.EXCLUDING

    def _fault(self, cause: str, kind: type[Rejection] = Rejection) -> Rejection:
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
