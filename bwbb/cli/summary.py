"""A row for each file: on the screen as each one ends, and as CSV."""

import csv
import io
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from bwbb.display import console
from bwbb.system.text import as_text, printable

CSV_COLUMNS = (
    "file",
    "vertices",
    "edges",
    "given_bandwidth",
    "lower",
    "upper",
    "status",
    "seconds",
    "lower_reason",
    "upper_reason",
    "notes",
    "error",
    "gap",
    "profile",
    "given_profile",
)
_WIDTHS = {
    "vertices": 8,
    "edges": 8,
    "given_bandwidth": 6,
    "lower": 5,
    "upper": 5,
    "seconds": 7,
    "status": -11,
}
_PROFILE_WIDTHS = {
    "vertices": 8,
    "edges": 8,
    "given_profile": 13,
    "profile": 13,
    "seconds": 7,
    "status": -11,
}
_DROPPED_FIRST = ("edges", "given_bandwidth", "vertices", "seconds")
_SHORTEST_NAME = 20


class Table:
    """A narrow terminal loses columns, and then the starts of long names."""

    def __init__(self, files: Sequence[str], aside: bool, objective: str) -> None:
        self._aside = aside
        self._widths = dict(_PROFILE_WIDTHS if objective == "profile" else _WIDTHS)
        self._name = max(4, *(console.width(printable(file)) for file in files))
        if terminal := console.columns(sys.stderr if aside else sys.stdout):
            for key in _DROPPED_FIRST:
                if self._rest() + min(self._name, _SHORTEST_NAME) > terminal:
                    self._widths.pop(key, None)
            self._name = min(self._name, max(8, terminal - self._rest()))
        self._print("file", [key.removesuffix("_bandwidth") for key in self._widths])

    def add(self, fields: Mapping[str, Any]) -> None:
        cells = {key: fields.get(key, "-") for key in self._widths}
        if "seconds" in fields and "seconds" in cells:
            cells["seconds"] = f"{fields['seconds']:.1f}"
        self._print(fields["file"], list(cells.values()))

    def _rest(self) -> int:
        return sum(abs(width) + 2 for width in self._widths.values())

    def _print(self, file: str, cells: Sequence[object]) -> None:
        name = console.clipped(file, self._name, keep_end=True)
        line = console.row([name, *cells], [-self._name, *self._widths.values()])
        console.write(line, aside=self._aside)


def csv_row(fields: Mapping[str, Any]) -> list[object]:
    fields = {**fields, "notes": " ".join(fields.get("notes", ()))}
    return [as_text(fields.get(key, "")) for key in CSV_COLUMNS]


def write_csv(path: str, rows: Sequence[Sequence[object]]) -> None:
    from bwbb.system.atomic import replacing

    text = io.StringIO()
    csv.writer(text).writerows([CSV_COLUMNS, *rows])
    with replacing(path) as file:
        file.write(text.getvalue().encode())
