"""Rewrites an Abaqus deck so that the library reads all of its elements and sets.

It knows few of the element types and skips the others, and keeps one part of a repeated set.
"""

import re
from dataclasses import dataclass, field, replace

from bwbb.formats.limits import check_size
from bwbb.formats.meshes.mesh import Mesh
from bwbb.formats.numbers import integer
from bwbb.formats.source import Line, Source, quoted

# For each family, a type that the library knows by the number of nodes.
_FAMILIES = {
    r"(?:D?C|AC|GK|COH|DCC)3D(\d+)|SC(\d)": {
        4: "C3D4", 6: "C3D6", 8: "C3D8", 10: "C3D10", 15: "C3D15", 20: "C3D20"
    },
    r"(?:CPS|CPEG?|D?CG?AX|ACAX|(?:DC|AC|COH)2D|COHAX|(?:SF)?M3D|R3D|D?S|STRI)(\d)": {
        3: "S3", 4: "S4", 6: "STRI65", 8: "S8R", 9: "S9R5"
    },
    r"(?:T[23]D|[DA]C1D|R[23]D|RB[23]D|CONN[23]D|FRAME[23]D)(\d)": {2: "T3D2", 3: "T3D3"},
}  # fmt: skip
_TWO_NODES = re.compile(r"(?:B|PIPE)[23][13]\w*|(?:SPRING|DASHPOT)[2A]|GAP\w+|JOINTC|SAX1|FRAME.D")
_THREE_NODES = re.compile(r"(?:B|PIPE)[23]2\w*|SAX2")
_ONE_NODE = re.compile(r"MASS|ROTARYI|HEATCAP|SPRING1|DASHPOT1")
_GENERATING = ("INCLUDE", "IMPORT", "NGEN", "NFILL", "NCOPY", "ELGEN", "ELCOPY")
_CONSTRAINTS = ("EQUATION", "MPC", "TIE", "COUPLING", "RIGID BODY", "CONTACT PAIR")
_SCOPES = ("PART", "ASSEMBLY", "INSTANCE", "END PART", "END ASSEMBLY", "END INSTANCE")
_READ = ("NODE", "ELEMENT", "NSET", "ELSET", *_SCOPES)


@dataclass
class _Block:
    line: Line
    keyword: str
    options: dict[str, str]
    rows: list[str] = field(default_factory=list)


