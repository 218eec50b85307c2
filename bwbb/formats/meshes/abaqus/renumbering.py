"""Writes new node numbers into the lines of a deck, and leaves all else as it is."""

import re
from collections.abc import Callable, Iterable
from os import fsencode

from bwbb.formats.meshes.abaqus.assembly import Assembly, Instance
from bwbb.formats.meshes.abaqus.constraints import terms_of
from bwbb.formats.meshes.abaqus.deck import Block
from bwbb.formats.meshes.abaqus.keywords import NODE_PARAMETERS, NotUnderstood, node_fields
from bwbb.formats.meshes.abaqus.sets import Sets, generated

LINE_LENGTH = 132
"""What every release of CalculiX reads. Abaqus reads 256."""
SET_ENTRIES_PER_LINE = 10
_GENERATE = re.compile(rb",\s*GENERATE[^,\r\n]*", re.I)
_WHOLE_REAL = re.compile(rb"(\s*\d+)\.0*(\s*)")
_MODAL_STEPS = ("MODALDYNAMIC", "STEADYSTATEDYNAMICS", "COMPLEXFREQUENCY")


class Renumbering:
    def __init__(self, assembly: Assembly, sets: Callable[[], Sets], new: list[int]) -> None:
        """`new` holds each vertex's new number."""
        self._assembly, self._deck, self._sets, self._new = assembly, assembly.deck, sets, new
        self._lines = list(self._deck.lines)

    def text(self) -> bytes:
        done: set[Block] = set()
        for instance in self._assembly.instances:
            for block in instance.blocks:
                if block not in done:  # The instances of a part share its blocks.
                    done.add(block)
                    try:
                        self._renumber(block, instance)
                    except NotUnderstood as doubt:
                        cause = f"{self._deck.name_of(block)} {doubt}"
                        raise self._deck.error(block.head[0], cause) from None
        return b"".join(self._lines)

    def _renumber(self, block: Block, instance: Instance) -> None:
        fields = node_fields(self._deck, block)
        self._check_meaning(block, instance)
        self._renumber_parameters(block, instance)
        scope = self._assembly.scope_of(block, instance)
        if block.keyword == "NSET" and "GENERATE" in block.parameters:
            self._deck.edit_head(block, _GENERATE, b"", self._lines)
            for row in block.rows:
                numbers = generated(self._deck, row, scope.vertices)
                self._list(row, [b"%d" % self._new[scope.vertices[number]] for number in numbers])
            return
        for row, indices in fields:
            self._renumber_row(block, row, indices, scope)

    def _check_meaning(self, block: Block, instance: Instance) -> None:
        """Refuse what names no node, and yet would mean something else with other numbers."""
        if block.keyword in _MODAL_STEPS and not any(
            other.keyword == "FREQUENCY" for other in self._deck.blocks
        ):
            raise NotUnderstood("reads the modes of another job, which have the old node numbers")
        for cells in (
            terms_of(self._assembly, block) if block.keyword in ("EQUATION", "MPC") else ()
        ):
            names = {cell.upper() for cell in cells if not cell.isdigit()}
            members = (self._sets().named("NSET", name, instance) or () for name in names)
            if sum(len(set(nodes)) > 1 for nodes in members) > 1:
                raise NotUnderstood("pairs the nodes of two sets in the order of their numbers")

    def _renumber_parameters(self, block: Block, instance: Instance) -> None:
        for name in NODE_PARAMETERS:
            if value := block.parameters.get(name):
                if (new := self._cell(fsencode(value), instance)) is None:
                    raise NotUnderstood(f"names the node {value}, which is not defined")
                spelt = rb"\s*".join(letter.encode() for letter in name)
                pattern = re.compile(rb"(,\s*%s\s*=\s*)[^,\r\n]*" % spelt, re.I)
                if new != fsencode(value):
                    replacement = rb"\g<1>" + new.replace(b"\\", rb"\\")
                    self._deck.edit_head(block, pattern, replacement, self._lines)

    def _renumber_row(
        self, block: Block, row: int, indices: Iterable[int], scope: Instance
    ) -> None:
        cells, undefined = self._lines[row].split(b","), []
        for index in indices:
            if index < len(cells):
                if (new := self._cell(cells[index], scope)) is None:
                    undefined.append(index)
                else:
                    cells[index] = new
        if undefined and block.keyword != "NSET":
            name = cells[undefined[0]].strip().decode(errors="replace")
            raise self._deck.error(row, f"names the node {name!r}, which is not defined")
        line = b",".join(cells)
        if undefined:  # Solvers pass over them in a set, where they could now name another node.
            kept = (cell.strip() for index, cell in enumerate(cells) if index not in undefined)
            self._list(row, list(filter(None, kept)))
        elif len(line) > LINE_LENGTH >= len(self._deck.lines[row]):
            self._lines[row] = line.replace(b" ", b"")
        else:
            self._lines[row] = line

    def _cell(self, cell: bytes, scope: Instance) -> bytes | None:
        """The cell with its node's new number, or None if it names a node that is not defined."""
        digits = cell.strip()
        if not digits.isdigit() or len(digits) > 18:
            if not digits:
                return cell
            if whole := _WHOLE_REAL.fullmatch(cell):
                return self._cell(whole[1] + whole[2], scope)
            scope, name = self._assembly.split(cell, scope)
            if isinstance(name, str):
                is_set = name[:1].isalpha() or name[:1] == "_"
                return cell if is_set or self._sets().named("NSET", cell, scope) else None
            digits = re.findall(rb"\d+", cell)[-1]
        if (vertex := scope.vertices.get(int(digits))) is None:
            return None if int(digits) else cell  # Zero stands for no node.
        before, _, after = cell.rpartition(digits)
        number = b"%d" % self._new[vertex]
        if len(before) > 1 and before.isspace():  # The deck keeps its columns.
            return (b" " + number).rjust(len(before) + len(digits)) + after
        return before + number + after

    def _list(self, row: int, cells: list[bytes]) -> None:
        starts = range(0, len(cells), SET_ENTRIES_PER_LINE)
        rows = (b", ".join(cells[start : start + SET_ENTRIES_PER_LINE]) for start in starts)
        self._lines[row] = b"".join(line + self._deck.newline for line in rows)
