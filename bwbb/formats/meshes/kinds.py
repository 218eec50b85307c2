"""The mesh formats, and how each is recognised."""

import re
from pathlib import PurePath
from typing import Any, NamedTuple

from bwbb.formats.source import Source


class Kind(NamedTuple):
    module: str  # In meshlane.
    suffixes: str
    mark: bytes = b""  # What the first lines match. Without one, the suffix decides.
    has_node_sets: bool = False
    has_element_sets: bool = False
    first_number: int = 1


_BOTH_SETS: dict[str, Any] = {"has_node_sets": True, "has_element_sets": True}
_COMMENTS = rb"(?:\s|#.*)*+"
KINDS = {
    "gmsh": Kind("gmsh", "msh", rb"(?ms).*?^[ \t]*\$MeshFormat\s"),
    "ansys": Kind("ansysInp", "cdb", rb"(?ims).*?^[ \t]*NBLOCK,", **_BOTH_SETS),
    "abaqus": Kind(
        "abaqus", "inp", rb"(?ims).*?^ *\*(heading|node|part|element|include) *(,|$)", **_BOTH_SETS
    ),
    "fluent": Kind("ansys", "", rb'\s*\([01] "'),
    "vtk": Kind("vtk", "vtk", rb"(?i)\s*# vtk DataFile", first_number=0),
    "vtu": Kind("vtu", "vtu", rb"(?s)\s*(<[?!].*?)?<VTKFile", first_number=0),
    "xdmf": Kind("xdmf", "xdmf xmf", rb"(?s)\s*(<[?!].*?)?<Xdmf", first_number=0),
    "dolfin": Kind("dolfin", "", rb"(?s)\s*(<[?!].*?)?<dolfin", first_number=0),
    "off": Kind(
        "off", "off", _COMMENTS + rb"(ST)?C?N?OFF(\s*\n|\s+\d+\s+\d+\s+\d+\s*\n)", first_number=0
    ),
    "obj": Kind("obj", "obj", rb"(?:\s|#.*|(?:mtllib|usemtl|[ogs])\b.*)*+v([ \t]+[-+.\deE]+){3}"),
    "ply": Kind("ply", "ply", rb"ply\s+(format|comment)", first_number=0),
    "stl": Kind("stl", "stl", first_number=0),
    "medit": Kind("medit", "mesh meshb", _COMMENTS + rb"MeshVersionFormatted"),
    "nastran": Kind(
        "nastran",
        "bdf nas fem",
        rb"(?ims).*?^( *BEGIN +BULK| *CEND *$|GRID\*?[ ,\t]+\d+[ ,\t].*?\.)",
    ),
    "su2": Kind("su2", "su2", rb"(?:\s|%.*)*+NDIME *=", has_element_sets=True, first_number=0),
    "tecplot": Kind("tecplot", "tec", rb"(?ims).*?^[ \t]*VARIABLES *=.*?^[ \t]*ZONE\b"),
    "netgen": Kind("netgen", "vol", _COMMENTS + rb"mesh3d\s"),
    "kratos": Kind("mdpa", "mdpa", rb"(?ms).*?^Begin (ModelPartData|Nodes)\s*$"),
    "permas": Kind("permas", "post dato", rb"(?ms).*?^[ \t]*\$ENTER COMPONENT"),
    "flac3d": Kind("flac3d", "f3grid"),
    "avs": Kind("avsucd", "avs"),
    "ugrid": Kind("ugrid", "ugrid"),
    "med": Kind("med", "med", **_BOTH_SETS),
    "exodus": Kind("exodus", "e exo ex2", has_node_sets=True),
}
_BINARY_EXODUS = (b"CDF\1", b"CDF\2", b"CDF\5", b"\x89HDF")


def detect(source: Source) -> str | None:
    head = (source.text if source.is_text else source.data)[:8192]
    for name, kind in KINDS.items():
        if kind.mark and re.match(kind.mark, head):
            return name
    named = by_suffix(source.name)
    # Exodus files have many suffixes, and Graphalytics calls its edge lists .e
    if source.data.startswith(_BINARY_EXODUS) and (
        named == "exodus" or b"num_el_blk" in source.data
    ):
        return "exodus"
    if named == "exodus":
        return None
    # Edge lists bear these suffixes too, but have no letters at the start.
    is_clear = named and (not KINDS[named].mark or not re.match(rb"\s*\d+[ \t,]", head))
    return named if is_clear else None


def by_suffix(path: str) -> str | None:
    suffix = PurePath(path).suffix[1:].lower()
    return next((name for name, kind in KINDS.items() if suffix in kind.suffixes.split()), None)
