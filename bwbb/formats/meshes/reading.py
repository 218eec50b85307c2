"""Reads a model with the reader of its format, or else through meshlane, and checks the counts."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory

from bwbb.errors import InputError
from bwbb.formats.meshes import exodus, library, su2, surfaces, tecplot
from bwbb.formats.meshes.abaqus.reading import AbaqusModel
from bwbb.formats.meshes.gmsh.reading import GmshModel
from bwbb.formats.meshes.inventory import MEDIT_EXTRAS, Inventory, inventory_of
from bwbb.formats.meshes.kinds import KINDS
from bwbb.formats.meshes.mesh import Mesh
from bwbb.formats.meshes.model import MeshModel, Model
from bwbb.formats.meshes.nastran.reading import NastranModel
from bwbb.formats.meshes.vtk import VtkModel
from bwbb.formats.numbers import check_announced
from bwbb.formats.source import Source

_OWN_READERS: dict[str, Callable[[Source], Model]] = {
    "abaqus": AbaqusModel,
    "gmsh": GmshModel,
    "nastran": NastranModel,
}


def read(kind: str, source: Source) -> Model:
    if kind in _OWN_READERS:
        model: Model = _OWN_READERS[kind](source)
    elif kind in VtkModel.rewrites:
        model = VtkModel(kind, source)
    else:
        model = _read_mesh(kind, source)
    if not any(map(len, model.elements)):
        raise InputError("has no elements; the file may be truncated")
    return model


def _read_mesh(kind: str, source: Source) -> Model:
    if kind in ("obj", "off"):
        mesh = surfaces.read_obj(source) if kind == "obj" else surfaces.read_off(source)
        return MeshModel(mesh, KINDS[kind].first_number)
    with TemporaryDirectory() as folder:
        mesh, inventory = _load(kind, source, Path(folder))
    if inventory.nodes is not None:
        check_announced(inventory.nodes, len(mesh.points), "nodes")
    if inventory.elements is not None:
        check_announced(inventory.elements, sum(len(nodes) for _, nodes in mesh.cells), "elements")
    # meshlane takes the place of a node of Kratos for its number.
    if kind == "kratos" and inventory.numbers != tuple(range(1, len(mesh.points) + 1)):
        raise InputError("the nodes are not numbered 1, 2, 3, ...; convert it to Gmsh")
    mesh = replace(mesh, unread=(*mesh.unread, *inventory.unread))
    model = MeshModel(mesh, KINDS[kind].first_number, inventory.numbers)
    model.constraints.unresolved += inventory.constraints
    return model


def _load(kind: str, source: Source, folder: Path) -> tuple[Mesh, Inventory]:
    given, data = Path(source.name), source.text if source.is_text else source.data

    def saved(content: bytes) -> Path:
        # The suffixes say how Medit's and UGRID's numbers are stored.
        suffixes = "".join(PurePath(given).suffixes[-2:]) if kind in ("medit", "ugrid") else ""
        path = folder / f"mesh{suffixes or '.' + (KINDS[kind].suffixes or 'x').split()[0]}"
        path.write_bytes(content)
        return path

    if kind == "exodus":
        return exodus.read(saved(data))
    if kind == "tecplot":
        mesh = tecplot.joined([library.load(kind, saved(zone)) for zone in tecplot.zones(data)])
    elif kind == "su2":
        mesh = su2.with_marker_sets(
            library.load(kind, saved(su2.with_numbered_markers(data))), data
        )
    elif kind == "medit" and source.is_text:
        mesh = library.load(kind, saved(MEDIT_EXTRAS.sub(b"", data)))
    elif kind == "xdmf" and given.is_file() and given.read_bytes() == source.data:
        mesh = library.load(kind, given)  # Its arrays are in a file beside it.
    else:
        mesh = library.load(kind, saved(data))
    return mesh, inventory_of(kind, data)
