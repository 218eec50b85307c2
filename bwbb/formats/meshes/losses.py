"""Compares a mesh with what came back from its file."""

from collections import Counter
from typing import Any

import numpy as np

from bwbb.formats.meshes.mesh import Mesh
from bwbb.formats.source import quoted


def between(given: Mesh, found: Mesh) -> list[str]:
    lost = list(given.unread)
    width = max(given.points.shape[1], found.points.shape[1])
    points = (
        np.pad(each.points, ((0, 0), (0, width - each.points.shape[1]))) for each in (given, found)
    )
    if not _agree(*points):
        lost.append("the coordinates to the last digit")
    lost += [f"all {shape} elements" for shape in _counts(given) - _counts(found)]
    if given.periodic:  # Gmsh itself skips them in the version 2.2 that meshlane writes.
        lost.append("the periodic links")
    for thing, ours, theirs in zip(
        ("point data", "cell data", "field data", "point set", "cell set"),
        _contents(given),
        _contents(found),
        strict=True,
    ):
        for name, values in ours.items():
            if name not in theirs:
                lost.append(f"the {thing} {quoted(name)}")
            elif not _agree(values, theirs[name]):
                lost.append(f"the exact values of the {thing} {quoted(name)}")
    return lost


def _counts(mesh: Mesh) -> Counter[str]:
    return sum((Counter({shape: len(nodes)}) for shape, nodes in mesh.cells), Counter())


def _contents(mesh: Mesh) -> list[dict[str, Any]]:
    """The data and sets, in a form that does not depend on how a format groups the elements."""
    ranks = sorted(range(len(mesh.cells)), key=lambda block: mesh.cells[block][0])
    starts = np.cumsum([0, *(len(mesh.cells[block][1]) for block in ranks)])

    def joined(parts: list, offsets: Any) -> Any:
        kept = (
            np.ravel(parts[block]) + offset
            for block, offset in zip(ranks, offsets, strict=False)
            if block < len(parts) and parts[block] is not None
        )
        return np.concatenate([[], *kept])

    return [
        mesh.point_data,
        {name: joined(parts, 0 * starts) for name, parts in mesh.cell_data.items()},
        mesh.field_data,
        {name: np.unique(nodes) for name, nodes in mesh.point_sets.items()},
        {name: np.unique(joined(parts, starts)) for name, parts in mesh.cell_sets.items()},
    ]


def _agree(given: Any, found: Any) -> bool:
    try:
        given, found = np.ravel(given), np.ravel(found)
        return given.shape == found.shape and np.allclose(given, found, 1e-15, 0, equal_nan=True)
    except (TypeError, ValueError):  # Field data may be anything.
        return repr(given) == repr(found)
