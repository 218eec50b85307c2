"""A finite element model as a reader hands it over: its graph, and its ways back into a file."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bwbb.formats.meshes.mesh import Mesh
from bwbb.graphs.graph import Integers, invert


class Constraints:
    """The equations, rigid elements and periodic links of a model, as groups of vertices."""

    def __init__(self) -> None:
        self.count = 0
        self.unresolved: list[str] = []
        """Names of those whose nodes only the solver can find, such as a tie of two surfaces."""
        self._groups: list[list[int]] = []
        self._pairs: list[NDArray] = []

    def add_equation(self, vertices: Iterable[int]) -> None:
        """An equation couples every two of its nodes."""
        self._groups.append(sorted(set(vertices)))
        self.count += 1

    def add_rigid(self, leader: int, followers: Sequence[int]) -> None:
        """Each follower has equations of its own with the leader."""
        self._pairs.append(np.column_stack([np.full(len(followers), leader), followers]))
        self.count += 1

    def add_pairs(self, pairs: NDArray) -> None:
        self._pairs.append(pairs)
        self.count += len(pairs)

    def blocks(self) -> list[NDArray]:
        return [*self._pairs, *blocks_of(self._groups)]


class Model(ABC):
    """Node v is vertex v of the graph."""

    numbers: NDArray[np.int64]
    """Each node's number in the file."""
    elements: list[NDArray]
    """The vertices of the elements, in arrays with a row for each."""
    constraints: Constraints
    labels: tuple[str, ...] | None = None
    first_number = 1
    """What the format calls its first node."""
    rewrites: tuple[str, ...] = ()
    """The formats in which `rewritten` gives back the whole model."""
    included: Sequence[Path] = ()
    """The other files that the model was read from."""

    @abstractmethod
    def mesh(self) -> Mesh:
        """What another format can take of the model."""

    def rewritten(self, order: Integers, kind: str) -> bytes:
        """The whole model, with node `order[k]` numbered k + `first_number`.

        It raises InputError for whatever may name a node and is not understood.
        """
        raise NotImplementedError

    def node_map(self, order: Integers) -> Iterator[Sequence[object]]:
        """A header, and each node's old and new number."""
        yield "old", "new"
        new = invert(order) + self.first_number
        yield from zip(self.numbers.tolist(), new.tolist(), strict=True)


class MeshModel(Model):
    """A model of which only the mesh is known."""

    def __init__(self, mesh: Mesh, first_number: int = 0, numbers: Sequence[int] = ()) -> None:
        self._mesh, self.first_number = mesh, first_number
        self.elements = mesh.elements()
        self.numbers = np.arange(len(mesh.points)) + first_number
        if len(numbers) == len(mesh.points):
            self.numbers = np.array(numbers, np.int64)
        self.constraints = Constraints()
        for pairs in mesh.periodic_pairs():
            self.constraints.add_pairs(pairs)

    def mesh(self) -> Mesh:
        return self._mesh


def labels_of(numbers: ArrayLike) -> tuple[str, ...] | None:
    """Given the numbers of the nodes as a file lists them. They need none if those are 1, 2, ..."""
    is_plain = np.array_equal(numbers, np.arange(1, np.size(numbers) + 1))
    return None if is_plain else tuple(map(str, np.sort(numbers).tolist()))


def blocks_of(groups: Iterable[Sequence[int]]) -> list[NDArray]:
    """Groups of vertices, gathered by their size into arrays with a row for each."""
    by_size: dict[int, list[Sequence[int]]] = {}
    for group in groups:
        by_size.setdefault(len(group), []).append(group)
    return [np.array(rows, np.int32) for size, rows in by_size.items() if size]
