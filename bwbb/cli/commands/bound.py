"""bwbb bound"""

from typing import TYPE_CHECKING, Annotated

from typer import Context, Option

from bwbb.cli import INTERRUPTED, files
from bwbb.cli.flags import Caching, Certificate, Check, Effort, File, Printing, Relaxing
from bwbb.cli.reader import Reader
from bwbb.display import console, report
from bwbb.display.progress import Display

if TYPE_CHECKING:
    from bwbb.sdp.drivers.bound import BoundResult

_BLOCKS = Option("--blocks", metavar="N", help="How many blocks, from 3 to the number of vertices.")


def bound(
    context: Context,
    file: File,
    *,
    blocks: Annotated[int, _BLOCKS],
    relaxing: Relaxing,
    effort: Effort,
    certificate: Certificate = None,
    check: Check = True,
    printing: Printing,
    caching: Caching,
    reader: Reader,
) -> int:
    """Find the best lower bound of relaxations with N blocks.

    Looks for the largest interior blocks that keep the SDP's bound on minPart positive. It does
    not branch, so solve may prove more.
    """
    from bwbb.api.run import Run

    aside = files.takes_standard_output([certificate], printing.json)
    with Display(context.obj, printing.quiet or effort.verbose, interval=False) as display:
        run = Run.start(
            file,
            reader.keywords,
            effort.options(relaxing.sdp_solver, check=check),
            cache=caching.path(),
            certificate=certificate,
            progress=display.update,
            warn=display.warn,
            started=context.obj,
        )
        result = relaxing.request().bound(run, blocks)
    if printing.json:
        console.write_json(report.relaxation_fields(file, run.input, result))
    else:
        console.write(*report.heading(run.input), *_words(result), aside=aside)
    return INTERRUPTED if result.status == "interrupted" else 0


def _words(result: "BoundResult") -> list[str]:
    reason = "no relaxation gave a positive bound"
    if result.sizes:
        partition = report.partition(result.sizes, result.r)
        reason = f"minPart >= {report.rounded_down(result.minpart_lower)} for {partition}"
    counts = f"relaxations: {result.relaxations_solved} solved, {result.relaxations_reused} reused"
    return [
        f"bandwidth >= {result.lower}",
        f"  {reason}",
        f"  {result.solver.upper()} {report.ending(result.status, result.seconds)} ({counts})",
    ]
