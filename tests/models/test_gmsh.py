import meshio
import numpy as np
import pytest

import bwbb
from bwbb.errors import InputError
from tests.formats.test_meshes import GMSH
from tests.models.support import added_edges, shuffled


@pytest.fixture
def gmsh():
    try:
        import gmsh
    except (ImportError, OSError):
        pytest.skip("the package gmsh, or a library that it needs, is not installed")
    gmsh.initialize(interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    yield gmsh
    gmsh.finalize()


def save_periodic_box(gmsh, path, version, binary, bricks=False):
    """Second-order elements with scattered node tags, groups that overlap, and two views."""
    model = gmsh.model
    model.occ.addBox(0, 0, 0, 1, 1, 1)
    model.occ.synchronize()
    model.mesh.setSize(model.getEntities(0), 0.7)
    if bricks:
        model.mesh.setTransfiniteAutomatic()
    model.mesh.setPeriodic(2, [2], [1], [1, 0, 0, 1, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1])
    model.addPhysicalGroup(3, [1], name="solid")
    model.addPhysicalGroup(2, [1, 2], name="sides")
    model.addPhysicalGroup(2, [2], 7)
    model.mesh.generate(3)
    model.mesh.setOrder(2)
    tags = model.mesh.getNodes()[0]
    model.mesh.renumberNodes(tags, 3 * np.random.default_rng(0).permutation(tags))
    tags, points, _ = model.mesh.getNodes()
    view = gmsh.view.add("x")
    gmsh.view.addHomogeneousModelData(view, 0, "", "NodeData", tags, points[::3])
    gmsh.option.setNumber("Mesh.MshFileVersion", version)
    gmsh.option.setNumber("Mesh.Binary", binary)
    gmsh.write(str(path))
    if version != 4.0:  # Gmsh writes no views in it.
        gmsh.option.setNumber("PostProcessing.SaveMesh", 0)
        gmsh.option.setNumber("PostProcessing.Binary", binary)
        gmsh.view.write(view, str(path), append=True)


def as_gmsh_sees_it(gmsh, path):
    """With every node known by its coordinates."""
    gmsh.clear()
    gmsh.option.setNumber("Mesh.IgnorePeriodicity", 0)
    gmsh.open(str(path))
    mesh = gmsh.model.mesh
    tags, points, _ = mesh.getNodes()
    place = dict(zip(tags, map(tuple, points.reshape(-1, 3)), strict=True))

    def places(nodes):
        return [place[node] for node in nodes]

    elements = [
        (entity, numbers.tolist(), places(nodes))
        for entity in gmsh.model.getEntities()
        for _, numbers, nodes in zip(*mesh.getElements(*entity), strict=True)
    ]
    groups = [
        (
            group,
            gmsh.model.getPhysicalName(*group),
            list(gmsh.model.getEntitiesForPhysicalGroup(*group)),
        )
        for group in gmsh.model.getPhysicalGroups()
    ]
    links = sorted(zip(*map(places, mesh.getPeriodicNodes(2, 2, True)[1:3]), strict=True))
    data = [gmsh.view.getHomogeneousModelData(view, 0)[1:3] for view in gmsh.view.getTags()]
    views = [sorted(zip(places(nodes), values, strict=True)) for nodes, values in data]
    return sorted(place.values()), elements, groups, links, views


@pytest.mark.parametrize(("version", "binary"), [(2.2, 0), (2.2, 1), (4.0, 0), (4.1, 0), (4.1, 1)])
def test_gmsh_finds_the_same_model(gmsh, version, binary, tmp_path):
    old, new = tmp_path / "old.msh", tmp_path / "new.msh"
    save_periodic_box(gmsh, old, version, binary)
    numbers = shuffled(old, new)
    before, after = (as_gmsh_sees_it(gmsh, path) for path in (old, new))
    assert before == after and all(before[:4]) and len(before[4]) == (version != 4.0)
    assert new.read_bytes()[:20] == old.read_bytes()[:20]
    assert sorted(gmsh.model.mesh.getNodes()[0]) == sorted(numbers.values())
    assert sorted(numbers.values()) == list(range(1, len(numbers) + 1))
    assert len(added_edges(old)) >= 4


@pytest.mark.filterwarnings("ignore:.*will not keep")
@pytest.mark.parametrize("bricks", [False, True])
def test_a_conversion_has_the_nodes_where_gmsh_itself_puts_them(gmsh, bricks, tmp_path):
    save_periodic_box(gmsh, tmp_path / "old.msh", 4.1, 1, bricks)
    gmsh.option.setNumber("Mesh.Binary", 0)
    gmsh.write(str(tmp_path / "own.vtk"))
    bwbb.reorder(tmp_path / "old.msh", method="rcm", mesh=tmp_path / "new.vtu")
    ours, theirs = meshio.read(tmp_path / "new.vtu"), meshio.read(tmp_path / "own.vtk")
    for shape, nodes in theirs.cells_dict.items():
        np.testing.assert_allclose(
            ours.points[ours.cells_dict[shape]], theirs.points[nodes], 0, 1e-12
        )
    assert np.array_equal(ours.point_data["x"], ours.points[:, 0])
    assert {"solid", "sides", "physical_2_7"} <= set(ours.cell_data)


def test_an_unknown_section_is_not_passed_through(tmp_path):
    (old := tmp_path / "old.msh").write_text(GMSH + "$Springs\n10 20\n$EndSprings\n")
    with pytest.raises(InputError, match=r"\$Springs may name nodes.*--node-map"):
        bwbb.solve(old, mesh=tmp_path / "new.msh", progress=pytest.fail)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("$Nodes\n4", "$Nodes\n5", "holds less than it announces"),
        ("$Elements\n2", "$Elements\n1", "holds more than it announces"),
        ("$Elements\n2", "$Elements\n3", "3 elements announced, 2 found"),
        ("20 1 0 0", "20 one 0 0", "line 8: expected a number, found 'one'"),
        ("20 1 0 0", "10 1 0 0", "two nodes have the number 10"),
    ],
)
def test_counts_and_tags_are_checked(old, new, message, tmp_path):
    (path := tmp_path / "a.msh").write_text(GMSH.replace(old, new))
    with pytest.raises(InputError, match=message):
        bwbb.read(path)
