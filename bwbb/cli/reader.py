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
            help="The file to read in an archive, or the variable in .mat or .npz.",
        ),
    ] = None

    @property
    def keywords(self) -> "Reading":
        return cast("Reading", dataclasses.asdict(self))
