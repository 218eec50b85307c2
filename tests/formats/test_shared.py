import csv

import pytest

from bwbb.errors import InputError
from bwbb.formats import read
from tests.reference import SHARED, exact_bandwidth, needs_shared

REFUSALS = {
    "ash219.mtx": "219 x 85",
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
