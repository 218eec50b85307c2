"""VTK's legacy and XML files, read and written by VTK itself, which keeps them whole."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from bwbb.errors import InputError
from bwbb.formats.meshes import library
from bwbb.formats.meshes.mesh import Mesh
from bwbb.formats.meshes.model import Constraints, Model
from bwbb.formats.numbers import check_announced
from bwbb.formats.source import Source, import_extra, quoted
from bwbb.graphs.graph import Integers, invert

_LEGACY_ARRAYS = ("Scalars", "Vectors", "Normals", "Tensors", "ColorScalars", "TCoords", "Fields")
_CHAINS = {2: 1, 4: 2, 6: 3}
"""The cells that stand for a chain of points, lines or triangles, and the nodes of each link."""


class VtkModel(Model):
    """The pieces of a file are one model, with their points one after another."""

    rewrites = ("vtk", "vtu")
    first_number = 0

    def __init__(self, kind: str, source: Source) -> None:
        self._kind, self._data = kind, source.original
        grid = self._grid()
        self.numbers = np.arange(grid.GetNumberOfPoints())
        self.constraints = Constraints()
        offsets, nodes = _cell_arrays(grid.GetCells())
        sizes = np.diff(offsets)
        self._check(grid, offsets, nodes)
        types = _module("numpy_interface.dataset_adapter").WrapDataObject(grid).CellTypes
        is_chain = np.isin(types, list(_CHAINS))
        self.elements = [
            nodes[offsets[:-1][(sizes == size) & ~is_chain, None] + np.arange(size)]
            for size in np.unique(sizes[sizes > 0])
        ]
        for cell in np.flatnonzero(is_chain):
            width = _CHAINS[int(types[cell])]
            starts = np.arange(offsets[cell], offsets[cell + 1] - width + 1)
            self.elements.append(nodes[starts[:, None] + np.arange(width)])

    def mesh(self) -> Mesh:
        grid, unread = self._grid(), []
        for data in (grid.GetPointData(), grid.GetCellData(), grid.GetFieldData()):
            for index in reversed(range(data.GetNumberOfArrays())):
                array = data.GetAbstractArray(index)
                if not array.IsNumeric() or array.IsA("vtkBitArray"):
                    unread.append(f"the array {quoted(array.GetName() or '')}")
                    data.RemoveArray(index)
        with TemporaryDirectory() as folder:
            (path := Path(folder, "mesh.vtu")).write_bytes(_written(grid, "vtu"))
            mesh = library.load("vtu", path)
        return replace(mesh, unread=(*mesh.unread, *unread))

    def rewritten(self, order: Integers, kind: str) -> bytes:
        grid, position = self._grid(), invert(order)
        wanted = _module("vtkCommonCore").vtkIdList()
        for vertex in order.tolist():
            wanted.InsertNextId(vertex)
        data = grid.GetPointData()
        arrays = map(data.GetAbstractArray, range(data.GetNumberOfArrays()))
        for array in (grid.GetPoints().GetData(), *arrays):
            old = array.NewInstance()
            old.DeepCopy(array)
            old.GetTuples(wanted, array)
        for cells in filter(None, (grid.GetCells(), grid.GetPolyhedronFaces())):
            _, nodes = _cell_arrays(cells)
            nodes[:] = position[nodes]
        is_old = self._kind == "vtk" and not re.match(rb"[^\n]*Version *5", self._data, re.I)
        return _written(grid, kind, is_old)

    def _grid(self) -> Any:
        """A fresh copy of the file's data set, as an unstructured grid."""
        if self._kind == "vtk":
            reader = _module("vtkIOLegacy").vtkDataSetReader()
            for arrays in _LEGACY_ARRAYS:
                getattr(reader, f"ReadAll{arrays}On")()
        elif re.search(rb"""type\s*=\s*["']UnstructuredGrid""", self._data[:4096]):
            reader = _module("vtkIOXML").vtkXMLUnstructuredGridReader()
        else:
            raise InputError("is a VTK file of another type than .vtu; convert it to VTU")
        with TemporaryDirectory() as folder, _failing_as(library.unreadable(self._kind)):
            (path := Path(folder, "mesh")).write_bytes(self._data + b"\n")
            reader.SetFileName(str(path))
            reader.Update()
        if (found := reader.GetOutput()) is None or not found.GetNumberOfCells():
            raise InputError("has no elements; the file may be truncated")
        if found.IsA("vtkUnstructuredGrid"):
            return found
        converter = _module("vtkFiltersCore").vtkAppendFilter()
        converter.AddInputData(found)
        converter.Update()
        converter.GetOutput().GetFieldData().ShallowCopy(found.GetFieldData())
        return converter.GetOutput()

    def _check(self, grid: Any, offsets: Any, nodes: Any) -> None:
        """VTK takes a file's indices on trust."""
        if offsets[0] or offsets[-1] != len(nodes) or (np.diff(offsets) < 0).any():
            raise library.unreadable(self._kind)
        faces = grid.GetPolyhedronFaces()
        for named in (nodes, *([_cell_arrays(faces)[1]] if faces else [])):
            if len(named) and not 0 <= named.min() <= named.max() < len(self.numbers):
                raise InputError("an element names a node that the mesh lacks")
        if self._kind == "vtu":
            header = self._data.partition(b"<AppendedData")[0]
            for things, found in ("Points", len(self.numbers)), ("Cells", len(offsets) - 1):
                pattern = rf"""<Piece[^>]*NumberOf{things}\s*=\s*["']\s*(\d+)""".encode()
                check_announced(sum(map(int, re.findall(pattern, header))), found, things.lower())


def _written(grid: Any, kind: str, is_old: bool = False) -> bytes:
    """Always in binary, which keeps every digit."""
    if kind == "vtu":
        writer = _module("vtkIOXML").vtkXMLUnstructuredGridWriter()
        writer.SetDataModeToBinary()
    else:
        writer = _module("vtkIOLegacy").vtkUnstructuredGridWriter()
        writer.SetFileTypeToBinary()
        writer.SetFileVersion(42 if is_old else 51)
    with TemporaryDirectory() as folder:
        with _failing_as(InputError(f"cannot be written as {kind}")):
            writer.SetInputData(grid)
            writer.SetFileName(str(path := Path(folder, "mesh")))
            writer.Write()
        return path.read_bytes()


def _cell_arrays(cells: Any) -> tuple[Any, Any]:
    """Where each cell's nodes start, and all those nodes. Both share VTK's memory."""
    to_numpy = _module("util.numpy_support").vtk_to_numpy
    return to_numpy(cells.GetOffsetsArray()), to_numpy(cells.GetConnectivityArray())


@contextmanager
def _failing_as(error: InputError) -> Iterator[None]:
    """VTK prints its errors and carries on. Raise `error` instead."""
    core = _module("vtkCommonCore")
    window, verbosity = (
        core.vtkOutputWindow.GetInstance(),
        core.vtkLogger.GetCurrentVerbosityCutoff(),
    )
    core.vtkOutputWindow.SetInstance(messages := core.vtkStringOutputWindow())
    core.vtkLogger.SetStderrVerbosity(core.vtkLogger.VERBOSITY_OFF)
    try:
        yield
    finally:
        core.vtkOutputWindow.SetInstance(window)
        core.vtkLogger.SetStderrVerbosity(verbosity)
    if messages.GetOutput():
        raise error from RuntimeError(messages.GetOutput())


def _module(name: str) -> Any:
    return import_extra(f"vtkmodules.{name}", "a VTK file")
