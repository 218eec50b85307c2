"""What a run's input adds to its result: labels, notes, profiles, and the renumbered mesh."""

from collections.abc import Callable
from dataclasses import replace

from bwbb.atomic import PathLike
from bwbb.errors import InputError
from bwbb.formats import Input, check_mesh, count_outside, write_mesh
from bwbb.results import Result


def announce_mesh(input: Input, path: PathLike | None, warn: Callable[[str], None]) -> Input:
    """Say before a long solve what the mesh file will lose, or refuse it."""
    if path is None:
        return input
    lost, changed = check_mesh(path, input)
    for note in lost:
        warn(note)
    return replace(input, notes=(*input.notes, *changed, *lost))


def finish(
    input: Input, result: Result, mesh: PathLike | None, refuse: Callable[[InputError], None]
) -> Result:
    if mesh is not None:
        try:
            write_mesh(mesh, input, result.order)
        except InputError as error:
            refuse(error)
    outside = count_outside(input, result.order, result.upper)
    return replace(
        result,
        labels=input.labels,
        notes=input.notes,
        outside_band=outside,
        profile=input.graph.profile(result.order),
        given_profile=input.graph.profile(),
    )
