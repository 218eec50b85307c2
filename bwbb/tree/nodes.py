"""Open nodes, and the steps that close them. The cache keeps both: their bytes are a format.

A tree is never held whole. Each step says what became of one node, and the proof of a node is
its step's tokens with the proofs of its children spliced in.
"""

import hashlib
import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bwbb import releases
from bwbb.graphs.graph import Integers, Table
from bwbb.model.certificate import LEAF

# These bits mark a node on a stack.
UNMARKED = 0
AFTER_REVERSAL = 1
"""The node is a second child that leaves out its sibling's mirror image, as its proof must say."""
REFUTED = 2
"""The node is known to hold no order. It waits on the stack until its leaf is due in the proof."""


class Stack(NamedTuple):
    """The nodes of a depth-first search, the oldest first."""

    deadlines: Annotated[Integers, 3]
    marks: NDArray[np.int8]
    shares: NDArray[np.float64]
    hall_intervals: Table
    """For a refuted node, its violated Hall interval, or (0, 0) if propagation fails."""

    def part(self, piece: slice) -> "Stack":
        return Stack._make(column[piece] for column in self)


@dataclass(frozen=True)
class Node:
    """A window for each vertex, or the stack of such nodes that a paused search has left."""

    data: bytes
    """Compressed: little-endian int32 deadlines, then float64 shares, then int8 marks.

    A refuted node stores its Hall interval a..b as a * n + b, in place of its first deadline.
    """
    share: float
    """The part of the tree that it is guessed to hold."""
    symmetric: bool = False
    """Whether automorphisms are still worth looking for."""

    @classmethod
    def single(cls, deadlines: Integers, share: float, symmetric: bool) -> "Node":
        columns = (
            deadlines[None],
            np.array([UNMARKED], np.int8),
            np.array([share]),
            np.zeros((1, 2), np.int32),
        )
        return cls.stacked(Stack(*columns), symmetric)

    @classmethod
    def stacked(cls, stack: Stack, symmetric: bool = False) -> "Node":
        deadlines, refuted = stack.deadlines.astype("<i4"), stack.marks >= REFUTED
        first, last = stack.hall_intervals[refuted].T
        deadlines[refuted, 0, 0] = first * deadlines.shape[2] + last
        data = deadlines.tobytes() + stack.shares.astype("<f8").tobytes() + stack.marks.tobytes()
        return cls(zlib.compress(data, 1), float(stack.shares.sum()), symmetric)

    @cached_property
    def key(self) -> bytes:
        return hashlib.sha256(self.data).digest()[:16]

    def unpack(self, vertices: int) -> Stack:
        data = zlib.decompress(self.data)
        count = len(data) // (8 * vertices + 9)
        stack = np.frombuffer(data, "<i4", 2 * vertices * count).astype(np.int32)
        shares = np.frombuffer(data, "<f8", count, stack.nbytes)
        marks = np.frombuffer(data[-count:], "i1")
        hall_intervals = np.column_stack(np.divmod(stack[:: 2 * vertices], vertices))
        return Stack(stack.reshape(count, 2, vertices), marks, shares, hall_intervals)

    def deadlines(self, vertices: int) -> Integers:
        return self.unpack(vertices).deadlines[-1]


@dataclass(frozen=True)
class Step:
    """What became of one node: part of a proof, and the children that remain to be closed."""

    nodes: int = 1
    children: tuple[Node, ...] = ()
    gaps: tuple[int, ...] = ()
    """How many tokens stand before each child. The rest follow the last."""
    leaf: dict[str, Any] | None = None
    """Describes an attached proof, as the certificate does."""
    evidence: bytes | None = field(default=None, repr=False)
    """The attached proof, or else the compressed tokens. None if it was not logged."""
    release: str = releases.VERSION

    @classmethod
    def of_tokens(
        cls, runs: Sequence[ArrayLike], children: Sequence[Node] = (), nodes: int = 1
    ) -> "Step":
        """`runs[i]` goes before `children[i]`."""
        arrays = [np.asarray(run, "<i4") for run in runs]
        evidence = zlib.compress(b"".join(array.tobytes() for array in arrays), 1)
        gaps = tuple(len(array) for array in arrays[: len(children)])
        return cls(nodes, tuple(children), gaps, None, evidence)

    @classmethod
    def from_outline(cls, outline: bytes, evidence: bytes | None = None) -> "Step":
        head, _, body = outline.partition(b"\n")
        fields, children, offset = json.loads(head), [], 0
        for length, share, symmetric in fields["children"]:
            children.append(Node(body[offset : offset + length], share, symmetric))
            offset += length
        gaps = tuple(fields["gaps"])
        release = fields.get("release", releases.UNNAMED)
        return cls(fields["nodes"], tuple(children), gaps, fields["leaf"], evidence, release)

    def outline(self) -> bytes:
        """All but the evidence: a line of JSON, then the children's data."""
        children = [(len(child.data), child.share, child.symmetric) for child in self.children]
        fields = {"nodes": self.nodes, "children": children, "gaps": self.gaps, "leaf": self.leaf}
        fields["release"] = self.release
        return json.dumps(fields).encode() + b"\n" + b"".join(child.data for child in self.children)

    def proof(self) -> list[bytes | Node]:
        """Runs of tokens, and the children whose proofs go between them."""
        if self.leaf is not None:
            return [np.array(LEAF, "<i4").tobytes()]
        assert self.evidence is not None
        tokens, offset = zlib.decompress(self.evidence), 0
        pieces: list[bytes | Node] = []
        for gap, child in zip(self.gaps, self.children, strict=True):
            pieces += [tokens[offset : offset + 4 * gap], child]
            offset += 4 * gap
        return [*pieces, tokens[offset:]]


@dataclass(frozen=True)
class Page:
    """One task's part of the proof log of a node that is still open.

    A page's key follows from all the pages before it, so the logs of two solvers cannot mix.
    """

    key: bytes
    outline: bytes
    """The leaf that the log is to prove, as JSON."""
    log: bytes = field(repr=False)

    @classmethod
    def signed(cls, key: bytes, leaf: dict[str, Any], log: bytes) -> "Page":
        return cls(key, json.dumps(leaf | {"release": releases.VERSION}).encode(), log)

    @property
    def leaf(self) -> dict[str, Any]:
        return json.loads(self.outline)

    @property
    def is_sound(self) -> bool:
        """Release 0.1.0 stored logs that a full disk had cut short, in mid-clause or at once."""
        if (release := self.leaf.get("release")) is not None:
            return release not in releases.FAULTY
        data = np.frombuffer(b"\0" + self.log, np.uint8)
        whole = self.log.endswith(b"\0") and np.isin(data[1:][data[:-1] == 0], [*b"ad"]).all()
        return bool(whole) and releases.UNNAMED not in releases.FAULTY

    @staticmethod
    def first_key(node: Node) -> bytes:
        return node.key + bytes(len(node.key))

    @property
    def next_key(self) -> bytes:
        half = len(self.key) // 2
        return self.key[:half] + hashlib.sha256(self.key + self.outline + self.log).digest()[:half]
