import meshio
import numpy as np
import pytest
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridReader
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import bwbb
from bwbb.errors import InputError
from tests.formats.samples import edges_of
from tests.models.support import shuffled


def piece(shift):
    def array(kind, name, values, components=1):
        attributes = f'type="{kind}" Name="{name}" NumberOfComponents="{components}"'
        return f'<DataArray {attributes} format="ascii">{values}</DataArray>'

    points = f"{shift} 0 0 {shift + 1} 0 0 {shift} 1 0"
    names = " ".join(f"{97 + shift + k} 0" for k in range(3))
    return (
        '<Piece NumberOfPoints="3" NumberOfCells="1">'
        f"<PointData>{array('Float64', 'place', points, 3)}{array('String', 'name', names)}"
        f"</PointData><CellData>{array('Int32', 'region', shift)}</CellData>"
        f"<Points>{array('Float64', 'Points', points, 3)}</Points><Cells>"
        f"{array('Int64', 'connectivity', '0 1 2')}{array('Int64', 'offsets', 3)}"
        f"{array('UInt8', 'types', 5)}</Cells></Piece>"
    )


PIECES = (
    '<VTKFile type="UnstructuredGrid" version="0.1"><UnstructuredGrid>'
    f"{piece(0)}{piece(5)}</UnstructuredGrid></VTKFile>"
)
SURFACE = (
    "# vtk DataFile Version 3.0\nstrip\nASCII\nDATASET POLYDATA\nPOINTS 4 float\n"
    "0 0 0 1 0 0 0 1 0 1 1 0\nTRIANGLE_STRIPS 1 5\n4 0 1 2 3\n"
)


def opened(path):
    reader = (
        vtkXMLUnstructuredGridReader() if path.suffix == ".vtu" else vtkUnstructuredGridReader()
    )
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


@pytest.mark.parametrize("suffix", [".vtu", ".vtk"])
def test_all_pieces_and_arrays_are_kept(suffix, tmp_path):
    (old := tmp_path / "old.vtu").write_text(PIECES)
    numbers = shuffled(old, new := tmp_path / f"new{suffix}")
    grid = opened(new)
    place, name = (grid.GetPointData().GetAbstractArray(each) for each in ("place", "name"))
    assert all(place.GetTuple(node) == grid.GetPoint(node) for node in range(6))
    assert "".join(name.GetValue(numbers[node]) for node in range(6)) == "abcfgh"
    assert [grid.GetCell(1).GetPointId(k) for k in range(3)] == [numbers[k] for k in (3, 4, 5)]
    assert grid.GetCellData().GetArray("region").GetValue(1) == 5


def test_vtk_reads_the_whole_numbers_of_a_converted_mesh(tmp_path):
    regions = {"region": [np.array([7], np.int32)]}
    mesh = meshio.Mesh(np.eye(3), [("triangle", [[0, 1, 2]])], cell_data=regions)
    bwbb.reorder(mesh, method="rcm", mesh=tmp_path / "new.vtk")
    assert opened(tmp_path / "new.vtk").GetCellData().GetArray("region").GetValue(0) == 7


def test_a_strip_is_its_triangles(tmp_path):
    (path := tmp_path / "a.vtk").write_text(SURFACE)
    assert edges_of(bwbb.read(path)) == [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]


@pytest.mark.parametrize(
    "text", [PIECES[:-300], PIECES.replace("0 1 2<", "0 1 9<"), SURFACE[:-6], SURFACE[:-2] + "9\n"]
)
def test_a_damaged_file_is_refused_in_our_own_words(text, tmp_path, capfd):
    (path := tmp_path / "a").write_text(text)
    with pytest.raises(InputError, match=r"is a damaged vt. file|a node that the mesh lacks"):
        bwbb.read(path)
    assert capfd.readouterr() == ("", "")
