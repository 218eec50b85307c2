import gzip
import re

import meshio
import numpy as np
import pytest

import bwbb
from bwbb.errors import InputError
from tests.benchmarks.calculix_examples import EXAMPLES, judge
from tests.models.calculix import differences, needs_ccx, run_ccx
from tests.models.support import added_edges, reversed_text, shuffled

NODES = "*NODE, NSET=ALL\n1, 0, 0\n2, 1, 0\n3, 2, 0\n5, 3, 0\n"
RODS = NODES + "*ELEMENT, TYPE=T3D2, ELSET=RODS\n7, 1, 2\n8, 2, 3\n9, 3, 5\n"
"""Reversed, the nodes 1, 2, 3 and 5 become 4, 3, 2 and 1."""


def bricks():
    """A cantilever of three bricks, whose nodes have scattered numbers."""
    number = np.random.default_rng(1).permutation(40)[:16].reshape(4, 4) + 1
    corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
    nodes = [
        f"{number[x, k]}, {y}., {z}., {x}." for x in range(4) for k, (y, z) in enumerate(corners)
    ]
    elements = [", ".join(map(str, [30 - x, *number[x : x + 2].ravel()])) + "," for x in range(3)]
    tip, middle = number[3], number[2]
    mesh = "\n".join(["*NODE", *nodes, "*ELEMENT, TYPE=C3D8, ELSET=BEAM", *elements])
    rest = f"""*NSET, NSET=ALL, GENERATE
1, {number.max()}
*NSET, NSET=ROOT
{", ".join(map(str, number[0]))}
*EQUATION
2
{tip[0]}, 1, 1., {middle[2]}, 1, -2.
*MATERIAL, NAME=ALLOY
*ELASTIC
70000., 0.3
*SOLID SECTION, ELSET=BEAM, MATERIAL=ALLOY
*BOUNDARY
ROOT, 1, 3
{middle[1]}, 2
*STEP
*STATIC
*CLOAD
{tip[2]}, 2, -50.
*DLOAD
28, P3, 7.
*NODE PRINT, NSET=ALL
U
*NODE FILE
U
*EL PRINT, ELSET=BEAM
S
*END STEP
"""
    return mesh, rest


@pytest.fixture
def cantilever(tmp_path):
    mesh, rest = bricks()
    (tmp_path / "old/parts").mkdir(parents=True)
    (tmp_path / "old/parts/mesh.inp").write_text(mesh)
    (old := tmp_path / "old/job.inp").write_text("*INCLUDE, INPUT=parts/mesh.inp\n" + rest)
    return old, tmp_path / "job.inp"


@needs_ccx
def test_calculix_gives_the_same_results_node_for_node(cantilever):
    numbers = shuffled(*cantilever)
    assert all(map(run_ccx, cantilever))
    assert differences(*cantilever, numbers) == ([], 3)


@needs_ccx
def test_the_comparison_sees_a_load_on_another_node(cantilever):
    numbers, new = shuffled(*cantilever), cantilever[1]
    new.write_text(
        re.sub(r"(?<=CLOAD\n)\d+", lambda node: str(int(node[0]) % 16 + 1), new.read_text())
    )
    assert all(map(run_ccx, cantilever))
    assert len(differences(*cantilever, numbers)[0]) == 3


@needs_ccx
@pytest.mark.skipif(not EXAMPLES.is_dir(), reason="calculix-ccx-test is not installed")
@pytest.mark.parametrize("name", ["beammr", "beamrb", "contact1", "pret1", "shell1", "spring1"])
def test_examples_of_calculix(name, tmp_path):
    assert judge(tmp_path, name) == ("same results", "")


@needs_ccx
@pytest.mark.filterwarnings("ignore:.*will not keep")
def test_calculix_reads_a_mesh_that_was_converted(tmp_path):
    corners = np.array([[x, y, z] for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))])
    edges = [(k + up, (k + 1) % 4 + up) for up in (0, 4) for k in range(4)]
    points = np.vstack([corners, corners[edges + [(k, k + 4) for k in range(4)]].mean(axis=1)])
    sets = {"ROOT": np.flatnonzero(points[:, 2] == 0), "TIP": np.array([6])}
    mesh = meshio.Mesh((points - 2) / 3e4, [("hexahedron20", [range(20)])], point_sets=sets)
    mesh.cell_sets = {"BEAM": [np.array([0])]}
    bwbb.reorder(mesh, method="rcm", mesh=tmp_path / "mesh.inp")
    (job := tmp_path / "job.inp").write_text(
        "*INCLUDE, INPUT=mesh.inp\n*MATERIAL, NAME=A\n*ELASTIC\n1., 0.\n"
        "*SOLID SECTION, ELSET=BEAM, MATERIAL=A\n*BOUNDARY\nROOT, 1, 3\n*STEP\n*STATIC\n"
        "*DLOAD\nBEAM, P2, 3.\n*NODE PRINT, NSET=TIP\nU\n*END STEP\n"
    )
    assert run_ccx(job)
    assert float(job.with_suffix(".dat").read_text().split()[-1]) == pytest.approx(-1e-4)


