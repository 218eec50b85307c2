"""Checks what a user asks of `relax`, `bound` and `export`."""

import operator
from collections.abc import Sequence
from typing import cast

from bwbb.errors import InputError
from bwbb.graph import Graph
from bwbb.partition import Partition
from bwbb.sdp.relaxation import MEMORY_LIMIT, Relaxation, Signs, footprint

MODELS = ("full", "reduced", "facial")
SIGNS = ("none", "far", "all")


class Misfit(InputError):
    """The request does not suit this graph, whose name only the caller knows."""


def check_choices(model: str, signs: str) -> None:
    for name, value, choices in ("model", model, MODELS), ("signs", signs, SIGNS):
        if value not in choices:
            raise InputError(f"--{name} must be one of {', '.join(choices)}, not {value!r}")


def check_shape(graph: Graph, blocks: int, reach: int) -> None:
    if blocks < 3:
        raise InputError(f"a partition needs at least 3 blocks, not {blocks}")
    if blocks > graph.vertices:
        raise Misfit(f"{blocks} blocks are more than the graph's {graph.vertices} vertices")
    if not 1 <= reach <= blocks - 2:
        raise InputError(f"--r must lie in 1..{blocks - 2} for {blocks} blocks, not {reach}")


def checked_relaxation(graph: Graph, sizes: Sequence[int], reach: int, signs: str) -> Relaxation:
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
    if not size.fits:
        raise Misfit(
            f"the SDP has order {size.order} and needs {size.peak_bytes >> 20} MB, over the limit "
            f"of {MEMORY_LIMIT >> 20} MB: use fewer blocks or a smaller graph"
        )
    return Relaxation(graph, partition, signs=cast(Signs, signs))
