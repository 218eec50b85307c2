"""bwbb verify"""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option

import bwbb
from bwbb.cli import INVALID
from bwbb.cli.flags import File, MemoryLimit, Printing, Separate, Threads
from bwbb.cli.reader import Reader
from bwbb.display import console, report
from bwbb.display.progress import Display
from bwbb.system import clock
from bwbb.system.machine import available_threads

if TYPE_CHECKING:
    from bwbb.formats import Input

GRAPH_FILE = "certified.mtx"
QUIET_SECONDS = 2
"""A check that ends sooner shows no progress."""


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
            help="For a valid certificate, write the graph as Matrix Market, and the clause "
            "proofs as DIMACS and DRAT.",
        ),
    ] = None,
    separate: Separate = False,
    threads: Threads = None,
    memory_limit: MemoryLimit = None,
    printing: Printing,
    reader: Reader,
) -> int:
    """Check a certificate, without search or cache.

    The exit status is 0 if it is valid, and 1 if not.
    """
    from bwbb.results import Progress

    def show(part: float) -> None:
        if (seconds := clock.now() - context.obj) > QUIET_SECONDS:
            display.update(Progress(seconds, 0, 0, None, f"{part:.0%} of the tree is checked"))

    with Display(context.obj, printing.quiet, interval=False) as display:
        input = bwbb.read(file, **reader.keywords)
        verdict = bwbb.verify(
            input,
            certificate,
            memory_limit=memory_limit,
            threads=available_threads() if threads is None else threads,
            separate=separate,
            progress=show,
        )
        pairs = _export(input, file, certificate, export, separate) if export and verdict else []
    if printing.json:
        console.write_json(asdict(verdict) | {"exported": pairs})
    elif verdict.lower is None or verdict.upper is None:
        console.write(
            *report.heading(input, input.notes_for(separate)), f"invalid: {verdict.reason}"
        )
    else:
        interval = report.interval(
            verdict.lower, verdict.upper, "below + above" if separate else "bandwidth"
        )
        console.write(
            *report.heading(input, input.notes_for(separate)),
            f"valid: {interval}",
            f"  {verdict.reason}",
        )
        if export:
            console.write(
                f"  exported to {export}: {GRAPH_FILE}, and clause proofs: {len(pairs):,}"
            )
    return 0 if verdict.valid else INVALID


def _export(
    input: "Input", file: str, certificate: str, folder: str, separate: bool
) -> list[tuple[Path, Path]]:
    from bwbb.checker.export import export_clauses, make_folder
    from bwbb.formats.output import write_graph, write_rows_and_columns
    from bwbb.formats.pattern import bipartite_of
    from bwbb.system.atomic import check_outputs

    make_folder(Path(folder))
    graph, path = bipartite_of(input) if separate else input.graph, Path(folder, GRAPH_FILE)
    if path.resolve() != Path(file).resolve():  # An export can be checked again in its own folder.
        check_outputs([path], [file, certificate])
        (write_rows_and_columns if separate else write_graph)(path, graph)
    return export_clauses(graph, certificate, folder)
