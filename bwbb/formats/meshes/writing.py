"""Writes a renumbered mesh. What a format keeps is found by writing it and reading it back."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bwbb.atomic import PathLike, replacing
from bwbb.errors import InputError
from bwbb.formats.content import Input
from bwbb.formats.meshes import library, losses, reading, surfaces
from bwbb.formats.meshes.kinds import KINDS, by_suffix
from bwbb.formats.meshes.mesh import Mesh
from bwbb.formats.source import Source, import_extra, listed
from bwbb.graph import Graph

# Gmsh 4 groups the nodes by entity, and XDMF's default is two files.
_OPTIONS: dict[str, dict[str, Any]] = {
    "gmsh": {"fmt_version": "2.2", "binary": False},
    "xdmf": {"data_format": "XML"},
}
_FLAT = ("abaqus", "medit", "su2", "xdmf")  # These take points with two coordinates.


def check_mesh(path: PathLike, input: Input) -> tuple[list[str], list[str]]:
    """Refuse now a mesh that cannot be written. Return notes on the losses and the changes."""
    order = np.arange(input.graph.vertices)[::-1]
    with _written(path, input, order) as (kind, mesh, notes, file):
        try:
            found = reading.read(kind, Source(str(file), file.read_bytes())).mesh
        except InputError:
            found = None
        if found is None or _digest(found) != _digest(mesh):
            shapes = listed(list(dict.fromkeys(shape for shape, _ in mesh.cells)))
            raise InputError(f"{kind} cannot hold these nodes and elements ({shapes}); try .vtu")
        lost = losses.between(mesh, found, kind)
    return [f"{path} will not keep {', '.join(lost)}."] * bool(lost), notes


def write_mesh(path: PathLike, input: Input, order: ArrayLike) -> None:
    with _written(path, input, order) as (*_, file), replacing(path) as output:
        output.write(file.read_bytes())


def _digest(mesh: Mesh) -> str:
    edges = mesh.edges()
    return Graph.from_edges(edges.vertices, edges.tails, edges.heads).digest


@contextmanager
def _written(
    path: PathLike, input: Input, order: ArrayLike
) -> Iterator[tuple[str, Mesh, list[str], Path]]:
    """The format, the mesh as passed to its writer, notes on that, and a temporary file."""
    if input.mesh is None:
        raise InputError(f"{input.name}: --mesh needs a mesh, and this is read as {input.format}")
    try:
        kind = by_suffix(os.fspath(path))
        if kind == "stl":
            raise InputError("STL does not number its nodes; try .ply or .vtu")
        if kind is None:
            raise InputError("the name of a mesh must end in a suffix such as .msh, .inp or .vtu")
        mesh, notes = _adapted(input.mesh.renumbered(order), kind)
        with TemporaryDirectory() as folder:
            file = Path(folder, "mesh" + "".join(Path(path).suffixes[-2:]).lower())
            (surfaces.write if kind in ("obj", "off") else _write)(file, mesh, kind)
            yield kind, mesh, [f"{path} {note}" for note in notes], file
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None


def _adapted(mesh: Mesh, kind: str) -> tuple[Mesh, list[str]]:
    """Put sets in the form that the format has for them."""
    if mesh.points.shape[1] == 2 and kind not in _FLAT:
        mesh = replace(mesh, points=np.pad(mesh.points, ((0, 0), (0, 1))))
    sizes = [len(nodes) for _, nodes in mesh.cells]
    # Gmsh's bounding entities are geometry, though the library lists them among the sets.
    cell_sets = {
        name: [np.asarray([] if part is None else part, dtype=np.int64) for part in parts]
        for name, parts in mesh.cell_sets.items()
        if name != "gmsh:bounding_entities"
    }
    if len(cell_sets) < len(mesh.cell_sets):
        mesh = replace(mesh, unread=(*mesh.unread, "the geometry's entities"))
    groups = _physical_groups(mesh)
    if kind == "gmsh":
        cell_sets = {
            name: parts
            for name, parts in cell_sets.items()
            if name not in groups or not all(map(np.array_equal, parts, groups[name]))
        }
    elif KINDS[kind].has_sets:
        cell_sets = groups | cell_sets
    names = [*mesh.point_sets, *cell_sets]
    if KINDS[kind].has_sets or not names:
        return replace(mesh, cell_sets=cell_sets), []

    def marks(size: int, members: ArrayLike) -> Any:
        return np.isin(np.arange(size), members).astype(np.int32)

    def free(name: str, taken: dict[str, Any]) -> str:
        name = "_".join(name.split())  # VTK has no blanks in names.
        return free(f"{name}_set", taken) if name in taken else name

    point_data = mesh.point_data | {
        free(name, mesh.point_data): marks(len(mesh.points), nodes)
        for name, nodes in mesh.point_sets.items()
    }
    cell_data = mesh.cell_data | {
        free(name, mesh.cell_data): list(map(marks, sizes, parts))
        for name, parts in cell_sets.items()
    }
    mesh = replace(mesh, point_data=point_data, cell_data=cell_data, point_sets={}, cell_sets={})
    return mesh, [f"has no sets, so {listed(names)} go in as data: 1 for a member, else 0."]


def _physical_groups(mesh: Mesh) -> dict[str, list]:
    """Gmsh names a group by a tag and a dimension."""
    if "gmsh:physical" not in mesh.cell_data:
        return {}
    blocks = [import_extra("meshlane", "a mesh").CellBlock(*block) for block in mesh.cells]
    return {
        name: [
            np.flatnonzero((np.asarray(tags) == group[0]) & (block.dim == group[1]))
            for block, tags in zip(blocks, mesh.cell_data["gmsh:physical"], strict=True)
        ]
        for name, group in mesh.field_data.items()
        if np.shape(group) == (2,)
    }


def _write(file: Path, mesh: Mesh, kind: str) -> None:
    meshlane, write = import_extra("meshlane", "a mesh"), library.module(kind).write
    options = _OPTIONS.get(kind, {})
    mesh = deepcopy(mesh)  # Some writers change it.
    if kind == "gmsh":  # It has scalars, vectors and tensors in space.
        for data, joined in ((mesh.point_data, np.asarray), (mesh.cell_data, np.concatenate)):
            for name in [name for name in data if joined(data[name])[0].size not in (1, 3, 9)]:
                del data[name]
    with library.calling(kind, "written"):
        other = meshlane.Mesh(
            mesh.points,
            mesh.cells,
            mesh.point_data,
            mesh.cell_data,
            mesh.field_data,
            mesh.point_sets,
            mesh.cell_sets,
            mesh.periodic or None,
        )
        if kind == "abaqus" and mesh.element_types:
            options = {"translate_cell_names": False}
            for block, name in zip(other.cells, mesh.element_types, strict=True):
                block.type = name
        write(str(file), other, **options)
