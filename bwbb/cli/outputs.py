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
        str | None, path_option("--mesh", "Write the renumbered model: .inp, .bdf, .msh, .vtu, ...")
    ] = None
    node_map: Annotated[
        str | None, path_option("--node-map", "Write a mesh's old and new node numbers as CSV.")
    ] = None
    plot: Plot = None

    @property
    def own_paths(self) -> list[str | None]:
        """Those that `save` writes."""
        return [self.order, self.matrix, self.plot]


def save(outputs: Outputs, input: "Input", result: "Result") -> None:
    """Write all but the files of a mesh, which the run writes."""
    from bwbb.formats import write_matrix, write_order

    order = result.order if result.row_order is None else result.row_order
    if outputs.order:
        write_order(outputs.order, input, order, result.column_order)
    if outputs.matrix:
        write_matrix(outputs.matrix, input, order, result.column_order)
    if outputs.plot:
        from bwbb.display.plots import save_figure

        save_figure(outputs.plot, result.plot())
