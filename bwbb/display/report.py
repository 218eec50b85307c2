"""Puts a result into words, and into JSON."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from bwbb.display.console import duration, table

if TYPE_CHECKING:
    from bwbb.formats import Input
    from bwbb.graphs.graph import Graph
    from bwbb.results import Progress, Result
    from bwbb.sdp.drivers.bound import BoundResult
    from bwbb.sdp.drivers.relax import RelaxResult

NOTABLE_SECONDS = 0.5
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


def heading(input: "Input", notes: Sequence[str] | None = None) -> list[str]:
    """What was read, with the reader's notes or these."""
    shown = input.notes if notes is None else notes
    return [f"{input.name}: {size(input.graph)}", *(f"  {note}" for note in shown)]


def interval(lower: int, upper: int, quantity: str = "bandwidth") -> str:
    return f"{quantity} {upper}" if lower == upper else f"{lower} <= {quantity} <= {upper}"


def ending(status: str, seconds: float) -> str:
    return _ENDINGS[status].format(duration(seconds))


def partition(sizes: Sequence[int], reach: int) -> str:
    shown = f"sizes {','.join(map(str, sizes))}" if len(sizes) <= 12 else f"{len(sizes)} blocks"
    return f"{shown} and r = {reach}"


def rounded_down(bound: float) -> str:
    """Rounding to the nearest would claim more than is proven."""
    return f"{math.floor(bound * 10_000) / 10_000:.4f}" if bound else "0"


def conclusion(result: "Result") -> list[str]:
    how = ending(result.status, result.seconds)
    if result.objective == "profile":
        return [
            f"profile {result.profile:,} ({result.given_profile:,} as given), {how}",
            f"  found by {result.upper_reason}; nothing is proved of the profile",
            f"  bandwidth of this order {result.upper} ({result.given_bandwidth} as given)",
        ]
    verdict = interval(result.lower, result.upper, result.objective)
    if not _has_tried_to_prove(result):
        verdict = f"{result.objective} at most {result.upper}"
    return [f"{verdict}, {how}", *evidence(result)]


def _has_tried_to_prove(result: "Result") -> bool:
    """A direct method's lower bound says nothing of its order, unless the two meet."""
    return result.status != "heuristic" or bool(result.stats.methods)


def evidence(result: "Result") -> list[str]:
    given = f" ({result.given_bandwidth} as given)" if result.upper < result.given_bandwidth else ""
    lines = [f"  at most {result.upper}: {result.upper_reason}{given}"]
    if _has_tried_to_prove(result):
        lines.append(f"  at least {result.lower}: {result.lower_reason}")
        if result.gap:
            percent = math.ceil(10 * result.gap) / 10
            lines.append(
                f"  gap {percent:.1f}%: the order is at most that much wider than the best"
            )
    if result.row_order is None:
        lines.append(f"  profile {result.profile:,} ({result.given_profile:,} as given)")
    else:
        lines.append(f"  {result.below} diagonals below the main one, and {result.above} above")
    if result.check_seconds >= NOTABLE_SECONDS:
        lines.append(f"  the certificate took a further {duration(result.check_seconds)}")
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
    return result.to_dict() | {"file": file}


def progress_line(
    seconds: float, progress: "Progress | None", shows_interval: bool, quantity: str
) -> str:
    """What matters least comes last, where a narrow terminal cuts it off."""
    parts = [duration(seconds)]
    if progress is None:
        return parts[0]
    if shows_interval:
        parts.append(interval(progress.lower, progress.upper, quantity))
    if progress.nodes:
        parts.append(f"{progress.nodes:,} nodes")
    if progress.seconds_left is not None:
        goal = "the end" if progress.upper - progress.lower == 1 else "the next bound"
        parts.append(f"about {_roughly(progress.seconds_left)} to {goal}")
    trying = "" if progress.candidate is None else f"trying {progress.candidate}: "
    return "  ".join([*parts, trying + progress.activity])


def _roughly(seconds: float) -> str:
    """An estimate deserves one significant digit."""
    for unit, length in ("days", 86_400), ("h", 3600), ("min", 60):
        if seconds >= 2 * length:
            return f"{float(f'{seconds / length:.1g}'):,.0f} {unit}"
    return f"{max(1, float(f'{seconds:.1g}')):.0f} s"
