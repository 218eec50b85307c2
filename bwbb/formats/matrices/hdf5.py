"""The variables of a MATLAB 7.3 file, which is HDF5, through h5py."""

import io
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bwbb.errors import InputError
from bwbb.formats import limits
from bwbb.formats.source import import_extra

_NUMERIC = (b"double", b"single", b"logical", b"int", b"uint")


@dataclass(frozen=True)
class StoredMatrix:
    """A variable that is loaded only once it is chosen."""

    item: Any

    @property
    def shape(self) -> tuple[int, ...]:
        if "MATLAB_sparse" in self.item.attrs:
            return int(np.ravel(self.item.attrs["MATLAB_sparse"])[0]), self.item["jc"].size - 1
        return self.item.shape[::-1]  # MATLAB stores by column.

    def load(self) -> Any:
        from scipy.sparse import csc_array

        limits.check_shape(self.shape)
        if "MATLAB_sparse" not in self.item.attrs:
            return _array(self.item).T
        if "data" not in self.item:
            return csc_array(self.shape)
        values, rows, starts = (_array(self.item[part]).ravel() for part in ("data", "ir", "jc"))
        return csc_array((values, rows.astype(np.int64), starts.astype(np.int64)), self.shape)


def variables(data: bytes) -> dict[str, StoredMatrix]:
    """The matrices at the top, and in structures at the top, as "Problem.A"."""
    h5py = import_extra("h5py", "a MATLAB 7.3 file")

    def members(group: Any, prefix: str) -> dict[str, Any]:
        # Other links lead out of the file.
        names = (name for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink))
        return {prefix + name: group[name] for name in names if not name.startswith("#")}

    items = members(h5py.File(io.BytesIO(data), "r"), "")
    for name, item in list(items.items()):
        if isinstance(item, h5py.Group) and _class(item) == b"struct":
            items |= members(item, f"{name}.")
    return {
        name: StoredMatrix(item)
        for name, item in items.items()
        if _class(item).startswith(_NUMERIC) and "MATLAB_empty" not in item.attrs
    }


def _class(item: Any) -> bytes:
    name = item.attrs.get("MATLAB_class", b"")
    return name.encode() if isinstance(name, str) else bytes(name)


def _array(dataset: Any) -> NDArray:
    if dataset.external or dataset.is_virtual:
        raise InputError("keeps its data in another file")
    limits.check_count(dataset.nbytes, limits.MAX_BYTES, "bytes")
    values = dataset[()]
    return values["real"] + 1j * values["imag"] if values.dtype.names else values
