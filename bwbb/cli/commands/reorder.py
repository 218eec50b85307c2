"""bwbb reorder"""

from typing import Annotated

from typer import Context

from bwbb.cli.batch import Batch
from bwbb.cli.flags import Csv, Effort, Files, Gap, Printing, Separate, ShowStats, choice_option
from bwbb.cli.outputs import Outputs
from bwbb.cli.reader import Reader

_METHOD = choice_option(
    "--method",
    ("gps", "spectral", "cm", "rcm", "sloan", "anneal"),
    "Gibbs-Poole-Stockmeyer, the Fiedler order, Cuthill-McKee, its reverse, Sloan's order for the "
    "profile, or simulated annealing, which does best.",
)
_OBJECTIVE = choice_option("--objective", ("bandwidth", "profile"), "What the order keeps small.")


def reorder(
    context: Context,
    files: Files,
    *,
    method: Annotated[str, _METHOD] = "anneal",
    objective: Annotated[str, _OBJECTIVE] = "bandwidth",
    separate: Separate = False,
    effort: Effort,
    gap: Gap = None,
    outputs: Outputs,
    csv: Csv = None,
    stats: ShowStats = False,
    printing: Printing,
    reader: Reader,
) -> int:
    """Find a narrow order, or a small profile, for a graph of any size.

    The order is never worse than the given one. Without a limit, annealing stops when its gains
    have stopped, and after 20 s at the latest.

    Several files give a table. Limits hold for each file, and {name} in the path of an output
    stands for the file's name.
    """
    from bwbb.api.reordering import checked_objective

    goal = checked_objective(method, objective, separate)
    batch = Batch(
        lambda run: run.reorder(method, goal),
        effort.options(gap=gap),
        reader,
        printing,
        outputs,
        csv,
        stats=stats,
        objective=goal,
    )
    return batch.run(files, context.obj)
