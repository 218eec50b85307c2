import csv

import pytest

import bwbb
from bwbb.errors import InputError
from bwbb.formats import read
from tests.reference import SHARED, exact_bandwidth, needs_shared

REFUSALS = {
    "ash219.mtx": "219 x 85",
    "illc1033.rra": "1033 x 320",
    "lp_afiro.rra": "27 x 51",
    "truncated.mtx": "5 entries announced, 2 found",
    "index-zero.mtx": "line 3: has index 0",
}
pytestmark = needs_shared


def indexed():
    for folder in (SHARED / "data" / "formats", SHARED / "data" / "everyday"):
        if folder.is_dir():
            for row in csv.DictReader((folder / "INDEX.csv").read_text().splitlines()):
                yield pytest.param(folder / row["file"], row, id=row["file"])


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize(("path", "row"), list(indexed()))
def test_real_files_give_the_numbers_of_their_index(path, row, named, read_file):
    name = path.name if named else "input"
    if not row["vertices"]:
        with pytest.raises(InputError, match=REFUSALS[path.name]):
            read_file(path.read_bytes(), name)
        return
    graph = read_file(path.read_bytes(), name).graph
    assert (graph.vertices, graph.edges) == (int(row["vertices"]), int(row["edges"]))
    if row.get("given_bandwidth"):
        assert graph.bandwidth() == int(row["given_bandwidth"])
    if row.get("bandwidth"):
        assert exact_bandwidth(graph) == int(row["bandwidth"])


@pytest.mark.parametrize(
    ("name", "edges"), [("west0479.mtx", 1867), ("west0479.rb", 1867), ("rajat19.mtx", 1539)]
)
def test_stored_zeros_can_be_dropped(name, edges):
    assert read(SHARED / "data" / "formats" / name, drop_zeros=True).graph.edges == edges


def misread():
    index = SHARED / "data" / "misread" / "INDEX.csv"
    rows = csv.DictReader(index.read_text().splitlines()) if index.exists() else []
    return [pytest.param(index.parent / row["file"], row, id=row["file"]) for row in rows]


@pytest.mark.parametrize(("path", "row"), misread())
def test_files_that_invite_a_wrong_reading(path, row):
    def numbers(**options):
        graph = bwbb.read(path, **options).graph
        return [graph.vertices, graph.edges, graph.bandwidth(), exact_bandwidth(graph)]

    if row["expect"] == "refuse":
        with pytest.raises(
            InputError, match=r"9 x 5|tree decomposition|cell B1 .* (#DIV/0!|without a saved value)"
        ):
            read(path)
        return
    expected = [int(row[key]) for key in ("vertices", "edges", "given_bandwidth", "bandwidth")]
    option, _, value = row["options"].partition(" ")
    options = {option[2:].replace("-", "_"): value or True} if option else {}
    if row["expect"] != "either":
        assert numbers(**options) == expected
    if row["expect"] != "read":
        try:
            assert numbers() == expected
        except InputError as error:
            assert (option or "convert it") in str(error) or "Matrix Market" in str(error)


def models():
    index = SHARED / "data" / "models" / "INDEX.csv"
    rows = csv.DictReader(index.read_text().splitlines()) if index.exists() else []
    return [pytest.param(index.parent / row["file"], row, id=row["file"]) for row in rows]


@pytest.mark.filterwarnings("ignore:.*will not keep")
@pytest.mark.parametrize(("path", "row"), models())
def test_models_are_read_and_written(path, row, tmp_path):
    constraints = row["options"] == "--constraints"
    try:
        input = bwbb.read(path, constraints=constraints)
    except InputError as error:
        assert row["expect"] == "either" and "convert it to" in str(error)
        return
    output = tmp_path / f"new{row['written_as']}" if row["written_as"] else None
    result = bwbb.solve(input, mesh=output)
    expected = [int(row[key]) for key in ("vertices", "edges", "bandwidth")]
    assert [result.vertices, result.edges, result.upper] == expected
    if output:
        assert bwbb.read(output, constraints=constraints).graph.bandwidth() == result.upper
