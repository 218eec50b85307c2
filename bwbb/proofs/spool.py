"""A run's own copy of a tree's evidence, for its certificate.

It is on disk so that memory stays flat, and apart from the cache, which another process may prune.
"""

import tempfile
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

from bwbb.errors import InputError
from bwbb.tree.nodes import Node, Step


class Spool:
    def __init__(self) -> None:
        self._file: IO[bytes] | None = None
        self._places: dict[bytes, tuple[int, int, int]] = {}
        self._fault: OSError | None = None

    def add(self, node: Node, step: Step) -> None:
        assert step.evidence is not None
        outline = step.outline()
        try:
            self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
            self._places[node.key] = self._file.seek(0, 2), len(outline), len(step.evidence)
            self._file.writelines([outline, step.evidence])
            self._file.flush()
        except OSError as fault:  # The search itself can go on.
            self._fault = fault

    def proof(self, root: Node) -> tuple[Iterator[bytes], Iterator[tuple[dict[str, Any], bytes]]]:
        """The tokens of a closed tree, and its attached leaves."""
        if self._fault:
            raise InputError(f"no certificate: its temporary file failed: {self._fault}")
        tokens = (piece for piece in self._preorder(root) if isinstance(piece, bytes))
        steps = (piece for piece in self._preorder(root) if isinstance(piece, Step))
        return tokens, ((step.leaf, step.evidence or b"") for step in steps if step.leaf)

    def close(self) -> None:
        if self._file:
            with suppress(OSError):
                self._file.close()

    def _preorder(self, root: Node) -> Iterator[bytes | Step]:
        assert self._file
        pending: list[bytes | Node] = [root]
        while pending:
            piece = pending.pop()
            if isinstance(piece, bytes):
                yield piece
                continue
            offset, outline_length, evidence_length = self._places[piece.key]
            self._file.seek(offset)
            outline = self._file.read(outline_length)
            step = Step.from_outline(outline, self._file.read(evidence_length))
            yield step
            pending += reversed(step.proof())
