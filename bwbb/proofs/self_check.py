"""The solver's only calls on the checker: for a new certificate, and for a cached bound."""

import os
import signal
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from bwbb import releases
from bwbb.checker.claim import Claim
from bwbb.checker.cores import Cores
from bwbb.checker.rejection import Oversized, Rejection
from bwbb.checker.verdict import SEARCHES, accept, require_proof, verify
from bwbb.errors import InputError
from bwbb.graphs.graph import Graph, Integers
from bwbb.options import Options
from bwbb.proofs.writer import write_certificate
from bwbb.system import interrupts
from bwbb.system.atomic import PathLike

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
    progress: Callable[[float], None] = lambda _: None,
) -> None:
    """If the check fails, raise its Rejection and leave `path` as it was."""

    def check(file: Path) -> None:
        try:
            with interrupts.handled_by(signal.default_int_handler):
                accept(graph, file, options.memory, Cores(options.threads, progress))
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


def objection_to(
    graph: Graph, lower: int, witness: object, upper: int, stopping: Callable[[], bool]
) -> str | None:
    """Why a stored lower bound is not to be believed.

    A search is too dear to check again, so it rests on the cache's checksum. So does a witness
    whose long check is under way when the run must stop.
    """

    def poll() -> None:
        if stopping():
            raise interrupts.Abandoned

    if lower > upper:
        return "exceeds the bandwidth of an order"
    try:
        claim = Claim.about(graph, lower, upper, witness)
        with suppress(interrupts.Abandoned):
            require_proof(claim, poll)
    except Rejection as rejection:
        return f"is not proven: {rejection}"
    makers = claim.witness.get("releases", [releases.UNNAMED])
    if claim.witness["kind"] in SEARCHES and (faulty := releases.FAULTY.intersection(makers)):
        return f"rests on the work of release {min(faulty)}, which had a fault"
    return None
