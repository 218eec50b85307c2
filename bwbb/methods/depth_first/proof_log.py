"""Writes a tree's proof as the tokens that docs/certificates.md defines."""

from typing import NamedTuple

import numpy as np

from bwbb.graphs.graph import Integers
from bwbb.kernels import Record, helper
from bwbb.model.certificate import FAILED, HALL_INTERVAL, SHAVE, SPLIT, SYMMETRY

MAX_TOKENS = 2**21
"""A task pauses when it has written this many. More spares pauses, and takes memory."""
NODE_TOKENS = 12
"""One node writes at most this many tokens, besides one for each vertex in a reversal."""


class Cursor(Record):
    written: int


class ProofLog(NamedTuple):
    tokens: Integers
    cursor: Cursor
    vertices: int

    @classmethod
    def of(cls, vertices: int) -> "ProofLog":
        return cls(np.empty(MAX_TOKENS + vertices, np.int32), Cursor(), vertices)

    @property
    def written(self) -> Integers:
        return self.tokens[: self.cursor.written]

    def first_split(self) -> tuple[int, int, int]:
        """The side, vertex and deadline of the split with which the log begins."""
        start = 1 if self.tokens[0] == SHAVE else 0
        token, vertex, position = self.tokens[start : start + 3].tolist()
        side = token - SPLIT
        return side, vertex, self.vertices - 1 - position if side else position


@helper
def has_room(log: ProofLog) -> bool:
    return log.cursor.written <= len(log.tokens) - log.vertices - NODE_TOKENS


@helper
def write(log: ProofLog, token: int) -> None:
    log.tokens[log.cursor.written] = token
    log.cursor.written += 1


@helper
def write_split(log: ProofLog, side: int, vertex: int, deadline: int) -> None:
    write(log, SPLIT + side)
    write(log, vertex)
    write(log, log.vertices - 1 - deadline if side else deadline)


@helper
def write_leaf(log: ProofLog, violates_hall: bool, first: int, last: int) -> None:
    """Close a node whose rules fail, or else whose positions first..last hold too many windows."""
    if violates_hall:
        write(log, HALL_INTERVAL)
        write(log, first)
        write(log, last)
    else:
        write(log, FAILED)


@helper
def write_reversal(log: ProofLog) -> None:
    """Name the symmetry that reverses the order and keeps every vertex."""
    write(log, SYMMETRY)
    write(log, 1)
    for vertex in range(log.vertices):
        write(log, vertex)
