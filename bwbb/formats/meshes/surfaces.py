"""OBJ and OFF.

The library refuses quadrilaterals in OFF and most normals in OBJ, drops OBJ's lines, and
misreads its negative indices.
"""

from itertools import groupby, islice, pairwise
from pathlib import Path

import numpy as np

from bwbb.errors import InputError
from bwbb.formats.limits import check_size
from bwbb.formats.meshes.mesh import Mesh
from bwbb.formats.numbers import check_announced, integer, real, uncommented
from bwbb.formats.source import Line, Source

_SHAPES = {1: "vertex", 2: "line", 3: "triangle", 4: "quad"}
_DECORATIONS = {
    "vn": "the normals",
    "vt": "the texture coordinates",
    "g": "the groups",
    "o": "the names of objects",
    "s": "the smoothing groups",
    "mtllib": "the materials",
    "usemtl": "the materials",
}


def read_obj(source: Source) -> Mesh:
    points: list[list[float]] = []
    faces: list[tuple[list[int], Line]] = []
    unread: dict[str, None] = {}
    for line in source.lines("#"):
        keyword, *tokens = line.text.partition("#")[0].split()
        keyword = keyword.lower()
        if keyword == "v":
            points.append(_point(tokens, line, unread))
        elif keyword in ("f", "l", "p"):
            numbers = (integer(token.partition("/")[0], line) for token in tokens)
            nodes = [number + len(points) if number < 0 else number - 1 for number in numbers]
            if len(nodes) < {"f": 3, "l": 2, "p": 1}[keyword]:
                raise line.unexpected("more vertices")
            parts = {"f": [nodes], "l": pairwise(nodes), "p": zip(nodes)}[keyword]
            faces += [(list(part), line) for part in parts]
        elif keyword in _DECORATIONS:
            unread[_DECORATIONS[keyword]] = None
        else:
            raise line.unexpected("a vertex, a face or a line")
    return _mesh(points, faces, unread)


def read_off(source: Source) -> Mesh:
    lines = source.lines("#")
    line = next(lines, None)
    if line is None or not line.text.split()[0].upper().endswith("OFF"):
        raise InputError("does not start with OFF")
    counts = uncommented(line).split()[1:] or uncommented(line := next(lines, line)).split()
    if len(counts) not in (2, 3):
        raise line.unexpected("'VERTICES FACES EDGES'")
    vertices, announced = (integer(token, line) for token in counts[:2])
    check_size(vertices, announced)
    unread: dict[str, None] = {}
    points = [_point(uncommented(line).split(), line, unread) for line in islice(lines, vertices)]
    check_announced(vertices, len(points), "vertices")
    faces = []
    for line in lines:
        count, *tokens = line.text.partition("#")[0].split()
        if not 0 < (size := integer(count, line)) <= len(tokens):
            raise line.unexpected("a count and that many vertices")
        if tokens[size:]:
            unread["the colours of faces"] = None
        faces.append(([integer(token, line) for token in tokens[:size]], line))
    check_announced(announced, len(faces), "faces")
    return _mesh(points, faces, unread)


def write(path: Path, mesh: Mesh, kind: str) -> None:
    """Elements other than polygons, and OBJ's lines and points, are left out."""
    marks = dict.fromkeys(["triangle", "quad", "polygon"], "f")
    marks |= {"line": "l", "vertex": "p"} if kind == "obj" else {}
    points = [" ".join(map(str, point)) for point in mesh.points.tolist()]
    faces = [
        (marks[shape], face) for shape, block in mesh.cells if shape in marks for face in block
    ]
    if kind == "obj":
        lines = [f"v {point}" for point in points]
        lines += [" ".join([mark, *(str(node + 1) for node in face)]) for mark, face in faces]
    else:
        lines = ["OFF", f"{len(points)} {len(faces)} 0", *points]
        lines += [" ".join(map(str, [len(face), *face])) for _, face in faces]
    path.write_bytes("\n".join([*lines, ""]).encode())


def _point(tokens: list[str], line: Line, unread: dict[str, None]) -> list[float]:
    if len(tokens) < 2:
        raise line.unexpected("a vertex's coordinates")
    if tokens[3:]:
        unread["the colours or normals of vertices"] = None
    return [real(token, line) for token in [*tokens, "0"][:3]]


def _mesh(
    points: list[list[float]], faces: list[tuple[list[int], Line]], unread: dict[str, None]
) -> Mesh:
    for nodes, line in faces:
        if min(nodes) < 0 or max(nodes) >= len(points):
            raise line.error(f"names a vertex that is not among the {len(points):,}")
    blocks = groupby((nodes for nodes, _ in faces), key=len)
    cells = [(_SHAPES.get(size, "polygon"), np.array(list(block))) for size, block in blocks]
    return Mesh(np.array(points).reshape(-1, 3), cells, unread=tuple(unread))
