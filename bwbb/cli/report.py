"""Puts a result into words, and into JSON."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from bwbb.cli.console import duration, table

if TYPE_CHECKING:
    from bwbb.formats import Input
    from bwbb.graphs.graph import Graph
    from bwbb.results import Result
    from bwbb.sdp.drivers.bound import BoundResult
    from bwbb.sdp.drivers.relax import RelaxResult

_ENDINGS = {
    "optimal": "proven optimal in {}",
    "time_limit": "stopped by the time limit after {}",
    "work_limit": "stopped by the work limit after {}",
    "gap_limit": "within the gap asked for in {}",
    "interrupted": "interrupted after {}",
    "heuristic": "reordered in {}",
    "converged": "converged in {}",
    "iteration_limit": "stopped by --iterations after {}",
    "solver_failed": "failed after {}",
}
_METHOD_NAMES = {
    "cheap": "cheap bounds",
    "annealing": "simulated annealing",
    "descent": "depth-first search",
    "clauses": "clause learning",
    "sdp": "SDP",
}
"""For the keys of `Stats.methods`, the words by which a result's reasons know them."""


def size(graph: "Graph") -> str:
    from bwbb.formats.content import counted

    return f"{counted(graph.vertices, 'vertex', 'vertices')}, {counted(graph.edges, 'edge')}"


def heading(input: "Input") -> list[str]:
    """What was read, with the reader's notes."""
    return [f"{input.name}: {size(input.graph)}", *(f"  {note}" for note in input.notes)]


def interval(lower: int, upper: int) -> str:
    return f"bandwidth {upper}" if lower == upper else f"{lower} <= bandwidth <= {upper}"


def ending(status: str, seconds: float) -> str:
    return _ENDINGS[status].format(duration(seconds))


def partition(sizes: Sequence[int], reach: int) -> str:
    shown = f"sizes {','.join(map(str, sizes))}" if len(sizes) <= 12 else f"{len(sizes)} blocks"
    return f"{shown} and r = {reach}"


def rounded_down(bound: float) -> str:
    """Rounding to the nearest would claim more than is proven."""
    return f"{math.floor(bound * 10_000) / 10_000:.4f}" if bound else "0"


def conclusion(result: "Result") -> list[str]:
    verdict = f"{interval(result.lower, result.upper)}, {ending(result.status, result.seconds)}"
    return [verdict, *evidence(result)]


def evidence(result: "Result") -> list[str]:
    given = f" ({result.given_bandwidth} as given)" if result.upper < result.given_bandwidth else ""
    lines = [
        f"  at most {result.upper}: {result.upper_reason}{given}",
        f"  at least {result.lower}: {result.lower_reason}",
    ]
    if result.gap:
        percent = math.ceil(10 * result.gap) / 10
        lines.append(f"  gap {percent:.1f}%: the order is at most that much wider than the best")
    lines.append(f"  profile {result.profile:,} ({result.given_profile:,} as given)")
    if result.outside_band:
        lines.append(f"  entries outside the band, none above --threshold: {result.outside_band:,}")
    stats = result.stats
    reused = {"closed nodes": stats.resumed_nodes, "relaxations": stats.relaxations_reused}
    if counts := [f"{things}: {count:,}" for things, count in reused.items() if count]:
        lines.append(f"  reused from the cache ({', '.join(counts)})")
    return lines


def methods(result: "Result") -> list[str]:
    """Where the work went."""
    heads = "method", "work", "share", "nodes", "raised lower", "lowered upper"
    total = max(1, sum(each.work for each in result.stats.methods.values()))
    rows = [
        (
            _METHOD_NAMES.get(name, name),
            f"{each.work:,}",
            f"{each.work / total:.0%}",
            f"{each.nodes:,}",
            each.raised_lower,
            each.lowered_upper,
        )
        for name, each in result.stats.methods.items()
    ]
    return table(heads, rows, left=[0])


def relaxation_fields(
    file: str, input: "Input", result: "RelaxResult | BoundResult"
) -> dict[str, Any]:
    seconds = round(result.seconds, 3)
    return {"file": file, **result.summary(), "seconds": seconds, "notes": input.notes}


def fields(file: str, result: "Result") -> dict[str, Any]:
    """The long lists come last, so that the start of the line can be read."""
    return {
        "file": file,
        "vertices": result.vertices,
        "edges": result.edges,
        "given_bandwidth": result.given_bandwidth,
        "lower": result.lower,
        "upper": result.upper,
        "gap": result.gap,
        "profile": result.profile,
        "given_profile": result.given_profile,
        "status": result.status,
        "lower_reason": result.lower_reason,
        "upper_reason": result.upper_reason,
        "seconds": round(result.seconds, 3),
        "stats": asdict(result.stats),
        "outside_band": result.outside_band,
        "notes": result.notes,
        "order": result.order,
    } | ({} if result.labels is None else {"labels": result.labels})
