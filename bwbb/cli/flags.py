"""Every argument and option that two commands share, in groups."""

import dataclasses
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, cast

from typer import Argument, Option

from bwbb.errors import InputError
from bwbb.options import PRUNERS, SDP_SOLVERS, Options
from bwbb.system.machine import available_threads

if TYPE_CHECKING:
    from bwbb.api.relaxing import Request


def path_option(name: str, help: str) -> Any:
    return Option(name, metavar="PATH", help=help)


def choice_option(name: str, choices: tuple[str, ...], help: str) -> Any:
    """The library checks the value, so that it and the command give the same message."""

    def complete(incomplete: str) -> list[str]:
        return [choice for choice in choices if choice.startswith(incomplete)]

    return Option(name, metavar="|".join(choices), autocompletion=complete, help=help)


File = Annotated[
    str, Argument(metavar="FILE", help="A graph or square matrix, or - for standard input.")
]
Files = Annotated[
    list[str],
    Argument(
        metavar="FILE...",
        help="Graphs or square matrices, folders of them, or - for standard input.",
    ),
]
Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else, on standard output.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show no progress.")]
TimeLimit = Annotated[
    str | None,
    Option(
        "--time-limit",
        metavar="TIME",
        help="Stop after this wall time: 90 (seconds), 5m or 2h.  [default: none]",
    ),
]
Threads = Annotated[
    int | None,
    Option(
        "--threads",
        metavar="N",
        help="Cores to use in all.  [default: those that the machine or its cgroup allows]",
    ),
]
Seed = Annotated[int, Option("--seed", metavar="N", help="Seed of the random choices.")]
CachePath = Annotated[
    str | None,
    path_option("--cache", "The cache.  [default: $BWBB_CACHE, else in the user's cache folder]"),
]
SdpSolver = Annotated[
    str,
    choice_option(
        "--sdp-solver", SDP_SOLVERS, "auto takes the one that is estimated to be faster."
    ),
]
Certificate = Annotated[str | None, path_option("--certificate", "Write a proof for bwbb verify.")]
Check = Annotated[
    bool, Option("--check/--no-check", help="Verify the certificate before it is handed over.")
]
MemoryLimit = Annotated[
    str | None,
    Option(
        "--memory-limit",
        metavar="SIZE",
        help="Memory to use in all, such as 4GB.  [default: 80% of what the machine or its "
        "cgroup allows]",
    ),
]
Gap = Annotated[
    float | None,
    Option(
        "--gap", metavar="PERCENT", help="Stop once the order is proven within so much of the best."
    ),
]
Separate = Annotated[
    bool,
    Option(
        "--separate",
        help="Rows and columns have an order each. The bounds are then on below + above, the "
        "diagonals of a band LU.",
    ),
]
ShowStats = Annotated[
    bool, Option("--stats", help="Show each method's work, and the bounds that it moved.")
]
Plot = Annotated[
    str | None, path_option("--plot", "Draw a picture: .png, .svg or .pdf. Needs matplotlib.")
]
Csv = Annotated[str | None, path_option("--csv", "Write a table with a row for each file.")]


@dataclass(frozen=True)
class Printing:
    json: Json = False
    quiet: Quiet = False


@dataclass(frozen=True)
class Effort:
    time_limit: TimeLimit = None
    work_limit: Annotated[
        int | None,
        Option(
            "--work-limit",
            metavar="N",
            help="Stop after N units of work, each about 1 ms. With --threads 1 and no cache, "
            "the run is repeatable.",
        ),
    ] = None
    threads: Threads = None
    memory_limit: MemoryLimit = None
    seed: Seed = 0
    verbose: Annotated[
        bool, Option("--verbose", "-v", help="Log why the work goes where it goes.")
    ] = False
    parameter: Annotated[
        list[str] | None,
        Option(
            "--parameter",
            metavar="NAME=VALUE",
            help="Override a tuned number, for experiments. May be repeated. The names may change "
            "in any release.",
        ),
    ] = None

    def options(self, *proving: Any, **more: Any) -> Options:
        from bwbb.api import arguments

        threads = available_threads() if self.threads is None else self.threads
        return arguments.options(
            self.time_limit,
            self.work_limit,
            threads,
            self.seed,
            *proving,
            memory_limit=self.memory_limit,
            verbose=self.verbose,
            parameter=dict(map(_name_and_value, self.parameter or ())),
            **more,
        )


def _name_and_value(setting: str) -> tuple[str, str]:
    name, equals, value = setting.partition("=")
    if not equals:
        raise InputError(f"--parameter takes NAME=VALUE, not {setting!r}")
    return name.strip(), value.strip()


@dataclass(frozen=True)
class Proving:
    sdp_solver: SdpSolver = "auto"
    prune: Annotated[
        str,
        Option(
            "--prune",
            metavar="LIST",
            help="What may prune besides depth-first search: sdp, clauses, both or none.",
        ),
    ] = ",".join(PRUNERS)
    scheduler: Annotated[
        str | None,
        Option(
            "--scheduler",
            metavar="ADDRESS",
            help="Search on a Dask cluster, such as tcp://HOST:8786.",
        ),
    ] = None

    def options(self, effort: Effort, **more: Any) -> Options:
        return effort.options(self.sdp_solver, self.prune, self.scheduler, **more)


@dataclass(frozen=True)
class Relaxing:
    r: Annotated[
        int,
        Option(
            "--r", metavar="N", help="The reach: minPart counts edges between blocks further apart."
        ),
    ] = 1
    sdp_solver: SdpSolver = "auto"
    model: Annotated[
        str,
        choice_option(
            "--model", ("full", "reduced", "facial"), "The form that MOSEK or --export is given."
        ),
    ] = "facial"
    signs: Annotated[
        str,
        choice_option(
            "--signs",
            ("none", "far", "all"),
            "Keep entries nonnegative in no blocks, those beyond --r, or all.",
        ),
    ] = "all"
    triangles: Annotated[
        bool, Option("--triangles", help="Add triangle inequalities as cutting planes.")
    ] = False
    distances: Annotated[
        bool,
        Option(
            "--distances", help="Count every two vertices that lie too far apart, not only edges."
        ),
    ] = False
    iterations: Annotated[
        int, Option("--iterations", metavar="N", help="The most iterations of one relaxation.")
    ] = 2000

    def request(self) -> "Request":
        from bwbb.api.relaxing import Request

        return Request(
            self.r, self.model, self.signs, self.triangles, self.distances, self.iterations
        )


@dataclass(frozen=True)
class Caching:
    cache: CachePath = None
    no_cache: Annotated[bool, Option("--no-cache", help="Load nothing and store nothing.")] = False

    def path(self) -> str | None:
        if self.no_cache and self.cache is not None:
            raise InputError("--cache and --no-cache contradict each other")
        return None if self.no_cache else cache_path(self.cache)


def cache_path(chosen: str | None) -> str:
    from bwbb.cache import default_path

    return str(default_path()) if chosen is None else chosen


def flattened(command: Callable[..., int]) -> Callable[..., int]:
    """Show Typer the fields of each group that `command` takes, and gather them again."""
    groups = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = cast(type, parameter.annotation)
            parameters += inspect.signature(groups[name]).parameters.values()
        else:
            parameters.append(parameter)

    def flat(**values: Any) -> int:
        for name, group in groups.items():
            values[name] = group(*(values.pop(field.name) for field in dataclasses.fields(group)))
        return command(**values)

    flat.__name__, flat.__doc__ = command.__name__, command.__doc__
    flat.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    cast(Any, flat).__signature__ = inspect.Signature(keywords)
    return flat
