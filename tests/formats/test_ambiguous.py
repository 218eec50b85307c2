"""Cells and rows that could be taken for another graph."""

import io
import zipfile

import openpyxl
import pytest

from bwbb.errors import InputError
from bwbb.formats.formulas import faults_in
from tests.formats.samples import edges_of


def workbook(*rows):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Only a title"])
    sheet = book.create_sheet("data")
    for row in rows:
        sheet.append(row)
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize(("cell", "cause"), [("#REF!", "the error #REF!"), ("=1", "a formula")])
def test_a_cell_without_a_value_is_refused_if_it_is_read(cell, cause, read_file):
    with pytest.raises(InputError, match=f"cell C2 of the sheet 'data' holds {cause}"):
        read_file(workbook([0, 1, 0], [1, 0, cell], [0, 0, 0]))
    assert edges_of(read_file(workbook(["from", "to", "cost"], ["a", "b", cell]))) == [(0, 1)]


def test_an_error_in_an_open_document_is_found():
    cell = (
        '<t:table-cell t:formula="of:=1/0" c:value-type="error"><t:p>#DIV/0!</t:p></t:table-cell>'
    )
    with zipfile.ZipFile(io.BytesIO(), "w") as archive:
        table = f'<t:table t:name="data">{cell}</t:table>'
        archive.writestr("content.xml", f'<body xmlns:t="table" xmlns:c="calc">{table}</body>')
        assert [fault.cause for fault in faults_in(archive, "data")] == ["the error #DIV/0!"]
        assert not list(faults_in(archive, "other"))


def test_true_and_false_are_no_labels(read_file):
    assert edges_of(read_file("no,yes,no\nyes,no,yes\nno,yes,no\n")) == [(0, 1), (1, 2)]


@pytest.mark.parametrize("first", ["2.5e3", "2500"])
def test_a_first_entry_is_no_size_line(first, read_file):
    text = f"1 1 {first}\n1 3 -1\n2 2 5\n3 1 -1\n3 3 5\n"
    assert edges_of(read_file(text, "stiffness.mtx")) == [(0, 2)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 first\n2 second\n#\n1 2\n", "Trivial Graph Format"),
        ("room,door1,door2\n1,2,\n2,1,3\n3,2,4\n4,3,\n", "--format adjacency-list"),
    ],
)
def test_other_lists_are_not_taken_for_edges(text, message, read_file):
    with pytest.raises(InputError, match=message):
        read_file(text)
