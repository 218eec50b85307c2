"""Reads a mesh file. The library passes over what it does not know, so that is checked here."""

import re
from dataclasses import replace
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from bwbb.errors import InputError
from bwbb.formats.content import Edges, counted
from bwbb.formats.meshes import abaqus, gmsh, library, surfaces
from bwbb.formats.meshes.kinds import KINDS
from bwbb.formats.meshes.mesh import Mesh
from bwbb.formats.source import Source, listed

_INCOMPLETE = re.compile(r"not closed|skip|ignor|unsupported|not supported|cannot handle", re.I)
_NASTRAN_CARD = re.compile(rb"^[A-Z][A-Z\d]*\*?", re.M)
_NASTRAN_SKIPPED = re.compile(r"INCLUDE|C(?!ORD|ONM|END).*")


def read(kind: str, source: Source) -> Edges:
    numbers: list[int] = []
    if kind in ("obj", "off"):
        mesh = surfaces.read_obj(source) if kind == "obj" else surfaces.read_off(source)
    elif kind == "abaqus":
        deck = abaqus.Deck(source)
        mesh, numbers = deck.completed(Mesh.of(_load(kind, source, deck.text))), deck.node_numbers
    elif kind == "gmsh" and source.is_text:
        found = _load(kind, source, gmsh.without_data(source.text))
        mesh, numbers = gmsh.with_data(Mesh.of(found), source.text)
    else:
        found = _load(kind, source, source.text if source.is_text else source.data)
        mesh = Mesh.of(found)
        if kind == "nastran":
            mesh, numbers = replace(mesh, unread=_other_cards(source)), found.points_id.tolist()
        elif kind == "kratos":
            _check_kratos(source)
    elements = sum(len(nodes) for _, nodes in mesh.cells)
    if not elements:
        raise InputError("has no elements; the file may be truncated")
    labels = None
    if len(numbers) == len(mesh.points) and numbers != list(range(1, len(numbers) + 1)):
        if len(set(numbers)) < len(numbers):
            raise InputError("two nodes have the same number")
        mesh.edges()  # Checks the indices that the renumbering uses.
        mesh, labels = mesh.renumbered(np.argsort(numbers)), tuple(map(str, sorted(numbers)))
    if kind in ("ansys", "kratos", "permas", "exodus", "flac3d", "su2"):
        mesh = replace(
            mesh, unread=("what the input holds besides the mesh, its sets and its data",)
        )
    source.notes.append(f"Joined the nodes within each of {counted(elements, 'element')}.")
    return mesh.edges(labels)


def _load(kind: str, source: Source, data: bytes) -> Any:
    given = PurePath(source.name)
    # The suffixes say how Medit's and UGRID's numbers are stored.
    suffixes = "".join(given.suffixes[-2:]) if kind in ("medit", "ugrid") else ""
    with TemporaryDirectory() as folder:
        path = Path(folder, "mesh" + (suffixes or f".{(KINDS[kind].suffixes or 'x').split()[0]}"))
        if kind == "xdmf" and Path(given).is_file() and Path(given).read_bytes() == source.data:
            path = Path(given)  # Its arrays are in a file beside it.
        else:
            path.write_bytes(data)
        mesh, warnings = library.load(kind, path)
    for warning in warnings:
        if _INCOMPLETE.search(warning):
            raise InputError(f"cannot be read whole as {kind}: {warning}")
        source.notes.append(warning)
    return mesh


def _check_kratos(source: Source) -> None:
    """The library takes a node's place for its number."""
    rows = b"".join(re.findall(rb"(?s)Begin Nodes.*?(\n.*?)End Nodes", source.text))
    numbers = re.findall(rb"\n\s*(\d+)", rows)
    if numbers != [b"%d" % (place + 1) for place in range(len(numbers))]:
        raise InputError("the nodes are not numbered 1, 2, 3, ...; convert it to Gmsh")


def _other_cards(source: Source) -> tuple[str, ...]:
    from meshlane.nastran._nastran import nastran_to_meshio_type as shapes

    bulk = source.text.partition(b"BEGIN BULK")[2]
    cards = {card.decode() for card in _NASTRAN_CARD.findall(bulk)} - {"GRID", "GRID*", "ENDDATA"}
    # The library takes a spring for a single node.
    others = sorted(card for card in cards if shapes.get(card, "vertex") == "vertex")
    if skipped := list(filter(_NASTRAN_SKIPPED.fullmatch, others)):
        raise InputError(f"has {listed(skipped)}, which bwbb does not read; convert it to Gmsh")
    if any(card.startswith(("RB", "MPC")) for card in others):
        source.notes.append("Rigid elements and constraints are not edges.")
    return (*(f"the cards {card}" for card in others), "the case control and the element types")
