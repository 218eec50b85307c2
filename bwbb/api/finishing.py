"""What a run's input adds to its result: labels, notes, profiles, and the files of a mesh."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, NamedTuple

from bwbb.errors import InputError
from bwbb.formats import Input, count_outside
from bwbb.formats.pattern import is_far_from_symmetric
from bwbb.graphs.graph import Graph, Integers
from bwbb.results import Result
from bwbb.system.atomic import PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SEPARATE_HINT = "The pattern is far from symmetric, so --separate may give a much narrower band."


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
    input: Input,
    result: Result,
    outputs: MeshOutputs,
    refuse: Callable[[InputError], None],
    bipartite: Graph | None = None,
) -> Result:
    """`bipartite` comes with separate orders."""
    result = replace(
        result, name=input.name, labels=input.labels, notes=input.notes_for(bipartite is not None)
    )
    if bipartite is None:
        try:
            outputs.write(input, result.order)
        except InputError as error:
            refuse(error)
        hints = result.objective == "bandwidth" and is_far_from_symmetric(input)
        result = replace(
            result,
            notes=(*input.notes, SEPARATE_HINT) if hints else input.notes,
            outside_band=count_outside(
                input, result.order, result.order, result.upper, result.upper
            ),
            profile=input.graph.profile(result.order),
            given_profile=input.graph.profile(),
        )
    else:
        band: tuple[Any, ...] = result.row_order, result.column_order, result.below, result.above
        result = replace(result, outside_band=count_outside(input, *band))
    # This is no field, so that `dataclasses.asdict` leaves the graph out.
    vars(result)["_draw"] = partial(_draw, input.graph, bipartite)
    return result


def _draw(graph: Graph, bipartite: Graph | None, result: Result) -> "Figure":
    if find_spec("matplotlib") is None:
        raise InputError('a plot needs matplotlib: pip install ".[plot]" in a clone')
    from bwbb.display.plots import result_figure

    return result_figure(graph, bipartite, result)
