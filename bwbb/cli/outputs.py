"""The files that a command writes from an order."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from bwbb.cli.flags import Plot, path_option

if TYPE_CHECKING:
    from bwbb.formats import Input
    from bwbb.results import Result


@dataclass(frozen=True)
class Outputs:
    order: Annotated[str | None, path_option("--order", "Write the order, a vertex a line.")] = None
    matrix: Annotated[
        str | None, path_option("--matrix", "Write the reordered matrix, with its values.")
    ] = None
    mesh: Annotated[
        str | None, path_option("--mesh", "Write the renumbered mesh: .msh, .inp, .vtu, ...")
    ] = None
    plot: Plot = None


def save(outputs: Outputs, input: "Input", result: "Result") -> None:
    """Write all but the mesh, which the job writes, as it does for Python's functions."""
    from bwbb.formats import write_matrix, write_order

    if outputs.order:
        write_order(outputs.order, input, result.order)
    if outputs.matrix:
        write_matrix(outputs.matrix, input, result.order)
    if outputs.plot:
        from bwbb.cli.plots import plot_result

        plot_result(outputs.plot, input, result)
