"""bwbb reorder"""

from typing import Annotated

from typer import Context

from bwbb.cli.batch import Batch
from bwbb.cli.flags import Csv, Effort, Files, Gap, Printing, ShowStats, choice_option
from bwbb.cli.outputs import Outputs
from bwbb.cli.reader import Reader

_METHOD = choice_option(
    "--method",
    ("gps", "spectral", "cm", "rcm", "anneal"),
    "Gibbs-Poole-Stockmeyer, the Fiedler order, Cuthill-McKee, its reverse, "
    "or simulated annealing, which is the narrowest.",
)


def reorder(
    context: Context,
    files: Files,
    *,
    method: Annotated[str, _METHOD] = "anneal",
    effort: Effort,
    gap: Gap = None,
    outputs: Outputs,
    csv: Csv = None,
    stats: ShowStats = False,
    printing: Printing,
    reader: Reader,
) -> int:
    """Find a narrow order for a graph of any size.

    The order is never wider than the given one. Without a limit, annealing stops when its gains
    have stopped, and after 20 s at the latest.

    Several files give a table. Limits hold for each file, and {name} in the path of an output
    stands for the file's name.
    """
    from bwbb.api.run import check_method

    check_method(method)
    batch = Batch(
        lambda run: run.reorder(method),
        effort.options(gap=gap),
        reader,
        printing,
        outputs,
        csv,
        stats=stats,
    )
    return batch.run(files, context.obj)
