"""What a run's input adds to its result: labels, notes, profiles, and the files of a mesh."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from bwbb.errors import InputError
from bwbb.formats import Input, count_outside
from bwbb.graphs.graph import Integers
from bwbb.results import Result
from bwbb.system.atomic import PathLike


class MeshOutputs(NamedTuple):
    """The paths of the renumbered model, and of the table of its old and new node numbers."""

    mesh: PathLike | None = None
    node_map: PathLike | None = None

    def announce(self, input: Input, warn: Callable[[str], None]) -> Input:
        """Say before a long solve what the mesh file will lose, or refuse it."""
        if not any(self):
            return input
        from bwbb.formats.meshes.writing import check_mesh, model_of

        model_of(input, "--mesh" if self.mesh else "--node-map")
        lost, changed = check_mesh(self.mesh, input) if self.mesh else ([], [])
        for note in lost:
            warn(note)
        return replace(input, notes=(*input.notes, *changed, *lost))

    def write(self, input: Input, order: Integers) -> None:
        if self.node_map and input.model:
            from bwbb.formats.meshes.node_map import write_node_map

            write_node_map(self.node_map, input.model, order)
        if self.mesh:
            from bwbb.formats.meshes.writing import write_mesh

            write_mesh(self.mesh, input, order)


def finish(
    input: Input, result: Result, outputs: MeshOutputs, refuse: Callable[[InputError], None]
) -> Result:
    try:
        outputs.write(input, result.order)
    except InputError as error:
        refuse(error)
    return replace(
        result,
        labels=input.labels,
        notes=input.notes,
        outside_band=count_outside(input, result.order, result.upper),
        profile=input.graph.profile(result.order),
        given_profile=input.graph.profile(),
    )
