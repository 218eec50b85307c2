"""Finds a workbook's cells that have no value to read. calamine shows them as empty."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree

UNSAVED = "a formula without a saved value; open and save the workbook in a spreadsheet program"
_RELATION = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"


class Fault(NamedTuple):
    cell: str
    column: int | None
    """Counted from 0, if it is known."""
    cause: str


def faults_in(archive: zipfile.ZipFile, sheet: str) -> Iterator[Fault]:
    """#N/A is no fault: it is how a workbook says that a value is missing."""
    if "content.xml" in archive.namelist():
        yield from _open_document_faults(archive.read("content.xml"), sheet)
    elif "xl/workbook.xml" in archive.namelist():
        yield from _excel_faults(archive.read(_excel_part(archive, sheet)))


def column_index(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def _excel_part(archive: zipfile.ZipFile, sheet: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    (attributes,) = (each.attrib for each in sheets if each.get("name") == sheet)
    relation = attributes.get(_RELATION) or next(
        v for k, v in attributes.items() if k[-3:] == "}id"
    )
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    (target,) = (each.attrib["Target"] for each in relations if each.get("Id") == relation)
    return posixpath.normpath(posixpath.join("xl", target)).lstrip("/")


def _excel_faults(xml: bytes) -> Iterator[Fault]:
    if not re.search(rb"""t=["']e["']|<(\w+:)?f\b""", xml):
        return
    for cell in ElementTree.fromstring(xml).iterfind(".//{*}c"):
        value, name = cell.findtext("{*}v"), cell.get("r", "")
        column = column_index(name.rstrip("0123456789")) if name else None
        is_text = cell.get("t") == "inlineStr" or (cell.get("t") == "str" and value is not None)
        if cell.get("t") == "e" and value != "#N/A":
            yield Fault(f"cell {name}".strip(), column, f"the error {value}")
        elif cell.find("{*}f") is not None and not value and not is_text:
            yield Fault(f"cell {name}".strip(), column, UNSAVED)


def _open_document_faults(xml: bytes, sheet: str) -> Iterator[Fault]:
    def attribute(element: ElementTree.Element, name: str) -> list[str]:
        return [value for key, value in element.items() if key.endswith("}" + name)]

    if b":formula=" not in xml:
        return
    for table in ElementTree.fromstring(xml).iterfind(".//{*}table"):
        for cell in table.iterfind(".//{*}table-cell") if sheet in attribute(table, "name") else ():
            shown, types = "".join(cell.itertext()).strip(), attribute(cell, "value-type")
            if "error" in types and shown != "#N/A":
                yield Fault("a cell", None, f"the error {shown}")
            elif attribute(cell, "formula") and not types and not len(cell):
                yield Fault("a cell", None, UNSAVED)
