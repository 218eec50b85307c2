"""Checks what a user asks of `relax`, `bound` and `export`."""

import operator
from collections.abc import Sequence
from typing import cast

from bwbb.distances import all_distances
from bwbb.errors import InputError
from bwbb.graph import Graph
from bwbb.model.dual_bytes import MAX_ORDER
from bwbb.model.partition import Partition
from bwbb.model.relaxation import Relaxation, Signs, Spacing
from bwbb.options import SDP_SOLVERS
from bwbb.sdp.costs import footprint

MODELS = ("full", "reduced", "facial")
SIGNS = ("none", "far", "all")


class Misfit(InputError):
    """The request does not suit this graph, whose name only the caller knows."""


def check_choices(model: str, signs: str, solver: str = "auto") -> None:
    named = ("model", model, MODELS), ("signs", signs, SIGNS), ("sdp-solver", solver, SDP_SOLVERS)
    for name, value, choices in named:
        if value not in choices:
            raise InputError(f"--{name} must be one of {', '.join(choices)}, not {value!r}")


def check_shape(graph: Graph, blocks: int, reach: int) -> None:
    if blocks < 3:
        raise InputError(f"a partition needs at least 3 blocks, not {blocks}")
    if blocks > graph.vertices:
        raise Misfit(f"{blocks} blocks are more than the graph's {graph.vertices} vertices")
    if not 1 <= reach <= blocks - 2:
        raise InputError(f"--r must lie in 1..{blocks - 2} for {blocks} blocks, not {reach}")


def checked_relaxation(
    graph: Graph, sizes: Sequence[int], reach: int, signs: str, distances: bool, memory: int
) -> Relaxation:
    try:
        partition = Partition(tuple(map(operator.index, sizes)), operator.index(reach))
    except TypeError:
        raise InputError("the sizes and r must be whole numbers") from None
    if min(partition.sizes, default=1) < 1:
        raise InputError(f"every size must be at least 1, not {min(partition.sizes)}")
    if sum(partition.sizes) != graph.vertices:
        total = sum(partition.sizes)
        raise Misfit(f"the sizes sum to {total}, but the graph has {graph.vertices} vertices")
    check_shape(graph, partition.blocks, reach)
    size = footprint(graph, partition)
    if not size.fits(memory):
        cause = f"needs {size.peak_bytes / 1e6:,.0f} MB, of which the memory limit leaves it "
        cause += f"{memory / 1e6:,.0f} MB"
        if size.order > MAX_ORDER:
            cause = f"a certificate holds one of {MAX_ORDER} at most"
        raise Misfit(
            f"the SDP has order {size.order} and {cause}: use fewer blocks or a smaller graph"
        )
    spacing = Spacing(partition.refutes, all_distances(graph)) if distances else None
    return Relaxation(graph, partition, signs=cast(Signs, signs), spacing=spacing)
