import json
import sys
from itertools import combinations

import meshio
import numpy as np
import pytest
from scipy.spatial import Delaunay

import bwbb
from bwbb.cli.app import run
from bwbb.errors import InputError
from tests.formats.samples import EDGES, edges_of

GMSH = (
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n40 2 2 0\n10 0 0 0\n20 1 0 0\n30 0 1 0\n"
    "$EndNodes\n$Elements\n2\n7 2 2 1 1 10 20 30\n5 1 2 2 1 30 40\n$EndElements\n"
    '$NodeData\n1\n"T"\n0\n3\n0\n1\n4\n10 1\n20 2\n30 3\n40 4\n$EndNodeData\n'
    '$ElementData\n1\n"c"\n0\n3\n0\n1\n2\n5 0.5\n7 0.75\n$EndElementData\n'
)
DECK = (
    "*Heading\nplate\n*NODE, NSET=all\n1, 0, 0\n2, 1, 0\n** note\n3, 0, 1\n*Node\n4, 2, 2\n"
    "*Element, type=CPE3, elset=plate\n1, 1, 2,\n3\n*Element, type=SPRINGA\n2, 3, 4\n"
    "*Nset, nset=held\n1\n*Nset, nset=held, generate\n3, 4\n*Material, name=steel\n"
    "*Boundary\nheld, 1\n"
)
TEXTS = {
    "gmsh": GMSH,
    "abaqus": DECK,
    "obj": "o thing\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvn 0 0 1\nf -3//1 -2//1 -1//1\nv 2 2 0\nl 3 4\n",
    "off": "OFF 4 2 0\n0 0 0\n1 0 0\n0 1 0\n2 2 0\n3 0 1 2 255 0 0\n2 2 3\n",
    "nastran": "BEGIN BULK\n"
    + "".join(f"GRID,{node},,{node}.,0.,0.\n" for node in (4, 1, 2, 3))
    + "CTRIA3,1,1,1,2,3\nCROD,2,1,3,4\nENDDATA\n",
}


def plate(seed=0, size=30):
    points = np.random.default_rng(seed).random((size, 2))
    triangles = Delaunay(points).simplices.astype(int)
    rim = Delaunay(points).convex_hull.astype(int)
    return meshio.Mesh(
        np.pad(points, ((0, 0), (0, 1))),
        [("triangle", triangles), ("line", rim)],
        point_data={"load": points[:, 0] ** 2},
        cell_data={"conductivity": [1.0 + np.arange(len(triangles)), np.zeros(len(rim))]},
    )


def temperatures(mesh):
    """Linear elements for the heat equation, with the rim held at zero."""
    stiffness = np.zeros((len(mesh.points),) * 2)
    for nodes, factor in zip(mesh.cells[0].data, mesh.cell_data["conductivity"][0], strict=True):
        corners = np.column_stack([np.ones(3), mesh.points[nodes, :2]])
        slopes = np.linalg.inv(corners)[1:]
        stiffness[np.ix_(nodes, nodes)] += factor * abs(np.linalg.det(corners)) * slopes.T @ slopes
    free = np.setdiff1d(np.arange(len(stiffness)), mesh.cells[1].data)
    solution = np.zeros(len(stiffness))
    solution[free] = np.linalg.solve(stiffness[np.ix_(free, free)], mesh.point_data["load"][free])
    return solution


@pytest.mark.parametrize("suffix", ["vtu", "vtk", "xdmf"])
def test_a_problem_has_the_same_solution_on_the_renumbered_mesh(suffix, tmp_path, capfd):
    given, output = tmp_path / f"plate.{suffix}", tmp_path / f"new.{suffix}"
    plate().write(given)
    assert run(["reorder", str(given), "--method", "rcm", "--mesh", str(output), "--json"]) == 0
    result, renumbered = json.loads(capfd.readouterr().out), meshio.read(output)
    assert np.ptp(renumbered.cells[0].data, axis=1).max() == result["upper"] < 15
    assert result["given_bandwidth"] > 25
    expected = temperatures(plate())[result["order"]]
    assert expected.max() > 0
    np.testing.assert_allclose(temperatures(renumbered), expected, rtol=1e-10)


