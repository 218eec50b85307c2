"""One search for separate orders of the rows and the columns. docs/orderings.md has the method."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from bwbb.cache import Cache
from bwbb.errors import InputError
from bwbb.graphs.bipartite import RowsAndColumns
from bwbb.graphs.graph import Graph, Integers
from bwbb.options import Options
from bwbb.parameters import annealing as reorder_tuned
from bwbb.parameters import separate as tuned
from bwbb.proofs.writer import add_separate_orders
from bwbb.results import Progress, Result, Stats, Status
from bwbb.search.interval import GIVEN
from bwbb.search.run import search
from bwbb.search.stopping import Limits
from bwbb.search.threads import run_on_threads
from bwbb.system.atomic import PathLike
from bwbb.upper.separate import SeparateAnnealer


@dataclass
class SeparateSearch:
    """Here `lower` and `upper` bound `below + above`."""

    graph: Graph
    """The symmetrised pattern, whose orders serve for both rows and columns."""
    bipartite: Graph
    options: Options
    started: float
    name: str
    cache: PathLike | None
    progress: Callable[[Progress], None]
    warn: Callable[[str], None]
    _stats: Stats = field(default_factory=Stats)
    _history: list[tuple[float, int, int]] = field(default_factory=list)
    _was_interrupted: bool = False
    _check_seconds: float = 0

    def __post_init__(self) -> None:
        self._both = RowsAndColumns(self.bipartite.starts, self.bipartite.neighbours)
        self._limits = Limits(self.options, self.started)
        self._annealer = SeparateAnnealer(self._both, self.options.seed)
        entries = int(self.bipartite.degrees.max(initial=0))
        self._line_bound = max(0, entries - 1), f"a row or column with {entries} of the entries"
        self._lower, self._lower_reason = self._settled = self._line_bound
        self._upper_reason = GIVEN

    def direct(self, find: Callable[[Graph], tuple[Integers, str]]) -> Result:
        """The better of a direct method's orders of the pattern and of the bipartite graph."""
        order, reason = find(self.graph)
        self._offer(order, order, f"{reason}, for rows and columns alike")
        order, reason = find(self.bipartite)
        self._offer(*self._both.parted(order), f"{reason} on the bipartite graph")
        return self._result("heuristic")

    def run(
        self, proving: bool, certificate: PathLike | None, refuse: Callable[[InputError], None]
    ) -> Result:
        with self._limits.catching_interrupts(), tempfile.TemporaryDirectory() as folder:
            self._seek_starts()
            self._anneal(tuned.ANNEALING_SHARE if proving else 1)
            proof = None if certificate is None else Path(folder, "certificate")
            if proving and (proof or not self._must_stop()):
                self._prove(proof, refuse)
                if self.options.has_limit:
                    self._anneal(1)
            if certificate is not None and proof and proof.exists():
                try:
                    add_separate_orders(proof, certificate, *self._both.parted(self._annealer.best))
                except InputError as error:
                    refuse(error)
        if self._was_interrupted:
            return self._result("interrupted")
        return self._result("gap_limit" if self._is_near_enough() else self._limits.reached())

    def _seek_starts(self) -> None:
        with Cache(self.cache, self.warn) as store:
            if (stored := store.load_bounds(self._both).order) is not None:
                self._offer(*self._both.parted(stored), "orders from an earlier run")
        one = self._search(self.graph, self._phase(tuned.ONE_ORDER_SHARE), proving=False)
        self._offer(one.order, one.order, "one order for rows and columns alike")
        found = self._search(self.bipartite, self._phase(tuned.BIPARTITE_SHARE), proving=False)
        self._take_bipartite(found)

    def _anneal(self, share: float) -> None:
        stalls = not self.options.has_limit or self.options.patience is not None
        options, annealer = self._phase(share, stalls), self._annealer
        limits, width = Limits(options, self.started), annealer.width

        def is_finished() -> bool:
            nonlocal width
            if annealer.width < width:
                self._stats.of("annealing").lowered_upper += width - annealer.width
                width, self._upper_reason = annealer.width, "simulated annealing of both orders"
                limits.note_narrower_order()
            return self._must_stop()

        seed = hash((options.seed, self._limits.work)) % 2**63
        run_on_threads(annealer.steps, options.threads, seed, limits, is_finished, self._report)
        self._limits.work += limits.work
        self._stats.of("annealing").work += int(limits.work)
        self._save()

    def _prove(self, certificate: Path | None, refuse: Callable[[InputError], None]) -> None:
        """Raise the bipartite graph's bound. Its tree search also ends when it meets our orders."""
        start = self._both.interleaved(self._annealer.best)
        options = self._phase(1, stalls=False)
        found = self._search(
            self.bipartite, options, start=start, certificate=certificate, refuse=refuse
        )
        if certificate:  # The result claims no more than this search has certified.
            self._settled = self._line_bound
        self._check_seconds = found.check_seconds
        self._take_bipartite(found)

    def _phase(self, share: float, stalls: bool = True) -> Options:
        """The options for a phase that takes this part of what is left, or less if it `stalls`."""
        options, limits = self.options, self._limits
        if self._must_stop():
            return replace(options, work_limit=0, gap=None)
        time_limit, work_limit = options.time_limit, options.work_limit
        if time_limit is not None:
            time_limit = limits.seconds + share * limits.seconds_left
        if work_limit is not None:
            work_limit = int(share * max(0, work_limit - limits.work))
        patience = min(reorder_tuned.REORDER_PATIENCE, 10 * self.graph.vertices) if stalls else None
        return replace(
            options, time_limit=time_limit, work_limit=work_limit, patience=patience, gap=None
        )

    def _search(self, graph: Graph, options: Options, **keywords: Any) -> Result:
        def relay(progress: Progress) -> None:
            if graph is self.bipartite and progress.news:
                self._raise_lower(progress.lower, progress.activity)
            self._report(progress.activity)

        name = self.name if graph is self.graph else f"{self.name} (bipartite graph)"
        result = search(
            graph,
            options,
            started=self.started,
            name=name,
            cache=self.cache,
            progress=relay,
            warn=self.warn,
            **keywords,
        )
        self._was_interrupted |= result.status == "interrupted"
        self._limits.work += result.stats.work
        self._stats.add(result.stats)
        return result

    def _take_bipartite(self, result: Result) -> None:
        # A cached bound that was relayed meanwhile may since have been retracted.
        self._lower, self._lower_reason = self._settled
        self._raise_lower(result.lower, result.lower_reason)
        self._settled = self._lower, self._lower_reason
        self._offer(*self._both.parted(result.order), "an order of the bipartite graph")
        self._save()

    def _raise_lower(self, bipartite_lower: int, reason: str) -> None:
        if bipartite_lower - 1 > self._lower:
            self._lower = bipartite_lower - 1
            self._lower_reason = f"the bipartite graph needs {bipartite_lower}, as {reason}"

    def _offer(self, row_order: Integers, column_order: Integers, reason: str) -> None:
        width = self._annealer.width
        self._annealer.offer(self._both.joined(row_order, column_order))
        if self._annealer.width < width:
            self._upper_reason = reason
        self._report()

    def _save(self) -> None:
        with Cache(self.cache, self.warn) as store:
            store.save_order(self._both, self._annealer.best, f"{self.name} (separate orders)")

    def _is_near_enough(self) -> bool:
        return self.options.is_near_enough(self._lower, self._annealer.width)

    def _must_stop(self) -> bool:
        is_settled = self._lower == self._annealer.width or self._is_near_enough()
        return is_settled or self._was_interrupted or self._limits.reached() is not None

    def _report(self, activity: str = "simulated annealing of both orders") -> None:
        seconds, interval = self._limits.seconds, (self._lower, self._annealer.width)
        if news := not self._history or self._history[-1][1:] != interval:
            self._history.append((seconds, *interval))
        self.progress(Progress(seconds, *interval, None, activity, news))

    def _result(self, status: Status | None) -> Result:
        order, upper = self._annealer.best, self._annealer.width
        (row_order, column_order), (below, above) = (
            self._both.parted(order),
            self._both.diagonals(order),
        )
        assert below + above == upper
        self._stats.work = int(self._limits.work)
        return Result(
            vertices=self.graph.vertices,
            edges=self.graph.edges,
            given_bandwidth=self._both.bandwidth(),
            lower=self._lower,
            upper=upper,
            status="optimal" if self._lower == upper else status or "heuristic",
            order=np.empty(0, np.int32),
            lower_reason=self._lower_reason,
            upper_reason=self._upper_reason,
            seconds=self._limits.seconds - self._check_seconds,
            check_seconds=self._check_seconds,
            stats=self._stats,
            history=tuple(self._history),
            objective="below + above",
            row_order=row_order,
            column_order=column_order,
            below=below,
            above=above,
        )
