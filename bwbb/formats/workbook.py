"""Turns a sheet of an Excel or OpenDocument workbook into CSV, through calamine."""

import csv
import io
import re
import zipfile

from bwbb.errors import InputError
from bwbb.formats import limits
from bwbb.formats.delimited.names import named_ends
from bwbb.formats.formulas import column_index, faults_in
from bwbb.formats.source import Source, choose_member, import_extra, library_errors

_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>')


def check_extent(archive: zipfile.ZipFile) -> None:
    """calamine takes memory for the whole rectangle round a sheet's cells, or ends the process."""
    limits.check_count(
        sum(item.file_size for item in archive.infolist()), limits.MAX_BYTES, "bytes"
    )
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and (cells := _CELL.findall(archive.read(name))):
            letters = max({column for column, _ in cells}, key=lambda text: (len(text), text))
            width = column_index(letters.decode()) + 1
            height = max(int(row) for _, row in cells)
            limits.check_count(width * height, limits.MAX_CELLS, "cells")


def take_sheet(source: Source) -> None:
    calamine = import_extra("python_calamine", "a workbook")
    with library_errors("a workbook"):
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        kind = calamine.SheetTypeEnum.WorkSheet
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == kind]
        sheets = {name: book.get_sheet_by_name(name) for name in names}
        filled = [name for name in names if sheets[name].height]
        tables = [name for name in filled if sheets[name].width > 1]  # Others hold notes.
        name = choose_member(source, filled, tables or filled, "sheet")
        # From A1 on, so that lines and columns have the numbers that the user sees.
        rows = sheets[name].to_python(skip_empty_area=False)
        _check_faults(source, name, rows)
    text = io.StringIO()
    # Quoted, a label that starts with # is no comment.
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows(map(_plain, row) for row in rows)
    source.name, source.data = name, text.getvalue().encode()
    source.encoding, source.delimiter, source.is_sheet = "utf-8", ",", True


def _check_faults(source: Source, sheet: str, rows: list[list]) -> None:
    """Refuse a cell that has no value, unless the columns that are read are known to be others."""
    header = [str(cell) for cell in next(filter(any, rows), [])]
    by_name = {name.strip().casefold(): column for column, name in enumerate(header)}
    used = [
        by_name.get(name.casefold(), int(name) - 1 if name.isdecimal() else None)
        for name in source.columns
    ] or list(named_ends(header) or [None])
    reads_others = None in used or source.weighted or source.drop_zeros or used[2:]
    is_zip = zipfile.is_zipfile(file := io.BytesIO(source.data))
    if is_zip and "xl/workbook.bin" not in (archive := zipfile.ZipFile(file)).namelist():
        for cell, column, cause in faults_in(archive, sheet):
            if reads_others or column is None or column in used:
                raise InputError(f"{cell} of the sheet {sheet!r} holds {cause}")
    elif any("" in row for row in rows):
        source.notes.append("Took any cell with an error for empty; .xlsx would tell them apart.")


def _plain(cell: object) -> object:
    """Excel keeps every number as a real."""
    return (
        int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53 else cell
    )
