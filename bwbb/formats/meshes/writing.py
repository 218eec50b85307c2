"""Writes a renumbered model: whole in its own format, and otherwise as a bare mesh.

What another format keeps of the mesh is found by writing it and reading it back.
"""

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

from bwbb.errors import InputError
from bwbb.formats.content import Edges, Input
from bwbb.formats.meshes import library, losses, reading, su2, surfaces
from bwbb.formats.meshes.abaqus.conversion import deck_of
from bwbb.formats.meshes.kinds import KINDS, by_suffix
from bwbb.formats.meshes.mesh import Mesh
from bwbb.formats.meshes.model import Model
from bwbb.formats.meshes.nastran.conversion import bulk_data_of
from bwbb.formats.source import Source, import_extra, listed
from bwbb.graphs.graph import Graph, Integers
from bwbb.system.atomic import PathLike, replacing

_OPTIONS: dict[str, dict[str, Any]] = {
    "gmsh": {"fmt_version": "2.2", "binary": False},  # Version 4 needs the geometry's entities.
    "xdmf": {"data_format": "XML"},  # The default is two files.
}
_OWN_WRITERS = {"abaqus": deck_of, "nastran": bulk_data_of, "su2": su2.text_of}
_FLAT = ("abaqus", "medit", "su2", "xdmf")  # These take points with two coordinates.


def model_of(input: Input, option: str) -> Model:
    if input.model is None:
        raise InputError(f"{input.name}: {option} needs a mesh, and this is read as {input.format}")
    return input.model


def check_mesh(path: PathLike, input: Input) -> tuple[list[str], list[str]]:
    """Refuse now a mesh that cannot be written. Return notes on the losses and the changes."""
    model, kind = model_of(input, "--mesh"), _format_of(path)
    order = np.arange(input.graph.vertices, dtype=np.int32)[::-1]
    if kind in model.rewrites:
        _rewritten(input, order, kind)
        return [], []
    with _converted(path, input, order) as (mesh, notes, file):
        try:
            found = reading.read(kind, Source(str(file), file.read_bytes())).mesh()
        except InputError:
            found = None
        if found is None or _digest(found) != _digest(mesh):
            raise _cannot_hold(kind, mesh)
        lost = losses.between(mesh, found)
    return [f"{path} will not keep {', '.join(lost)}."] if lost else [], notes


def write_mesh(path: PathLike, input: Input, order: Integers) -> None:
    if (kind := _format_of(path)) in model_of(input, "--mesh").rewrites:
        content = _rewritten(input, order, kind)
    else:
        with _converted(path, input, order) as (*_, file):
            content = file.read_bytes()
    with replacing(path) as output:
        output.write(content)


def _format_of(path: PathLike) -> str:
    kind = by_suffix(os.fspath(path))
    if kind == "stl":
        raise InputError(f"{path}: STL does not number its nodes; try .ply or .vtu")
    if kind is None:
        raise InputError(
            f"{path}: the name of a mesh must end in a suffix such as .msh, .inp or .vtu"
        )
    return kind


def _rewritten(input: Input, order: Integers, kind: str) -> bytes:
    try:
        return model_of(input, "--mesh").rewritten(order, kind)
    except InputError as error:
        remedy = "so --mesh cannot renumber this model; --node-map gives the old and new numbers"
        raise InputError(f"{input.name}: {error}, {remedy}") from None


def _digest(mesh: Mesh) -> str:
    edges = Edges.of_elements(len(mesh.points), mesh.elements(), None)
    return Graph.from_edges(edges.vertices, edges.tails, edges.heads).digest


def _cannot_hold(kind: str, mesh: Mesh) -> InputError:
    shapes = listed(list(dict.fromkeys(shape for shape, _ in mesh.cells)))
    remedy = "--node-map" if kind == "vtu" else ".vtu"
    return InputError(f"{kind} cannot hold these nodes and elements ({shapes}); try {remedy}")


@contextmanager
def _converted(
    path: PathLike, input: Input, order: Integers
) -> Iterator[tuple[Mesh, list[str], Path]]:
    """The mesh as it was passed to its writer, notes on that, and a temporary file."""
    kind = _format_of(path)
    try:
        mesh = model_of(input, "--mesh").mesh()
    except InputError as error:
        raise InputError(f"{input.name}: {error}") from None
    try:
        mesh, notes = _adapted(mesh.renumbered(order), kind)
        with TemporaryDirectory() as folder:
            file = Path(folder, "mesh" + "".join(Path(path).suffixes[-2:]).lower())
            if kind in _OWN_WRITERS:
                file.write_bytes(_OWN_WRITERS[kind](mesh))
            else:
                (surfaces.write if kind in ("obj", "off") else _write)(file, mesh, kind)
            yield mesh, [f"{path} {note}" for note in notes], file
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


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
    elif KINDS[kind].has_element_sets:
        cell_sets = groups | cell_sets
    # The sets that the format has no place for.
    of_nodes = {} if KINDS[kind].has_node_sets else mesh.point_sets
    of_elements = {} if KINDS[kind].has_element_sets else cell_sets
    if not (names := [*of_nodes, *of_elements]):
        return replace(mesh, cell_sets=cell_sets), []

    def marks(size: int, members: ArrayLike) -> Any:
        return np.isin(np.arange(size), members).astype(np.int32)

    def free(name: str, taken: dict[str, Any]) -> str:
        name = "_".join(name.split())  # VTK has no blanks in names.
        return free(f"{name}_set", taken) if name in taken else name

    point_data = mesh.point_data | {
        free(name, mesh.point_data): marks(len(mesh.points), nodes)
        for name, nodes in of_nodes.items()
    }
    cell_data = mesh.cell_data | {
        free(name, mesh.cell_data): list(map(marks, sizes, parts))
        for name, parts in of_elements.items()
    }
    mesh = replace(
        mesh,
        point_data=point_data,
        cell_data=cell_data,
        point_sets={} if of_nodes else mesh.point_sets,
        cell_sets={} if of_elements else cell_sets,
    )
    return mesh, [
        f"has no sets for them, so {listed(names)} go in as data: 1 for a member, else 0."
    ]


def _physical_groups(mesh: Mesh) -> dict[str, list]:
    """Gmsh names a group by a tag and a dimension."""
    if "gmsh:physical" not in mesh.cell_data or not mesh.field_data:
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
    mesh = deepcopy(mesh)  # Some writers change it.
    if kind == "gmsh":  # It has scalars, vectors and tensors in space.
        for data, joined in ((mesh.point_data, np.asarray), (mesh.cell_data, np.concatenate)):
            for name in [name for name in data if joined(data[name])[0].size not in (1, 3, 9)]:
                del data[name]
    with library.calling(kind, _cannot_hold(kind, mesh)):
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
        if kind == "vtk":  # In version 5.1, meshlane writes types that VTK rejects.
            meshlane.write(str(file), other, "vtk42")
        else:
            write(str(file), other, **_OPTIONS.get(kind, {}))
