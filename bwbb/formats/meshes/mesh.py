"""A bare mesh, which is what passes from one format to another."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bwbb.errors import InputError
from bwbb.graphs.graph import invert


@dataclass(frozen=True, eq=False)
class Mesh:
    """The parts are those of meshio's mesh, and `cells` holds (shape, nodes) for each block."""

    points: NDArray
    cells: list[tuple[str, Any]]
    point_data: dict[str, NDArray] = field(default_factory=dict)
    cell_data: dict[str, list] = field(default_factory=dict)
    field_data: dict[str, Any] = field(default_factory=dict)
    point_sets: dict[str, NDArray] = field(default_factory=dict)
    cell_sets: dict[str, list] = field(default_factory=dict)
    periodic: list = field(default_factory=list)
    """Gmsh's links. The last item of each holds pairs of nodes."""
    unread: tuple[str, ...] = ()
    """What else the file held."""

    @classmethod
    def of(cls, other: Any) -> "Mesh":
        """From a mesh of meshio or meshlane."""
        return cls(
            np.asarray(other.points),
            [(block.type, block.data) for block in other.cells],
            other.point_data,
            other.cell_data,
            other.field_data,
            other.point_sets,
            other.cell_sets,
            other.gmsh_periodic or [],
        )

    def elements(self) -> list[NDArray]:
        """The nodes of the elements, in arrays with a row for each."""
        return [self._checked(block, "an element") for block in self._blocks()]

    def periodic_pairs(self) -> list[NDArray]:
        links = (np.reshape(link[-1], (-1, 2)) for link in self.periodic)
        return [self._checked(pairs, "a periodic link") for pairs in links if pairs.size]

    def _checked(self, nodes: NDArray, thing: str) -> NDArray:
        if nodes.dtype.kind not in "iu" or nodes.min() < 0 or nodes.max() >= len(self.points):
            raise InputError(f"{thing} names a node that the mesh lacks")
        return nodes

    def _blocks(self) -> Iterator[NDArray]:
        for shape, nodes in self.cells:
            if shape.startswith("polyhedron"):  # Each is a list of faces.
                nodes = [np.unique(np.concatenate(faces)) for faces in nodes]
            if isinstance(nodes, np.ndarray) and nodes.ndim == 2:
                yield from [nodes] if nodes.size else []
            else:
                for size in set(map(len, nodes)) - {0}:
                    yield np.array([row for row in nodes if len(row) == size])

    def renumbered(self, order: ArrayLike) -> "Mesh":
        """The mesh whose node k is this one's `order[k]`. The elements keep their order."""
        order, position = np.asarray(order), invert(order).astype(np.int64)

        def moved(nodes: Any) -> Any:
            is_nested = isinstance(nodes, list) or np.asarray(nodes).dtype == object
            return [moved(part) for part in nodes] if is_nested else position[nodes]

        def moved_set(nodes: ArrayLike) -> NDArray:
            return position[np.asarray(nodes, dtype=np.int64)]

        return replace(
            self,
            points=self.points[order],
            cells=[(shape, moved(nodes)) for shape, nodes in self.cells],
            point_data={name: np.asarray(data)[order] for name, data in self.point_data.items()},
            point_sets={name: moved_set(nodes) for name, nodes in self.point_sets.items()},
            periodic=[[*link[:-1], moved_set(link[-1])] for link in self.periodic],
        )


def shortened(coordinate: float, length: int) -> str:
    """With a decimal point, and with as many digits as fit in `length` characters."""
    if not math.isfinite(coordinate):
        raise InputError("a coordinate is not finite")
    exact = repr(float(coordinate))
    roundings = (f"{coordinate:#.{digits}g}" for digits in range(17, 0, -1))
    return next(text for text in chain([exact], roundings) if "." in text and len(text) <= length)
