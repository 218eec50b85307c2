"""The mesh formats, and how each is recognised."""

import re
from pathlib import PurePath
from typing import NamedTuple

from bwbb.formats.source import Source


class Kind(NamedTuple):
    module: str  # In meshlane.
    suffixes: str
    mark: bytes = b""  # What the first lines match. Without one, the suffix decides.
    has_sets: bool = False


_COMMENTS = rb"(?:\s|#.*)*+"
KINDS = {
    "gmsh": Kind("gmsh", "msh", rb"(?ms).*?^[ \t]*\$MeshFormat\s"),
    "ansys": Kind("ansysInp", "cdb", rb"(?ims).*?^[ \t]*NBLOCK,", has_sets=True),
    "abaqus": Kind(
        "abaqus", "inp", rb"(?ims).*?^ *\*(heading|node|part|element|include) *(,|$)", has_sets=True
    ),
    "fluent": Kind("ansys", "", rb'\s*\([01] "'),
    "vtk": Kind("vtk", "vtk", rb"(?i)\s*# vtk DataFile"),
    "vtu": Kind("vtu", "vtu", rb"(?s)\s*(<[?!].*?)?<VTKFile"),
    "xdmf": Kind("xdmf", "xdmf xmf", rb"(?s)\s*(<[?!].*?)?<Xdmf"),
    "dolfin": Kind("dolfin", "", rb"(?s)\s*(<[?!].*?)?<dolfin"),
    "off": Kind("off", "off", _COMMENTS + rb"(ST)?C?N?OFF(\s*\n|\s+\d+\s+\d+\s+\d+\s*\n)"),
    "obj": Kind("obj", "obj", rb"(?:\s|#.*|(?:mtllib|usemtl|[ogs])\b.*)*+v([ \t]+[-+.\deE]+){3}"),
    "ply": Kind("ply", "ply", rb"ply\s+(format|comment)"),
    "stl": Kind("stl", "stl"),
    "medit": Kind("medit", "mesh meshb", _COMMENTS + rb"MeshVersionFormatted"),
    "nastran": Kind("nastran", "bdf nas fem", rb"(?ms).*?^(BEGIN BULK|GRID\*?[ ,]+\d+[ ,].*?\.)"),
    "su2": Kind("su2", "su2", rb"(?:\s|%.*)*+NDIME *="),
    "tecplot": Kind("tecplot", "tec", rb"(?ims).*?^[ \t]*VARIABLES *=.*?^[ \t]*ZONE\b"),
    "netgen": Kind("netgen", "vol", _COMMENTS + rb"mesh3d\s"),
    "kratos": Kind("mdpa", "mdpa", rb"(?ms).*?^Begin (ModelPartData|Nodes)\s*$"),
    "permas": Kind("permas", "post dato", rb"(?ms).*?^[ \t]*\$ENTER COMPONENT"),
    "flac3d": Kind("flac3d", "f3grid"),
    "avs": Kind("avsucd", "avs"),
    "ugrid": Kind("ugrid", "ugrid"),
    "med": Kind("med", "med", has_sets=True),
    "exodus": Kind("exodus", "e exo ex2"),
}
_BINARY_EXODUS = (b"CDF", b"\x89HDF")


def detect(source: Source) -> str | None:
    head = (source.text if source.is_text else source.data)[:8192]
    for name, kind in KINDS.items():
        if kind.mark and re.match(kind.mark, head):
            return name
    named = by_suffix(source.name)
    if named == "exodus":  # Graphalytics calls its edge lists .e
        return named if source.data.startswith(_BINARY_EXODUS) else None
    # Edge lists bear these suffixes too, but have no letters at the start.
    is_clear = named and (not KINDS[named].mark or not re.match(rb"\s*\d+[ \t,]", head))
    return named if is_clear else None


def by_suffix(path: str) -> str | None:
    suffix = PurePath(path).suffix[1:].lower()
    return next((name for name, kind in KINDS.items() if suffix in kind.suffixes.split()), None)
