"""Writes a certificate, and has the checker pass it before it takes its name."""

import os
import signal
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from bwbb.atomic import PathLike
from bwbb.checker.rejection import Oversized
from bwbb.checker.verify import accept, verify
from bwbb.checker.writer import write_certificate
from bwbb.errors import InputError
from bwbb.graph import Graph, Integers
from bwbb.options import Options
from bwbb.search.limits import on_interrupt

CACHE_KEYS = ("tree", "strategy", "releases")
"""The keys of a witness that a certificate has no use for."""


def certify(
    path: PathLike,
    graph: Graph,
    options: Options,
    warn: Callable[[str], None],
    lower: int,
    order: Integers,
    witness: dict[str, Any],
    tokens: Iterable[bytes] = (),
    leaves: Iterable[tuple[dict[str, Any], bytes]] = (),
) -> None:
    """If the check fails, raise its Rejection and leave `path` as it was."""

    def check(file: Path) -> None:
        try:
            with on_interrupt(signal.default_int_handler):
                accept(graph, file, options.memory)
        except KeyboardInterrupt:
            warn(f"{path}: written without its check, which was interrupted")
        except Oversized as limit:
            raise InputError(
                f"{path}: not written, as it cannot be checked here ({limit}): "
                "--no-check writes it all the same"
            ) from None

    witness = {key: value for key, value in witness.items() if key not in CACHE_KEYS}
    checking = check if options.check else None
    write_certificate(path, graph, lower, order, witness, tokens, leaves, checking)


def proves_more(path: PathLike, graph: Graph, lower: int) -> bool:
    """Whether the file at `path` is already a certificate of a higher lower bound."""
    return os.path.isfile(path) and (verify(graph, path).lower or 0) > lower