@pytest.mark.filterwarnings("ignore:.*will not keep")
@pytest.mark.parametrize("suffix", ["msh", "inp", "off", "obj", "ply", "mesh", "bdf", "med", "e"])
def test_a_written_mesh_has_the_order_and_names_what_it_lost(suffix, tmp_path):
    mesh, path = plate(), tmp_path / f"new.{suffix}"
    result = bwbb.reorder(mesh, method="rcm", mesh=path)
    found = bwbb.read(path)
    pairs = {
        pair for row in result.position[mesh.cells[0].data] for pair in combinations(sorted(row), 2)
    }
    assert set(edges_of(found)) == pairs
    np.testing.assert_allclose(found.mesh.points, plate().points[result.order], atol=1e-6)
    is_lost = "the point data 'load'" in " ".join(result.notes)
    assert is_lost == ("load" not in found.mesh.point_data)
    assert np.array_equal(mesh.points, plate().points)


@pytest.mark.parametrize("format", TEXTS)
def test_what_the_library_alone_would_misread(format, read_file):
    input = read_file(TEXTS[format])
    assert (input.format, edges_of(input)) == (format, EDGES)


def test_gmsh_data_follows_its_tags(read_file, tmp_path):
    input = read_file(GMSH)
    assert input.labels == ("10", "20", "30", "40")
    result = bwbb.reorder(input, method="rcm", mesh=tmp_path / "new.msh")
    mesh = bwbb.read(tmp_path / "new.msh").mesh
    assert mesh.point_data["T"].tolist() == (result.order + 1).tolist()
    assert np.concatenate(mesh.cell_data["c"]).tolist() == [0.75, 0.5]


def test_a_converted_deck_keeps_its_sets_and_names_the_rest(read_file, tmp_path):
    lost = r"will not keep the element types, the element numbers, \*MATERIAL, \*BOUNDARY\.$"
    with pytest.warns(UserWarning, match=lost):
        result = bwbb.reorder(read_file(DECK), method="rcm", mesh=tmp_path / "new.vtu")
    mesh = meshio.read(tmp_path / "new.vtu")
    assert sorted(result.order[mesh.point_data["held"] == 1]) == [0, 2, 3]
    assert [list(part) for part in mesh.cell_data["plate"]] == [[1], [0]]


def test_each_instance_of_a_part_has_its_own_nodes(read_file):
    instances = "".join(f"*Instance, name={name}, part=p\n*End Instance\n" for name in "ab")
    part = DECK[DECK.index("*NODE") : DECK.index("*Nset")]
    deck = f"*Part, name=p\n{part}*End Part\n*Assembly, name=x\n{instances}*End Assembly\n"
    assert edges_of(read_file(deck)) == EDGES + [(tail + 4, head + 4) for tail, head in EDGES]


def test_sets_become_data_where_a_format_has_none(tmp_path):
    mesh = plate()
    mesh.point_sets = {"left": np.array([0, 1]), "top": np.array([1, 2])}
    result = bwbb.reorder(mesh, method="rcm", mesh=tmp_path / "new.vtu")
    data = meshio.read(tmp_path / "new.vtu").point_data
    assert [sorted(result.order[data[name] == 1]) for name in ("left", "top")] == [[0, 1], [1, 2]]
    assert "has no sets" in result.notes[-1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DECK.replace("CPE3", "U1"), "line 10: .* how many nodes .* 'U1'"),
        (DECK + "*Include, input=more.inp\n", "line 22: .* no such file"),
        (DECK + "*Ngen\n1, 4\n", "line 22: .* not in the file"),
        (GMSH[: GMSH.index("$EndElements")], "not closed"),
        (GMSH.replace("30 40\n", "30 35\n"), "a node that the mesh lacks"),
        (TEXTS["obj"] + "f 1 2 5\n", "line 9: names a vertex"),
        (TEXTS["off"][:-6], "2 faces announced, 1 found"),
        (TEXTS["nastran"].replace("CROD", "CWELD"), "line 7: CWELD may be an element"),
        ("BEGIN BULK\n", "has no elements"),
        ("ply\nformat ascii 1.0\n", "ends too early"),
    ],
)
def test_a_mesh_is_read_whole_or_refused(text, message, read_file):
    with pytest.raises(InputError, match=message):
        read_file(text)


