"""The orders that `reorder` finds without a search for the bandwidth."""

from bwbb.errors import InputError
from bwbb.graphs.graph import Graph, Integers
from bwbb.results import Objective, Result, Stats, Status
from bwbb.upper.direct import DIRECT_METHODS

OBJECTIVES = ("bandwidth", "profile")


def checked_objective(method: str, objective: str, separate: bool) -> Objective:
    """What the order is to keep small. Sloan's order is for the profile, whatever was asked."""
    for name, value, choices in [
        ("method", method, (*DIRECT_METHODS, "anneal")),
        ("objective", objective, OBJECTIVES),
    ]:
        if value not in choices:
            raise InputError(f"--{name} must be one of {', '.join(choices)}, not {value!r}")
    if objective == "profile" or method == "sloan":
        if separate:
            raise InputError("--separate narrows the band, and cannot be used for the profile")
        return "profile"
    return "below + above" if separate else "bandwidth"


def unproven_result(
    graph: Graph,
    order: Integers,
    reason: str,
    objective: Objective,
    seconds: float,
    status: Status = "heuristic",
    stats: Stats | None = None,
) -> Result:
    """Its lower bound is only that of the largest degree."""
    degree, upper = int(graph.degrees.max(initial=0)), graph.bandwidth(order)
    lower = (degree + 1) // 2
    return Result(
        vertices=graph.vertices,
        edges=graph.edges,
        given_bandwidth=graph.bandwidth(),
        lower=lower,
        upper=upper,
        status="optimal" if lower == upper and objective == "bandwidth" else status,
        order=order,
        lower_reason=f"a vertex of degree {degree}" if degree else "no bandwidth is below 0",
        upper_reason=reason,
        seconds=seconds,
        stats=stats or Stats(),
        history=((seconds, lower, upper),),
        objective=objective,
    )
