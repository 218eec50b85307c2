"""Turns a sheet of an Excel or OpenDocument workbook into CSV, through calamine."""

import csv
import io
import re
import zipfile

from bwbb.formats import limits
from bwbb.formats.source import Source, choose_member, import_extra, library_errors

OLD_EXCEL = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
PARTS = ("xl/workbook.xml", "xl/workbook.bin", "content.xml")
_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>')


def check_extent(archive: zipfile.ZipFile) -> None:
    """calamine takes memory for the whole rectangle round a sheet's cells, or ends the process."""
    limits.check_count(
        sum(item.file_size for item in archive.infolist()), limits.MOST_BYTES, "bytes"
    )
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and (cells := _CELL.findall(archive.read(name))):
            letters = max({column for column, _ in cells}, key=lambda text: (len(text), text))
            width = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1]))
            height = max(int(row) for _, row in cells)
            limits.check_count(width * height, limits.MOST_CELLS, "cells")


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
    text = io.StringIO()
    # Quoted, a label that starts with # is no comment.
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows(map(_plain, row) for row in rows)
    source.name, source.data = name, text.getvalue().encode()
    source.encoding, source.delimiter, source.is_sheet = "utf-8", ",", True


def _plain(cell: object) -> object:
    """Excel keeps every number as a real."""
    return (
        int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53 else cell
    )
