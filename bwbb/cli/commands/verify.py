"""bwbb verify"""

from dataclasses import asdict
from typing import Annotated

from typer import Argument, Context, Option

import bwbb
from bwbb.cli import INVALID, console, report
from bwbb.cli.flags import File, MemoryLimit, Printing
from bwbb.cli.progress import Display
from bwbb.cli.reader import Reader


def verify(
    context: Context,
    file: File,
    certificate: Annotated[
        str, Argument(metavar="CERTIFICATE", help="A file that --certificate wrote.")
    ],
    *,
    export: Annotated[
        str | None,
        Option(
            "--export",
            metavar="FOLDER",
            help="Write the clause proofs of a valid certificate as DIMACS and DRAT.",
        ),
    ] = None,
    memory_limit: MemoryLimit = None,
    printing: Printing,
    reader: Reader,
) -> int:
    """Check a certificate, without search or cache.

    The exit status is 0 if it is valid, and 1 if not.
    """
    with Display(context.obj, printing.quiet):
        input = bwbb.read(file, **reader.keywords)
        verdict = bwbb.verify(input, certificate, memory_limit=memory_limit)
        pairs = []
        if export and verdict.valid:
            from bwbb.checker.export import export_clauses

            pairs = export_clauses(input.graph, certificate, export)
    if printing.json:
        console.write_json(asdict(verdict) | {"exported": pairs})
    elif verdict.lower is None or verdict.upper is None:
        console.write(*report.heading(input), f"invalid: {verdict.reason}")
    else:
        interval = report.interval(verdict.lower, verdict.upper)
        console.write(*report.heading(input), f"valid: {interval}", f"  {verdict.reason}")
        if export:
            console.write(f"  clause proofs exported to {export}: {len(pairs):,}")
    return 0 if verdict.valid else INVALID
