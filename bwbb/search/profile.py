"""One search for a small profile."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bwbb.graphs.graph import Graph, Integers
from bwbb.options import Options
from bwbb.parameters import profile as tuned
from bwbb.results import Stats, Status
from bwbb.search.stopping import Limits
from bwbb.search.threads import run_on_threads
from bwbb.upper.cuthill_mckee import cuthill_mckee
from bwbb.upper.profile.annealer import ProfileAnnealer


def anneal_profile(
    graph: Graph, options: Options, started: float, report: Callable[[Integers], None]
) -> tuple[Integers, Status, Stats]:
    """The cooling is spread over the whole limit. `report` gets the best order now and then."""
    has_limit = options.has_limit
    if not has_limit:
        work = min(tuned.MAX_WORK, tuned.WORK_PER_VERTEX * graph.vertices)
        options = replace(options, work_limit=int(work * options.threads))
    limits, stats = Limits(options, started), Stats()
    annealer = ProfileAnnealer(
        graph, [np.arange(graph.vertices, dtype=np.int32), cuthill_mckee(graph)]
    )
    elapsed = limits.elapsed_from_now()
    with limits.catching_interrupts():
        run_on_threads(
            lambda random: annealer.steps(random, elapsed),
            options.threads,
            options.seed,
            limits,
            lambda: False,
            lambda: report(annealer.best),
        )
    stats.work = stats.of("annealing").work = int(limits.work)
    status = limits.reached() or "heuristic"
    return annealer.best, status if has_limit or status == "interrupted" else "heuristic", stats
