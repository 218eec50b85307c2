"""Tecplot's zones, of which meshlane reads only the first."""

import re

import numpy as np

from bwbb.errors import InputError
from bwbb.formats.meshes.mesh import Mesh

_ZONE = re.compile(rb"^(?=[ \t]*ZONE\b)", re.I | re.M)
_SHARING = re.compile(rb"VARSHARELIST|CONNECTIVITYSHAREZONE|\bD *= *\(", re.I)


def zones(text: bytes) -> list[bytes]:
    """A file of its own for each zone."""
    header, *found = _ZONE.split(text)
    if any(map(_SHARING.search, found)):
        raise InputError("is a Tecplot file whose zones share their nodes; convert it to VTU")
    return [header + zone for zone in found] or [text]


def joined(meshes: list[Mesh]) -> Mesh:
    """One mesh, with the nodes of the zones one after another."""
    first, starts = meshes[0], np.cumsum([0, *(len(mesh.points) for mesh in meshes)])
    cells = [
        (shape, nodes + start)
        for mesh, start in zip(meshes, starts, strict=False)
        for shape, nodes in mesh.cells
    ]
    if any(mesh.point_data.keys() != first.point_data.keys() for mesh in meshes):
        raise InputError("is a Tecplot file whose zones hold different data; convert it to VTU")
    return Mesh(
        np.concatenate([mesh.points for mesh in meshes]),
        cells,
        {
            name: np.concatenate([mesh.point_data[name] for mesh in meshes])
            for name in first.point_data
        },
        {
            name: [part for mesh in meshes for part in mesh.cell_data[name]]
            for name in first.cell_data
        },
        unread=("the division into zones",) if meshes[1:] else (),
    )
