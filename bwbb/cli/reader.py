"""The options that say how to read a file."""

import dataclasses
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, cast

from typer import Option

if TYPE_CHECKING:
    from bwbb.api.graphs import Reading


@dataclass(frozen=True)
class Reader:
    format: Annotated[
        str | None,
        Option("--format", metavar="NAME", help="The format, such as metis.  [default: detected]"),
    ] = None
    drop_zeros: Annotated[
        bool, Option("--drop-zeros", help="Ignore stored zeros, which otherwise count as edges.")
    ] = False
    encoding: Annotated[
        str | None,
        Option(
            "--encoding",
            metavar="NAME",
            help="The text's encoding, such as cp1252.  [default: detected]",
        ),
    ] = None
    header: Annotated[
        bool | None,
        Option(
            "--header/--no-header",
            help="Whether an edge list starts with a header row.  [default: detected]",
        ),
    ] = None
    delimiter: Annotated[
        str | None,
        Option(
            "--delimiter",
            metavar="CHAR",
            help="What lies between columns: a character, tab or space.  [default: detected]",
        ),
    ] = None
    member: Annotated[
        str | None,
        Option(
            "--member",
            metavar="NAME",
            help="The file in an archive, sheet in a workbook, or variable in .mat or .npz.",
        ),
    ] = None
    columns: Annotated[
        str | None,
        Option(
            "--columns",
            metavar="A,B",
            help="The ends of an edge, by name or by number from 1.  [default: detected]",
        ),
    ] = None
    threshold: Annotated[
        float | None,
        Option(
            "--threshold",
            metavar="X",
            help="Only entries or weights of absolute value above X are edges.",
        ),
    ] = None
    constraints: Annotated[
        bool,
        Option(
            "--constraints",
            help="In a mesh, also join the nodes of equations, rigid elements and periodic links.",
        ),
    ] = False

    @property
    def keywords(self) -> "Reading":
        return cast("Reading", dataclasses.asdict(self))
