"""bwbb relax"""

from typing import TYPE_CHECKING, Annotated

from typer import Context, Option

from bwbb.cli import INTERRUPTED, files
from bwbb.cli.flags import (
    Caching,
    Certificate,
    Check,
    Effort,
    File,
    Plot,
    Printing,
    Relaxing,
    path_option,
)
from bwbb.cli.reader import Reader
from bwbb.display import console, report
from bwbb.display.progress import Display
from bwbb.errors import InputError

if TYPE_CHECKING:
    from bwbb.formats import Input
    from bwbb.sdp.drivers.relax import RelaxResult

_SIZES = Option("--sizes", metavar="LIST", help="The blocks' sizes, such as 16,8,8,17.")
_ACCURACY = Option(
    "--accuracy", metavar="GAP", help="Stop when the primal and dual values are this close."
)
_EXPORT = path_option("--export", "Also write the model: .cbf (CBF), or .dat-s (SDPA).")


def relax(
    context: Context,
    file: File,
    *,
    sizes: Annotated[str, _SIZES],
    relaxing: Relaxing,
    accuracy: Annotated[float, _ACCURACY] = 0.005,
    effort: Effort,
    export: Annotated[str | None, _EXPORT] = None,
    plot: Plot = None,
    certificate: Certificate = None,
    check: Check = True,
    printing: Printing,
    caching: Caching,
    reader: Reader,
) -> int:
    """Solve one relaxation, for given sizes of blocks.

    Bounds minPart, the fewest edges that join blocks more than r apart: from below by the SDP,
    rigorously, and from above by annealing. Then says what follows for the bandwidth.
    """
    from bwbb.api.run import Run

    try:
        numbers = [int(size) for size in sizes.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"--sizes takes whole numbers such as 16,8,8,17, not {sizes!r}") from None
    aside = files.takes_standard_output([certificate], printing.json)
    files.check_picture(plot)
    with Display(context.obj, printing.quiet or effort.verbose, interval=False) as display:
        run = Run.start(
            file,
            reader.keywords,
            effort.options(relaxing.sdp_solver, check=check),
            cache=caching.path(),
            certificate=certificate,
            outputs=[export, plot],
            progress=display.update,
            warn=display.warn,
            started=context.obj,
        )
        result = relaxing.request().relax(run, numbers, accuracy, export)
    try:
        if plot:
            _plot(plot, run.input, result)
    finally:
        if printing.json:
            console.write_json(report.relaxation_fields(file, run.input, result))
        else:
            console.write(*report.heading(run.input), *_words(result), aside=aside)
    return INTERRUPTED if result.status == "interrupted" else 0


def _min_part(result: "RelaxResult") -> str:
    return f"{report.rounded_down(result.lower)} <= minPart <= {result.upper}"


def _words(result: "RelaxResult") -> list[str]:
    source = "from the cache" if result.cached else f"iterations: {result.iterations:,}"
    if result.bandwidth_lower is not None:
        consequence = f"bandwidth >= {result.bandwidth_lower}, as minPart is positive"
    elif result.bandwidth_upper is not None:
        consequence = f"bandwidth <= {result.bandwidth_upper}, as minPart is zero"
    else:
        consequence = "nothing follows for the bandwidth, as minPart may or may not be zero"
    return [
        f"{_min_part(result)} for {report.partition(result.sizes, result.r)}",
        f"  {result.solver.upper()} {report.ending(result.status, result.seconds)} ({source})",
        consequence,
    ]


def _plot(path: str, input: "Input", result: "RelaxResult") -> None:
    from bwbb.display.plots import plot_blocks
    from bwbb.model.partition import Partition

    title = f"r = {result.r}:  {_min_part(result).replace('<=', '≤')}"
    plot_blocks(path, input, Partition(result.sizes, result.r), result.blocks, title)
