"""One run on one graph. The public functions and the command line each set one up."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from typing import Literal

from bwbb import parameters
from bwbb.api.arguments import require, require_paths
from bwbb.api.finishing import MeshOutputs, finish
from bwbb.api.graphs import GraphLike, Reading, read_with
from bwbb.api.log import logging_to_stderr
from bwbb.errors import InputError, throw
from bwbb.formats import Input
from bwbb.options import Options
from bwbb.parameters import annealing as tuned
from bwbb.results import Decision, Progress, Result, Stats
from bwbb.system import clock
from bwbb.system.atomic import PathLike, check_outputs
from bwbb.upper.direct import DIRECT_METHODS, direct_or_given

REORDER_SECONDS = 20
"""The longest that `reorder` anneals if it is given no limit."""


def check_method(method: str) -> None:
    if method not in (methods := (*DIRECT_METHODS, "anneal")):
        raise InputError(f"--method must be one of {', '.join(methods)}, not {method!r}")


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
        progress: Callable[[Progress], None] | None = None,
        warn: Callable[[str], None] = _warn,
        refuse: Callable[[InputError], None] = throw,
        started: float | None = None,
    ) -> "Run":
        """Start the clock, refuse outputs that cannot be written, and read the graph."""
        started = clock.now() if started is None else started
        require_paths(cache=cache, certificate=certificate, mesh=mesh, node_map=node_map)
        require("progress", progress, Callable | None, "a function")
        kept = [path for path in (graph, cache) if isinstance(path, str | os.PathLike)]
        mesh_outputs = MeshOutputs(mesh, node_map)
        check_outputs(written := [certificate, *mesh_outputs, *outputs], kept)
        input = read_with(graph, reading)
        if input.model and input.model.included:
            check_outputs(written, input.model.included)
        input = mesh_outputs.announce(input, warn)
        progress = progress or (lambda _: None)
        return cls(
            input, options, started, cache, certificate, progress, warn, refuse, mesh_outputs
        )

    @property
    def seconds(self) -> float:
        return clock.now() - self.started

    @contextmanager
    def in_effect(self) -> Iterator[None]:
        """Apply the run's parameters, and show its log if it is verbose."""
        log = logging_to_stderr(self.started) if self.options.verbose else nullcontext()
        with parameters.overridden(self.options.parameters), log:
            yield

    def solve(self) -> Result:
        with self.in_effect():
            return self._search(self.options)

    def decide(self, candidate: int) -> Decision:
        if candidate < 0:
            raise InputError(f"the candidate bandwidth must be 0 or more, not {candidate}")
        with self.in_effect():
            result = self._search(self.options, decide=candidate)
        answer: Literal["yes", "no", "unknown"] = (
            "yes" if result.upper <= candidate else "no" if result.lower > candidate else "unknown"
        )
        return Decision(candidate, answer, result)

    def reorder(self, method: str) -> Result:
        with self.in_effect():
            return self._reorder(method)

    def _reorder(self, method: str) -> Result:
        if method != "anneal":
            return finish(self.input, self._direct(method), self.mesh_outputs, self.refuse)
        if (self.options.time_limit, self.options.work_limit) != (None, None):
            return self._search(self.options, proving=False)
        options = replace(
            self.options,
            work_limit=max(
                tuned.REORDER_MIN_WORK, tuned.REORDER_WORK_PER_VERTEX * self.input.graph.vertices
            ),
            time_limit=self.seconds + REORDER_SECONDS,
            patience=tuned.REORDER_PATIENCE,
        )
        result = self._search(options, proving=False)
        ran_out = result.status in ("work_limit", "time_limit")
        return replace(result, status="heuristic") if ran_out else result

    def _search(self, options: Options, decide: int | None = None, proving: bool = True) -> Result:
        from bwbb.search.run import search  # Slow to import, and Cuthill-McKee does without it.

        result = search(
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
        return finish(self.input, result, self.mesh_outputs, self.refuse)

    def _direct(self, method: str) -> Result:
        graph = self.input.graph
        order, reason = direct_or_given(graph, method)
        upper = graph.bandwidth(order)
        degree = int(graph.degrees.max(initial=0))
        lower, seconds = (degree + 1) // 2, self.seconds
        self.progress(Progress(seconds, lower, upper, None, reason, news=True))
        return Result(
            vertices=graph.vertices,
            edges=graph.edges,
            given_bandwidth=graph.bandwidth(),
            lower=lower,
            upper=upper,
            status="optimal" if lower == upper else "heuristic",
            order=order,
            lower_reason=f"a vertex of degree {degree}" if degree else "no bandwidth is below 0",
            upper_reason=reason,
            seconds=seconds,
            stats=Stats(),
            history=((seconds, lower, upper),),
        )
