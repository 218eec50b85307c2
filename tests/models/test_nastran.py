import json
import os
import subprocess
from pathlib import Path

import meshio
import numpy as np
import pytest

import bwbb
from bwbb.errors import InputError
from tests.models.support import added_edges, reversed_text, shuffled

PYTHON = os.environ.get("PYNASTRAN_PYTHON")
needs_pynastran = pytest.mark.skipif(
    not PYTHON, reason="PYNASTRAN_PYTHON names no Python that has pyNastran"
)
RODS = "".join(f"GRID,{node},,{node}.\n" for node in (1, 2, 3, 5)) + "CROD,7,1,1,2\nCROD,8,1,2,3\n"
"""Reversed, the points 1, 2, 3 and 5 become 4, 3, 2 and 1."""
DECK = """SOL 101
CEND
SPC = 1
SET 7 = 11, 13 THRU 15,
   20
DISPLACEMENT = 7
BEGIN BULK
INCLUDE 'grids.blk'
GRID*                 20                             9.0             9.0*G
*G                   9.0                             123
cquad4  4       1       11      12      13      14      45.     $ A comment.
CTETRA  1       2       11      12      13      14      15      16      +T
+T      17      18      19      20
CBAR,2,3,11,20,15
CBAR\t3\t3\t12\t19\t0.\t1.\t0.
CELAS2  90      100.    16      1       13      1
RBE2    5       11      123     17      18      19      1.-5
RBE3    6               12      123     1.      123     13      14
        2.      12      15
MPC     1       13      1       1.      14      1       -1.
                15      2       3.
SPC1    1       123456  11      THRU    19
SPC     1       20      3       0.      12      1       0.
FORCE   2       16      0       7.      0.      0.      -1.
PSHELL  1       1       0.1     1               1
MAT1    1       70000.          0.3
ENDDATA
"""


def judged(*paths):
    line = [PYTHON, Path(__file__).with_name("nastran_judge.py"), *paths]
    return json.loads(subprocess.check_output(line, text=True).splitlines()[-1])


@needs_pynastran
def test_pynastran_finds_the_same_model(tmp_path):
    grids = (f"GRID    {node:<16}{node:<8.1f}{node % 3:<8.1f}0.\n" for node in range(11, 20))
    (tmp_path / "grids.blk").write_text("".join(grids))
    (old := tmp_path / "old.bdf").write_text(DECK)
    shuffled(old, new := tmp_path / "new.bdf")
    before, after = judged(old, new)
    assert before == after
    assert [len(part) for part in before.values()] == [10, 5, 2, 3, 1, 2, 5]
    assert "$ A comment." in new.read_text()


@needs_pynastran
@pytest.mark.filterwarnings("ignore:.*will not keep")
def test_pynastran_reads_a_mesh_that_was_converted(tmp_path):
    points = -np.random.default_rng(0).random((11, 3)) / 3e7
    mesh = meshio.Mesh(points, [("tetra10", [range(10)]), ("line", [[0, 10]])])
    bwbb.reorder(mesh, method="rcm", mesh=tmp_path / "new.bdf")
    (tetrahedron, rod) = judged(tmp_path / "new.bdf")[0]["elements"]
    assert (tetrahedron[1], rod[1]) == ("CTETRA", "CROD")
    np.testing.assert_allclose(tetrahedron[2], points[:10], rtol=1e-9)


@pytest.mark.parametrize(
    ("given", "written"),
    [
        ("$ 1 2\nPLOAD4,1,7,1.,,,,THRU,8\nPARAM,POST,1\n", None),
        ("PLOAD4,1,7,1.,,,,1,2\n", "PLOAD4,1,7,1.,,,,4,3\n"),
        (
            "TEMP           1       1     20.       5\n",
            "TEMP           1       4     20.       1\n",
        ),
        ("PARAM,GRDPNT,2\nPARAM,GRDPNT,0\n", "PARAM,GRDPNT,3\nPARAM,GRDPNT,0\n"),
        ("ASET1,12,2,THRU,9 $ Kept.\n", "ASET1   12      3       2       1\n$ Kept.\n"),
        ("RBE2,1,1,3,2,THRU,3,1.\n", "RBE2    1       4       3       3       2       1.\n"),
        ("CORD1R,1,1,2,3\n", "CORD1R,1,4,3,2\n"),
        ("RBE3,1,,1,1,1.,1,2,,+\n+,UM,3,1\n", "RBE3,1,,4,1,1.,1,3,,+\n+,UM,2,1\n"),
        ("ENDDATA\nGRID,9\n", None),
    ],
)
def test_whatever_names_a_point_follows_it_and_all_else_stays(given, written, tmp_path):
    start = "GRID,4,,1.\nGRID,3,,2.\nGRID,2,,3.\nGRID,1,,5.\nCROD,7,1,4,3\nCROD,8,1,3,2\n"
    assert reversed_text(RODS + given, tmp_path, ".bdf") == start + (written or given)


@pytest.mark.parametrize(
    ("control", "added", "message"),
    [
        ("", "SET1,1,1,2\n", "line 9: SET1 may name points"),
        ("", "FORCE,1,4,0,1.\n", "the point 4, which is not defined"),
        ("SET 1 = 1\nDISP = 1\nSTRESS = 1\n", "", "both points and other things"),
        ("XYPLOT DISP/1(T1)\n", "", "line 2: 'XYPLOT.* may name points"),
    ],
)
def test_what_is_not_understood_is_refused_before_the_solve(control, added, message, tmp_path):
    (deck := tmp_path / "old.bdf").write_text(f"CEND\n{control}BEGIN BULK\n{RODS}{added}")
    with pytest.raises(InputError, match=f"{message}.*--node-map"):
        bwbb.solve(deck, mesh=tmp_path / "new.bdf", progress=pytest.fail)


@pytest.mark.parametrize(
    ("added", "message"),
    [
        ("=,*1,=,*1,*1\n", "repeats the card"),
        ("CHEXA,1,1,1,2,3,5,1,2,+A\n+B,3,5\n", "does not stand just above"),
        ("CROD,9,1,1,4\n", "line 7: CROD names the point 4"),
        ("BEGIN SUPER=1\n", "numbers of its own"),
    ],
)
def test_a_file_is_read_whole_or_refused(added, message, tmp_path):
    (deck := tmp_path / "a.bdf").write_text(RODS + added)
    with pytest.raises(InputError, match=message):
        bwbb.read(deck)


@pytest.mark.parametrize(
    ("added", "edges"),
    [
        ("RBE2,1,5,123,1,3\n", [(1, 5), (3, 5)]),
        ("RBE3,1,,5,123,1.,123,1,3\n", [(1, 3), (1, 5), (3, 5)]),
        ("RBAR,1,2,5,123456\n", [(2, 5)]),
        ("MPC,1,1,2,1.,5,3,-1.\n", [(1, 5)]),
    ],
)
def test_rigid_elements_are_edges_on_request(added, edges, tmp_path):
    (deck := tmp_path / "a.bdf").write_text(RODS + added)
    assert added_edges(deck) == edges
