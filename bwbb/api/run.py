"""One run on one graph. The public functions and the command line each set one up."""

import os
import warnings
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

from bwbb import parameters
from bwbb.api.arguments import require, require_paths
from bwbb.api.finishing import MeshOutputs, finish
from bwbb.api.graphs import GraphLike, Reading, read_with
from bwbb.api.log import logging_to_stderr
from bwbb.api.reordering import unproven_result
from bwbb.display.notebook import NotebookDisplay, is_in_notebook
from bwbb.display.progress import Display
from bwbb.errors import InputError, throw
from bwbb.formats import Input
from bwbb.formats.pattern import bipartite_of
from bwbb.graphs.graph import Integers
from bwbb.options import Options
from bwbb.parameters import annealing as tuned
from bwbb.results import Decision, Objective, Progress, Result
from bwbb.system import clock, interrupts
from bwbb.system.atomic import PathLike, check_outputs
from bwbb.upper.direct import direct_or_given

REORDER_SECONDS = 20
"""The longest that `reorder` anneals if it is given no limit."""


Returned = TypeVar("Returned")


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)


@dataclass(frozen=True)
class Run:
    input: Input
    options: Options
    started: float
    cache: PathLike | None
    certificate: PathLike | None
    progress: Callable[[Progress], None]
    shows_progress: bool
    """Whether the run is to show its own progress, in place of calling `progress`."""
    warn: Callable[[str], None]
    refuse: Callable[[InputError], None]
    mesh_outputs: MeshOutputs

    @classmethod
    def start(
        cls,
        graph: GraphLike,
        reading: Reading,
        options: Options,
        *,
        cache: PathLike | None = None,
        certificate: PathLike | None = None,
        mesh: PathLike | None = None,
        node_map: PathLike | None = None,
        outputs: Iterable[PathLike | None] = (),
        progress: Callable[[Progress], None] | bool | None = None,
        warn: Callable[[str], None] = _warn,
        refuse: Callable[[InputError], None] = throw,
        started: float | None = None,
    ) -> "Run":
        """Start the clock, refuse outputs that cannot be written, and read the graph."""
        started = clock.now() if started is None else started
        require_paths(cache=cache, certificate=certificate, mesh=mesh, node_map=node_map)
        require("progress", progress, Callable | bool | None, "a function, True or False")
        kept = [path for path in (graph, cache) if isinstance(path, str | os.PathLike)]
        mesh_outputs = MeshOutputs(mesh, node_map)
        check_outputs(written := [certificate, *mesh_outputs, *outputs], kept)
        input = read_with(graph, reading)
        if input.model and input.model.included:
            check_outputs(written, input.model.included)
        input = mesh_outputs.announce(input, warn)
        listener = progress if callable(progress) else lambda _: None
        return cls(
            input,
            options,
            started,
            cache,
            certificate,
            listener,
            progress is True,
            warn,
            refuse,
            mesh_outputs,
        )

    @property
    def seconds(self) -> float:
        return clock.now() - self.started

    def perform(
        self,
        work: Callable[["Run"], Returned],
        quantity: str = "bandwidth",
        shows_interval: bool = True,
    ) -> Returned:
        """Do `work` with the run's parameters, log, display and handling of Ctrl-C in effect."""
        presses, run = interrupts.presses, self
        with ExitStack() as stack:
            stack.enter_context(parameters.overridden(self.options.parameters))
            if self.options.verbose:
                stack.enter_context(logging_to_stderr(self.started))
            if self.shows_progress and is_in_notebook():
                run = replace(self, progress=NotebookDisplay(shows_interval, quantity).update)
            elif self.shows_progress:
                display = Display(self.started, False, None, shows_interval, quantity)
                run = replace(self, progress=stack.enter_context(display).update)
            result = work(run)
        was_pressed = interrupts.presses > presses or getattr(result, "status", "") == "interrupted"
        if was_pressed and self.options.interrupt == "raise":
            interrupt = KeyboardInterrupt()
            vars(interrupt)["result"] = result
            raise interrupt
        return result

    def solve(self, separate: bool = False) -> Result:
        if separate:
            return self.perform(lambda run: run._separate("anneal", proving=True), "below + above")
        return self.perform(lambda run: run._finish(run._search(self.options)))

    def decide(self, candidate: int) -> Decision:
        if candidate < 0:
            raise InputError(f"the candidate bandwidth must be 0 or more, not {candidate}")
        return self.perform(lambda run: run._decide(candidate))

    def reorder(self, method: str, objective: Objective) -> Result:
        if objective == "below + above":
            return self.perform(lambda run: run._separate(method, proving=False), objective)
        return self.perform(lambda run: run._finish(run._reorder(method, objective)))

    def _decide(self, candidate: int) -> Decision:
        result = self._finish(self._search(self.options, decide=candidate))
        answer: Literal["yes", "no", "unknown"] = (
            "yes" if result.upper <= candidate else "no" if result.lower > candidate else "unknown"
        )
        return Decision(candidate, answer, result)

    def _reorder(self, method: str, objective: Objective) -> Result:
        graph = self.input.graph
        if method != "anneal" or (objective == "profile" and not graph.edges):
            order, reason = direct_or_given(
                graph, "rcm" if method == "anneal" else method, objective
            )
            result = unproven_result(graph, order, reason, objective, self.seconds)
            self.progress(
                Progress(self.seconds, result.lower, result.upper, None, reason, news=True)
            )
            return result
        if objective == "profile":
            return self._anneal_profile()
        return self._within_default_limits(lambda options: self._search(options, proving=False))

    def _within_default_limits(self, work: Callable[[Options], Result]) -> Result:
        """Annealing never ends by itself, so a run with no limit stops when its gains have."""
        if self.options.has_limit:
            return work(self.options)
        most_work = tuned.REORDER_WORK_PER_VERTEX * self.input.graph.vertices
        options = replace(
            self.options,
            work_limit=max(tuned.REORDER_MIN_WORK, most_work),
            time_limit=self.seconds + REORDER_SECONDS,
            patience=tuned.REORDER_PATIENCE,
        )
        result = work(options)
        ran_out = result.status in ("work_limit", "time_limit")
        return replace(result, status="heuristic") if ran_out else result

    def _anneal_profile(self) -> Result:
        from bwbb.search.profile import anneal_profile

        graph = self.input.graph

        def report(order: Integers) -> None:
            activity = f"annealing, with a best profile of {graph.profile(order):,}"
            self.progress(Progress(self.seconds, 0, graph.bandwidth(order), None, activity))

        order, status, stats = anneal_profile(graph, self.options, self.started, report)
        reason = "Sloan's order and simulated annealing"
        return unproven_result(graph, order, reason, "profile", self.seconds, status, stats)

    def _separate(self, method: str, proving: bool) -> Result:
        from bwbb.search.separate import SeparateSearch

        input, bipartite = self.input, bipartite_of(self.input)
        if any(self.mesh_outputs):
            raise InputError(
                f"{input.name}: a mesh has one numbering, so --separate cannot renumber it"
            )

        def work(options: Options) -> Result:
            search = SeparateSearch(
                input.graph,
                bipartite,
                options,
                self.started,
                input.name,
                self.cache,
                self.progress,
                self.warn,
            )
            if method != "anneal":
                return search.direct(lambda graph: direct_or_given(graph, method))
            return search.run(proving, self.certificate, self.refuse)

        result = work(self.options) if proving else self._within_default_limits(work)
        return finish(input, result, self.mesh_outputs, self.refuse, bipartite)

    def _search(self, options: Options, decide: int | None = None, proving: bool = True) -> Result:
        from bwbb.search.run import search  # Slow to import, and Cuthill-McKee does without it.

        return search(
            self.input.graph,
            options,
            started=self.started,
            decide=decide,
            proving=proving,
            name=self.input.name,
            cache=self.cache,
            certificate=self.certificate,
            progress=self.progress,
            warn=self.warn,
            refuse=self.refuse,
        )

    def _finish(self, result: Result) -> Result:
        return finish(self.input, result, self.mesh_outputs, self.refuse)