class Deck:
    def __init__(self, source: Source) -> None:
        self._types: list[tuple[str, str]] = []  # Of each block: as written, and as passed on.
        self._unread: list[str] = []
        self._sets: dict[tuple[str, str], tuple[str, list[str]]] = {}
        self.node_numbers: list[int] = []
        blocks = _blocks(source)
        self._is_flat = not any(block.keyword in _SCOPES for block in blocks)
        nodes = (row for block in blocks if block.keyword == "NODE" for row in block.rows)
        self._coordinates = max([2, *(row.rstrip(", ").count(",") for row in nodes)])
        lines = [line for block in blocks for line in self._rewritten(block)]
        if any(block.keyword in _CONSTRAINTS for block in blocks):
            source.notes.append("Constraints and contact are not edges.")
        for (keyword, _), (name, members) in self._sets.items():
            lines += [f"*{keyword},{keyword}={name}", *dict.fromkeys(members)]
        self._set_names = list(filter(None, (each.options.get(each.keyword) for each in blocks)))
        self.text = "\n".join([*lines, ""]).encode()

    def completed(self, mesh: Mesh) -> Mesh:
        """The library's mesh, with the element types and all that it left out."""
        from meshlane.abaqus._abaqus import abaqus_to_meshio_type as shapes

        types = [written for written, _ in self._types]
        if not self._is_flat:  # Instances repeat and reorder the blocks.
            by_shape = {shapes[known]: written for written, known in self._types}
            is_clear = len(by_shape) == len(set(types))
            types = [by_shape[shape] for shape, _ in mesh.cells] if is_clear else []
            self._unread += ["the parts and instances", *["the element types"] * (not is_clear)]
            found = {*mesh.point_sets, *mesh.cell_sets}
            self._unread += [f"the set {name}" for name in self._set_names if name not in found]
        return replace(mesh, element_types=tuple(types), unread=tuple(dict.fromkeys(self._unread)))

    def _rewritten(self, block: _Block) -> list[str]:
        keyword, options = block.keyword, block.options
        if keyword in _GENERATING or (keyword in _READ and "INPUT" in options):
            raise block.line.error(
                f"{quoted(block.line.text)} makes nodes or elements that are not in the file; "
                "write the deck out in full"
            )
        if keyword not in _READ:
            self._unread += [f"*{keyword}"] * (keyword not in ("HEADING", "PREPRINT"))
            return []
        if keyword == "ELEMENT":
            written = options.get("TYPE", "").upper()
            if _ONE_NODE.fullmatch(written):
                self._unread.append(f"the elements {written}")
                return []
            options["TYPE"] = _known_type(written, block.line)
            self._types += [(written, options["TYPE"])] * bool(block.rows)
        elif keyword == "NODE":
            block.rows = _padded(block.rows, min(self._coordinates, 3))
            self._unread += ["the normals of nodes"] * (self._coordinates > 3)
        if self._is_flat and self._gather(block):
            return []
        settings = (f"{key}={value}" if value else key for key, value in options.items())
        return [",".join([f"*{keyword}", *settings]), *block.rows]

    def _gather(self, block: _Block) -> bool:
        """Note a flat deck's node numbers and sets. Say whether the block is only a set."""
        keyword = {"NODE": "NSET", "ELEMENT": "ELSET"}.get(block.keyword, block.keyword)
        if block.keyword == "NODE":
            numbers = [row.partition(",")[0].strip() for row in block.rows]
            self.node_numbers += [integer(number, block.line) for number in numbers]
        elif block.keyword == "ELEMENT":  # A row that ends in a comma goes on in the next.
            records = re.sub(r",\s*\n", ",", "\n".join(block.rows)).splitlines()
            numbers = [record.partition(",")[0].strip() for record in records]
        else:
            numbers = self._members(block)
        if name := block.options.pop(keyword, None):
            self._sets.setdefault((keyword, name.upper()), (name, []))[1].extend(numbers)
        return keyword == block.keyword

    def _members(self, block: _Block) -> list[str]:
        members: list[str] = []
        if block.keyword == "NSET" and "ELSET" in block.options:
            self._unread.append(f"the set {block.options.pop('NSET', '')}")
        for row in block.rows:
            cells = [cell.strip() for cell in row.split(",") if cell.strip()]
            if "GENERATE" in block.options and len(cells) > 1:
                first, last, step = [*(integer(cell, block.line) for cell in cells), 1][:3]
                check_size(max(0, last - first) // max(step, 1))
                cells = list(map(str, range(first, last + 1, max(step, 1))))
            for cell in cells:
                other = self._sets.get((block.keyword, cell.upper()))
                if not other and not cell.isdigit():
                    self._unread.append(f"the set {cell}")
                members += other[1] if other else [cell] * cell.isdigit()
        return members


def _blocks(source: Source) -> list[_Block]:
    blocks: list[_Block] = []
    lines = source.lines()
    for line in lines:
        text = line.text.strip()
        if text.startswith("*") and not text.startswith("**"):
            keyword, *settings = text[1:].split(",")
            parts = (setting.partition("=") for setting in settings if setting.strip())
            options = {key.strip().upper(): value.strip() for key, _, value in parts}
            blocks.append(_Block(line, " ".join(keyword.upper().split()), options))
        elif blocks and not text.startswith("**"):
            blocks[-1].rows.append(text)
    return blocks


def _padded(rows: list[str], coordinates: int) -> list[str]:
    """A coordinate that is left out is zero."""
    table = ([cell.strip() or "0" for cell in row.split(",")] for row in rows)
    return [",".join([*cells, "0", "0", "0"][: 1 + coordinates]) for cells in table]


def _known_type(written: str, line: Line) -> str:
    if _TWO_NODES.fullmatch(written) or _THREE_NODES.fullmatch(written):
        return "T3D2" if _TWO_NODES.fullmatch(written) else "T3D3"
    for family, types in _FAMILIES.items():
        match = re.match(family, written)
        if match and (known := types.get(int(match[match.lastindex or 0]))):
            return known
    raise line.error(f"the element type {quoted(written)} is not one that bwbb reads")