@pytest.mark.parametrize(
    ("name", "message"),
    [("a.off", "cannot hold"), ("a.stl", "does not number"), ("a.txt", "must end in a suffix")],
)
def test_an_output_that_cannot_hold_the_mesh_is_refused_first(name, message, tmp_path):
    solid = meshio.Mesh(np.eye(4, 3), [("tetra", [[0, 1, 2, 3]])])
    (tmp_path / name).write_text("old")
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        bwbb.solve(solid, mesh=tmp_path / name, progress=pytest.fail)
    assert (tmp_path / name).read_text() == "old"
    with pytest.raises(InputError, match="--mesh needs a mesh"):
        bwbb.solve(np.eye(2), mesh=tmp_path / "a.vtu")


@pytest.mark.parametrize(
    ("module", "content"),
    [
        ("meshlane.su2", "NDIME= 2\n"),
        ("vtkmodules.vtkIOLegacy", "# vtk DataFile Version 3.0\n"),
        ("h5py", b"MATLAB 7.3".ljust(124) + b"\0\2IM"),
        ("python_calamine", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"),
    ],
)
def test_a_missing_library_gives_the_install_command(module, content, read_file, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=r'pip install "\.\[files\]"'):
        read_file(content)


ZONE = "ZONE N=3, E=1, F=FEPOINT, ET=TRIANGLE\n0 0\n1 0\n0 1\n1 2 3\n"
SU2 = (
    "NDIME= 2\nNELEM= 1\n5 0 1 2\nNPOIN= 3\n0 0\n1 0\n0 1\n"
    "NMARK= 1\nMARKER_TAG= wall\nMARKER_ELEMS= 1\n3 1 2\n"
)
MEDIT = (
    "MeshVersionFormatted 2\nDimension 2\nVertices\n3\n0 0 0\n1 0 0\n0 1 0\nTriangles\n1\n1 2 3 1\n"
)
AVS = "3 1 0 0 0\n30 0 0 0\n10 1 0 0\n20 0 1 0\n1 1 tri 10 20 30\n"


def test_every_zone_of_tecplot_is_read(read_file):
    graph = read_file('VARIABLES = "X", "Y"\n' + 3 * ZONE).graph
    assert (graph.vertices, graph.edges) == (9, 9)


def test_a_loss_within_the_library_is_an_error(read_file, monkeypatch):
    monkeypatch.setattr("bwbb.formats.meshes.tecplot.zones", lambda text: [text])
    with pytest.raises(InputError, match="6 nodes announced, 3 found"):
        read_file('VARIABLES = "X", "Y"\n' + 2 * ZONE)


def test_su2_keeps_the_names_of_its_markers(read_file, tmp_path):
    result = bwbb.reorder(read_file(SU2), method="rcm", mesh=tmp_path / "new.su2")
    one, other = result.position[[1, 2]]
    assert (
        f"MARKER_TAG= wall\nMARKER_ELEMS= 1\n3 {one} {other}\n"
        in (tmp_path / "new.su2").read_text()
    )


def test_the_sections_that_medit_loses_are_named(read_file, tmp_path):
    input = read_file(MEDIT + "Corners\n1\n2\nRequiredVertices\n1\n3\nEnd\n", "a.mesh")
    with pytest.warns(UserWarning, match="keep the section Corners, the section RequiredVertices"):
        bwbb.reorder(input, method="rcm", mesh=tmp_path / "new.mesh")


@pytest.mark.parametrize("text", [MEDIT + "Unheard\n1\n", "mesh3d\nunheard\n", "NDIME= 7\n"])
def test_no_message_of_the_library_reaches_the_user(text, read_file, capfd):
    with pytest.raises(InputError, match=r"is a damaged \w+ file, or holds .*that wrote it$"):
        read_file(text)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("text", "name", "old", "first"),
    [(GMSH, "a", [10, 20, 30, 40], 1), (AVS, "a.avs", [30, 10, 20], 1), (SU2, "a", [0, 1, 2], 0)],
)
def test_the_node_map_has_the_files_own_numbers(text, name, old, first, read_file, tmp_path):
    result = bwbb.reorder(read_file(text, name), method="rcm", node_map=tmp_path / "map.csv")
    rows = [f"{was},{now + first}" for was, now in zip(old, result.position, strict=True)]
    assert (tmp_path / "map.csv").read_text().split() == ["old,new", *rows]
    with pytest.raises(InputError, match="--node-map needs a mesh"):
        bwbb.solve(np.eye(2), node_map=tmp_path / "map.csv")
