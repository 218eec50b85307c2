"""bwbb decide"""

from dataclasses import astuple
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context

from bwbb.cli import INTERRUPTED, files
from bwbb.cli.flags import Caching, Certificate, Check, Effort, File, Printing, Proving, ShowStats
from bwbb.cli.outputs import Outputs, save
from bwbb.cli.reader import Reader
from bwbb.display import console, report
from bwbb.display.progress import Display
from bwbb.errors import InputError

if TYPE_CHECKING:
    from bwbb.results import Decision


def decide(
    context: Context,
    file: File,
    candidate: Annotated[int, Argument(metavar="K", help="The bandwidth to meet or refute.")],
    *,
    effort: Effort,
    outputs: Outputs,
    certificate: Certificate = None,
    check: Check = True,
    stats: ShowStats = False,
    printing: Printing,
    caching: Caching,
    proving: Proving,
    reader: Reader,
) -> int:
    """Say whether the bandwidth is at most K.

    The answer is yes with an order, no with a proof, or unknown at a limit. The outputs hold
    the best order found, whatever the answer.
    """
    from bwbb.api.run import Run

    aside = files.takes_standard_output([*astuple(outputs), certificate], printing.json)
    files.check_picture(outputs.plot)
    unwritten: list[InputError] = []
    with Display(context.obj, printing.quiet or effort.verbose) as display:
        run = Run.start(
            file,
            reader.keywords,
            proving.options(effort, check=check),
            cache=caching.path(),
            certificate=certificate,
            mesh=outputs.mesh,
            node_map=outputs.node_map,
            outputs=outputs.own_paths,
            progress=display.update,
            warn=display.warn,
            refuse=unwritten.append,
            started=context.obj,
        )
        decision = run.decide(candidate)
    result = decision.result
    try:
        save(outputs, run.input, result)
    finally:
        if printing.json:
            answer = {"answer": decision.answer, "candidate": candidate}
            console.write_json(answer | report.fields(file, result) | {"order": decision.order})
        else:
            words = [*report.heading(run.input), _answer(decision), *report.evidence(result)]
            console.write(*words, *(report.methods(result) if stats else ()), aside=aside)
    if unwritten:
        raise unwritten[0]
    return INTERRUPTED if result.status == "interrupted" else 0


def _answer(decision: "Decision") -> str:
    result = decision.result
    if decision.answer == "unknown":
        return f"unknown: {report.ending(result.status, result.seconds)}"
    relation = "at most" if decision.answer == "yes" else "more than"
    proven = f"proven in {console.duration(result.seconds)}"
    return f"{decision.answer}: the bandwidth is {relation} {decision.candidate}, {proven}"
