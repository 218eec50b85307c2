"""A Gmsh file as a model."""

from collections.abc import Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from bwbb.errors import InputError
from bwbb.formats.meshes.gmsh.conversion import mesh_of
from bwbb.formats.meshes.gmsh.cursor import Places
from bwbb.formats.meshes.gmsh.sections import GmshFile
from bwbb.formats.meshes.mesh import Mesh
from bwbb.formats.meshes.model import Constraints, Model, labels_of
from bwbb.formats.source import Source
from bwbb.graphs.graph import Integers, invert


class GmshModel(Model):
    rewrites = ("gmsh",)

    def __init__(self, source: Source) -> None:
        self._file = file = GmshFile(source.original)
        self.numbers = np.sort(listed := np.concatenate([np.empty(0, np.int64), *file.tags]))
        if len(twice := self.numbers[1:][np.diff(self.numbers) == 0]):
            raise InputError(f"two nodes have the number {twice[0]}")
        self.labels = labels_of(listed)
        self.elements = [self._vertices(each.nodes, "an element") for each in file.elements]
        self.constraints = Constraints()
        for pairs in file.periodic:  # Gmsh also writes the links of nodes that it leaves out.
            is_saved = np.isin(pairs, self.numbers).all(axis=1)
            self.constraints.add_pairs(self._vertices(pairs[is_saved], "a periodic link"))

    def mesh(self) -> Mesh:
        return mesh_of(self._file, self.numbers, self.elements)

    def rewritten(self, order: Integers, kind: str) -> bytes:
        file = self._file
        if file.unknown:
            cause = "may name nodes, and bwbb does not know where"
            raise InputError(f"the section {file.unknown[0]} {cause}")
        # A tag that names no node must not come to name one.
        tags = np.concatenate([places.tags for places in file.places])
        strays = np.setdiff1d(tags, self.numbers)
        known = np.concatenate([self.numbers, strays])
        by_tag = np.argsort(known)
        new = np.concatenate([invert(order), len(order) + np.arange(len(strays))])[by_tag] + 1
        edits = [
            (places, new[np.searchsorted(known[by_tag], places.tags)]) for places in file.places
        ]
        for places in file.tag_ranges:
            edits.append((places, np.array([1, len(order)])))
        edits.sort(key=lambda edit: int(edit[0].starts[:1].sum()))
        return _spliced(file.data, edits)

    def _vertices(self, tags: NDArray[np.int64], thing: str) -> NDArray[np.int32]:
        vertices = np.searchsorted(self.numbers, tags)
        if len(lacking := tags[np.append(self.numbers, -1)[vertices] != tags]):
            raise InputError(f"{thing} names a node that the mesh lacks: {lacking[0]}")
        return vertices.astype(np.int32)


def _spliced(data: bytes, edits: list[tuple[Places, NDArray]]) -> bytes:
    """The data with new tags in its places. The edits are in the order of the file."""
    output, at = bytearray(), 0
    for start, end, new in chain.from_iterable(_replacements(data, *edit) for edit in edits):
        output += data[at:start]
        output += new
        at = end
    return bytes(output + data[at:])


def _replacements(data: bytes, places: Places, tags: NDArray) -> Iterator[tuple[int, int, bytes]]:
    ranks = np.arange(len(tags)) if places.row_ends is None else np.argsort(tags, kind="stable")
    ends = places.ends if places.row_ends is None else places.row_ends
    for part in np.array_split(np.arange(len(tags)), 1 + len(tags) // 100_000):  # To spare memory.
        moved = ranks[part]
        if places.binary is None:
            spelt = [b"%d" % tag for tag in tags[moved].tolist()]
        else:
            spelt = tags[moved].astype(places.binary).view(f"V{places.binary.itemsize}").tolist()
        if places.row_ends is not None:
            rests = map(slice, places.ends[moved].tolist(), ends[moved].tolist())
            spelt = [tag + data[rest] for tag, rest in zip(spelt, rests, strict=True)]
        yield from zip(places.starts[part].tolist(), ends[part].tolist(), spelt, strict=True)
