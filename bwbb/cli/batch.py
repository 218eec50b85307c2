"""Runs `solve` or `reorder` on one file, or on many."""

from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING, Any

from bwbb.cli import BAD_INPUT, INTERRUPTED, files
from bwbb.cli.flags import Printing
from bwbb.cli.outputs import Outputs, save
from bwbb.cli.reader import Reader
from bwbb.cli.summary import Table, csv_row, write_csv
from bwbb.display import console, report
from bwbb.display.progress import Display
from bwbb.errors import InputError
from bwbb.options import Options
from bwbb.system import clock

if TYPE_CHECKING:
    from bwbb.api.run import Run
    from bwbb.results import Result


@dataclass(frozen=True)
class Batch:
    work: Callable[["Run"], "Result"]
    options: Options
    reader: Reader
    printing: Printing
    outputs: Outputs
    csv: str | None
    cache: str | None = None
    certificate: str | None = None
    stats: bool = False
    objective: str = "bandwidth"

    def run(self, paths: Sequence[str], started: float) -> int:
        inputs = files.expand(paths, [*astuple(self.outputs), self.certificate, self.csv])
        several = len(inputs) > 1 or inputs != list(paths)
        aside = self._check(inputs)
        table = Table(inputs, aside, self.objective) if several and not self.printing.json else None
        rows, status = [], 0

        def refuse(error: InputError) -> None:
            nonlocal status
            if isinstance(error.__cause__, BrokenPipeError):
                raise error
            console.error(str(error))
            status = BAD_INPUT

        def show(fields: dict[str, Any], words: Sequence[str] = ()) -> None:
            rows.append(csv_row(fields))
            if self.printing.json:
                console.write_json(fields)
            elif table:
                table.add(fields)
                if not self.printing.quiet:
                    console.remark(
                        *(f"  {fields['file']}: {note}" for note in fields.get("notes", ()))
                    )
            else:
                console.write(*words, aside=aside)

        try:
            for file in inputs:
                try:
                    began = clock.now() if several else started
                    run, result = self._solve(file, began, several, refuse)
                except InputError as error:
                    if not several:
                        raise
                    show({"file": file, "status": "error", "error": str(error)})
                    refuse(error)
                    continue
                try:
                    save(self._outputs_of(file), run.input, result)
                except InputError as error:
                    refuse(error)
                finally:
                    words = [*report.heading(run.input, result.notes), *report.conclusion(result)]
                    show(report.fields(file, result), words)
                    if self.stats and not self.printing.json:
                        console.write(*report.methods(result), aside=aside)
                if result.status == "interrupted":
                    return INTERRUPTED
        finally:
            if self.csv and rows:
                write_csv(self.csv, rows)
        return status

    def _check(self, inputs: Sequence[str]) -> bool:
        """Refuse any file's outputs before the first solve. Say if one is standard output."""
        from bwbb.system.atomic import check_outputs

        patterns = [*astuple(self.outputs), self.certificate]
        for pattern in filter(None, patterns):
            if len(inputs) > 1 and files.PLACEHOLDER not in pattern:
                raise InputError(
                    f"{pattern}: each file would overwrite it; put {files.PLACEHOLDER} in the "
                    "path, to stand for the file's name"
                )
        paths = [files.named_after(file, pattern) for file in inputs for pattern in patterns]
        aside = files.takes_standard_output([*paths, self.csv], self.printing.json)
        files.check_picture(self.outputs.plot)
        check_outputs([*paths, self.csv], [*inputs, *filter(None, [self.cache])])
        return aside

    def _outputs_of(self, file: str) -> Outputs:
        return Outputs(*(files.named_after(file, path) for path in astuple(self.outputs)))

    def _solve(
        self, file: str, started: float, several: bool, refuse: Callable[[InputError], None]
    ) -> tuple["Run", "Result"]:
        from bwbb.api.run import Run

        outputs = self._outputs_of(file)
        quiet = self.printing.quiet or self.options.verbose  # The log takes the place of progress.
        name, shows_interval = file if several else None, self.objective != "profile"
        with Display(started, quiet, name, shows_interval, self.objective) as display:
            run = Run.start(
                file,
                self.reader.keywords,
                self.options,
                cache=self.cache,
                certificate=files.named_after(file, self.certificate),
                mesh=outputs.mesh,
                node_map=outputs.node_map,
                outputs=outputs.own_paths,
                progress=display.update,
                warn=display.warn,
                refuse=refuse,
                started=started,
            )
            return run, self.work(run)
