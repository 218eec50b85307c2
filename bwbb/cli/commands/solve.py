"""bwbb solve"""

from typer import Context

from bwbb.cli.batch import Batch
from bwbb.cli.flags import (
    Caching,
    Certificate,
    Check,
    Csv,
    Effort,
    Files,
    Gap,
    Printing,
    Proving,
    Separate,
    ShowStats,
)
from bwbb.cli.outputs import Outputs
from bwbb.cli.reader import Reader


def solve(
    context: Context,
    files: Files,
    *,
    effort: Effort,
    gap: Gap = None,
    separate: Separate = False,
    outputs: Outputs,
    certificate: Certificate = None,
    check: Check = True,
    csv: Csv = None,
    stats: ShowStats = False,
    printing: Printing,
    caching: Caching,
    proving: Proving,
    reader: Reader,
) -> int:
    """Find an order, and prove how far it is from the best.

    Runs until the two bounds meet, a limit is reached or you press Ctrl-C. The same command
    then carries on from the cache.

    Several files give a table. Limits hold for each file, and {name} in the path of an output
    stands for the file's name.
    """
    options = proving.options(effort, check=check, gap=gap)
    batch = Batch(
        lambda run: run.solve(separate),
        options,
        reader,
        printing,
        outputs,
        csv,
        caching.path(),
        certificate,
        stats,
        "below + above" if separate else "bandwidth",
    )
    return batch.run(files, context.obj)
