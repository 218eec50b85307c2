"""Cuts a deck into keywords with their rows of data, and follows its included files."""

import os
import re
from dataclasses import dataclass, field

from bwbb.formats.meshes.listing import Listing, text_of
from bwbb.formats.source import Source

_INPUT = re.compile(rb',\s*INPUT\s*=\s*("[^"]*"|[^,\r\n]*)', re.I)
_MORE_PARAMETERS = re.compile(rb"\s*[A-Za-z][^*]*=")
_RESULTS_AS_INPUT = ("SUBMODEL", "VIEWFACTOR", "CRACKPROPAGATION")


@dataclass(eq=False)
class Block:
    """Keywords and parameters' names are in capitals without blanks, as solvers read them."""

    keyword: str
    parameters: dict[str, str]
    head: list[int]
    """The keyword's line, and those that continue it."""
    rows: list[int] = field(default_factory=list)

    def setting(self, name: str) -> str:
        """A parameter's value, in the form in which solvers compare it."""
        return simplified(self.parameters.get(name, ""))


class Deck(Listing):
    """An included file stands in the place of its *INCLUDE, which has become a comment."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.blocks: list[Block] = []
        self._add(text_of(source).splitlines(keepends=True))

    def cells(self, row: int) -> list[bytes]:
        """Joined by commas they give the line again, with its blanks and its end."""
        return self.lines[row].split(b",")

    def filled(self, row: int) -> list[bytes]:
        """The cells without their blanks, and without the empty ones at the end."""
        return [cell.strip() for cell in self.lines[row].rstrip(b", \t\r\n").split(b",")]

    def name_of(self, block: Block) -> str:
        return self.lines[block.head[0]].partition(b",")[0].strip().decode(errors="replace").upper()

    def _add(self, lines: list[bytes]) -> None:
        rows = self.blocks[-1].rows if self.blocks else []
        continued = None
        for index, line in enumerate(lines):
            self.lines.append(line)
            start = line.lstrip()[:2]
            if not start or start == b"**":
                continue
            if not (continued or start.startswith(b"*")):
                rows.append(len(self.lines) - 1)
                continue
            continued = [*(continued or []), len(self.lines) - 1]
            following = b"".join(lines[index + 1 : index + 2])
            if not (line.rstrip().endswith(b",") and _MORE_PARAMETERS.match(following)):
                self._open_block(continued)
                rows, continued = self.blocks[-1].rows if self.blocks else [], None

    def _open_block(self, head: list[int]) -> None:
        text = os.fsdecode(b"".join(self.lines[line].strip() for line in head))
        keyword, *settings = re.findall(r'(?:"[^"]*"|[^,])+', text[1:]) or [""]
        pairs = (setting.partition("=") for setting in settings if setting.strip())
        parameters = {simplified(name): value.strip().strip('"') for name, _, value in pairs}
        block = Block(simplified(keyword), parameters, head)
        if block.keyword != "INCLUDE":
            self.blocks.append(block)
        elif "INPUT" not in parameters:
            raise self.error(head[0], "*INCLUDE names no INPUT")
        if "INPUT" in parameters and block.keyword not in _RESULTS_AS_INPUT:
            for line in head:
                if block.keyword == "INCLUDE":
                    self.lines[line] = b"** " + self.lines[line]
            if block.keyword != "INCLUDE":
                self.edit_head(block, _INPUT, b"", self.lines)
            with self.including(parameters.pop("INPUT")) as lines:
                self._add(lines)

    def edit_head(
        self, block: Block, old: re.Pattern[bytes], new: bytes, lines: list[bytes]
    ) -> None:
        """Replace a parameter in `lines`, which may be a copy of the deck's."""
        first, *others = block.head
        lines[first] = old.sub(new, b"".join(lines[line] for line in block.head))
        for line in others:
            lines[line] = b""


def simplified(name: str | bytes) -> str:
    return "".join(os.fsdecode(name).split()).replace('"', "").upper()
