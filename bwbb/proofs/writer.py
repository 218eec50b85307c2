"""Writes a certificate. Nothing here has to be trusted, and nothing here is compiled."""

import json
import shutil
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bwbb.graphs.graph import Graph
from bwbb.model.certificate import (
    CLAIM,
    FORMAT,
    LEAF_FILE,
    LEAVES,
    SEPARATE,
    TREE,
    VERSION,
    identity,
)
from bwbb.system.atomic import PathLike, replacing


def write_certificate(
    path: PathLike,
    graph: Graph,
    lower: int,
    order: ArrayLike,
    witness: dict[str, Any],
    tree: Iterable[bytes] = (),
    leaves: Iterable[tuple[dict[str, Any], bytes]] = (),
    check: Callable[[Path], None] | None = None,
) -> None:
    """Write the file whole or not at all. `tree` is read to its end first, then `leaves`."""
    claim = {
        "format": FORMAT,
        "version": VERSION,
        "graph": identity(graph),
        "lower": lower,
        "upper": graph.bandwidth(order),
        "order": np.asarray(order),
        "witness": {"subgraph": None, **witness},
    }
    with (
        replacing(path, check) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):

        def add(name: str, chunks: Iterable[bytes]) -> None:
            with archive.open(name, "w", force_zip64=name == TREE) as member:
                for chunk in chunks:
                    member.write(chunk)

        add(CLAIM, [_json(claim)])
        if witness["kind"] == "tree":
            add(TREE, tree)
            descriptions = []
            for index, (description, data) in enumerate(leaves):
                add(LEAF_FILE.format(index), [data])
                descriptions.append(description)
            add(LEAVES, [_json(descriptions)])


def add_separate_orders(
    source: Path, path: PathLike, row_order: ArrayLike, column_order: ArrayLike
) -> None:
    """Write the bipartite graph's certificate at `source` to `path`, with the two orders added."""
    with zipfile.ZipFile(source, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(SEPARATE, _json({"row_order": row_order, "column_order": column_order}))
    with replacing(path) as file, source.open("rb") as whole:
        shutil.copyfileobj(whole, file)


def _json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":"), default=lambda array: array.tolist()).encode()