@pytest.mark.parametrize(
    ("given", "written"),
    [
        ("** 1, 2 caf\xe9\n*Heading\n1, 2\n", None),
        ("*BOUNDARY\n     1, 1, 3\nALL, 2\n", "*BOUNDARY\n     4, 1, 3\nALL, 2\n"),
        ("*Nset, nset=A, generate\n1, 99, 2\n", "*Nset, nset=A\n4, 2, 1\n"),
        ("*NSET, NSET=A\n1, 4, ALL, 5,\n", "*NSET, NSET=A\n4, ALL, 1\n"),
        ("*ELSET, ELSET=E, GENERATE\n7, 9\n*DLOAD\n7, P1, 2\n", None),
        (
            "*DLOAD\n7, P1NP, 2\n*FILM\n7, F1FC, 2, 3\n",
            "*DLOAD\n7, P1NP, 3\n*FILM\n7, F1FC, 3, 3\n",
        ),
        ("*RADIATE, ENVNODE\n7, R1, 1, 1\n", "*RADIATE, ENVNODE\n7, R1, 4, 1\n"),
        (
            "*FLUID SECTION, TYPE=MOEHRING CENTRIPETAL\n1, 1, 1, 1, 2, 5, 1\n",
            "*FLUID SECTION, TYPE=MOEHRING CENTRIPETAL\n1, 1, 1, 1, 3, 1, 1\n",
        ),
        ("*NORMAL\n7, 1, 1, 2, 3\n", "*NORMAL\n7, 4, 1, 2, 3\n"),
        ("*MPC\nPLANE, 1, 2\n3, 0, 5\n", "*MPC\nPLANE, 4, 3\n2, 0, 1\n"),
        ("*EQUATION\n3\n1, 1, 1, 2, 2, 2\n3, 3, 3\n", "*EQUATION\n3\n4, 1, 1, 3, 2, 2\n2, 3, 3\n"),
        ("*Rigid Body, ref node=1,\n rot node = 2\n", "*Rigid Body, ref node=4,\n rot node = 3\n"),
        ("*SURFACE, NAME=S, TYPE=NODE\n1, 2\n", "*SURFACE, NAME=S, TYPE=NODE\n4, 2\n"),
        ("*SURFACE, NAME=S\n7, S1\n*INITIAL CONDITIONS, TYPE=STRESS\n7, 1, 2\n", None),
        ("*STATIC, RIKS\n1, 1, 1, 1, 1, 1, 1\n", "*STATIC, RIKS\n1, 1, 1, 1, 1, 4, 1\n"),
        ("*ELEMENT, TYPE=B31\n1, 1, 2, 5\n", "*ELEMENT, TYPE=B31\n1, 4, 3, 1\n"),
        ("*ELEMENT, TYPE=D\n1, 0, 2, 5\n", "*ELEMENT, TYPE=D\n1, 0, 3, 1\n"),
        ("*ELEMENT, TYPE=S4\n1, 1, 2\n3, 5\n", "*ELEMENT, TYPE=S4\n1, 4, 3\n2, 1\n"),
        (
            "*FLUID SECTION, TYPE=PIPE MANNING FLEXIBLE\n1., 2, 3\n",
            "*FLUID SECTION, TYPE=PIPE MANNING FLEXIBLE\n4, 3, 3\n",
        ),
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_whatever_names_a_node_follows_it_and_all_else_stays(given, written, newline, tmp_path):
    start = "*NODE, NSET=ALL\n4, 0, 0\n3, 1, 0\n2, 2, 0\n1, 3, 0\n"
    start += "*ELEMENT, TYPE=T3D2, ELSET=RODS\n7, 4, 3\n8, 3, 2\n9, 2, 1\n"
    found = reversed_text((RODS + given).replace("\n", newline), tmp_path, ".inp")
    assert found == (start + (written or given)).replace("\n", newline)


@pytest.mark.parametrize(
    ("added", "message"),
    [
        ("*Fastener, name=a\n", r"line 10: \*FASTENER may name nodes"),
        ("*INITIAL CONDITIONS, TYPE=RATIO\n1, 2\n", "TYPE=RATIO"),
        ("*TEMPERATURE, FILE=heat.frd\n", "old node numbers"),
        ("*RESTART, READ\n", "old node numbers"),
        ("*MODAL DYNAMIC\n", "old node numbers"),
        ("*CLOAD, USER\nALL, 1\n", "subroutine"),
        ("*CLOAD\n4, 1, 1.\n", "line 11: names the node '4', which is not defined"),
        ("*CLOAD\n<tip>, 1, 1.\n", "'<tip>'"),
        ("*NSET,NSET=A\n1,2\n*NSET,NSET=B\n3,5\n*EQUATION\n2\nA,1,1,B,1,-1\n", "in the order"),
    ],
)
def test_what_is_not_understood_is_refused_before_the_solve(added, message, tmp_path):
    (deck := tmp_path / "old.inp").write_text(RODS + added)
    with pytest.raises(InputError, match=f"old.inp: .*{message}.*--node-map"):
        bwbb.solve(deck, mesh=tmp_path / "new.inp", progress=pytest.fail)
    assert not (tmp_path / "new.inp").exists()
    assert bwbb.solve(deck, node_map=tmp_path / "map.csv").upper == 1


@pytest.mark.parametrize(
    ("added", "edges"),
    [
        ("*EQUATION\n3\n1, 1, 1., 3, 1, 1., 5, 1, 1.\n", [(1, 3), (1, 5)]),
        ("*MPC\nBEAM, 2, 5\n", [(2, 5)]),
        ("*RIGID BODY, NSET=ALL, REF NODE=1\n", [(1, 3), (1, 5)]),
        ("*RIGID BODY, ELSET=RODS\n", [(1, 3), (1, 5), (2, 5)]),
        ("*SURFACE,NAME=S,TYPE=NODE\n3\n*COUPLING,REF NODE=1,SURFACE=S\n*KINEMATIC\n", [(1, 3)]),
        ("*NSET,NSET=A\n1,2\n*NSET,NSET=B\n3,5\n*EQUATION\n2\nA,1,1,B,1,-1\n", [(1, 3), (2, 5)]),
    ],
)
def test_constraints_are_edges_on_request_and_else_a_note(added, edges, tmp_path):
    (deck := tmp_path / "a.inp").write_text(RODS + added + "*TIE, NAME=T\nS, R\n")
    assert added_edges(deck) == edges
    *_, left_out, tied = (input := bwbb.read(deck)).notes
    assert "which --constraints joins" in left_out and "*TIE" in tied
    assert bwbb.read(input, constraints=True).graph.edges == 3 + len(edges)


def test_each_part_is_renumbered_within_itself(tmp_path):
    def deck(part, anchor, held):
        instances = "".join(f"*Instance, name={name}, part=P\n*End Instance\n" for name in "AB")
        return (
            f"*Part, name=P\n{part}*End Part\n*Assembly, name=X\n{instances}"
            f"*Node\n{anchor}, 9, 9\n*Nset, nset=H, instance=B\n{held}\n*End Assembly\n"
            f"*Boundary\nA.{held}, 1\nB.ALL, 2\n{anchor}, 3\n"
        )

    part = "*NODE, NSET=ALL\n{}, 0, 0\n{}, 1, 0\n*ELEMENT, TYPE=T3D2\n1, {}, {}\n"
    given, written = deck(part.format(5, 6, 5, 6), 5, 5), deck(part.format(2, 1, 2, 1), 1, 2)
    assert reversed_text(given, tmp_path, ".inp") == written
    bwbb.solve(tmp_path / "old.inp", node_map=tmp_path / "map.csv")
    rows = (tmp_path / "map.csv").read_text().split()
    assert (rows[0], rows[-1], rows[1][-1], len(rows)) == ("old,new,instance", "5,1,", "A", 6)


def test_included_files_are_followed_and_never_overwritten(tmp_path):
    (tmp_path / "rows.txt").write_text("1, 0, 0\n2, 1, 0\nx, 2, 0")
    (deck := tmp_path / "a.inp.gz").write_bytes(gzip.compress(b"*INCLUDE, INPUT=b.inp\n"))
    (inner := tmp_path / "b.inp").write_text("*NODE, INPUT=rows.txt\n*ELEMENT, TYPE=B31\n1, 1, 2")
    with pytest.raises(InputError, match=r"line 3 of rows\.txt: expected a node's number"):
        bwbb.read(deck)
    (tmp_path / "rows.txt").write_text("1, 0, 0\n2, 1, 0")
    with pytest.raises(InputError, match=r"b\.inp: is an input"):
        bwbb.solve(deck, mesh=inner)
    bwbb.solve(deck, mesh=tmp_path / "c.inp")
    (tmp_path / "rows.txt").unlink()
    assert bwbb.read(tmp_path / "c.inp").graph.edges == 1
    inner.write_text("*INCLUDE, INPUT=b.inp\n")
    with pytest.raises(InputError, match="without end"):
        bwbb.read(deck)
