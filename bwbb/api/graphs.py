"""The public functions that do no search: they read, make and describe graphs, and check proofs."""

import os
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, TypeAlias, TypedDict, Union, Unpack

import numpy as np

from bwbb import formats
from bwbb.api.arguments import options, real, require, whole
from bwbb.api.boundary import public
from bwbb.checker import verdict as checker
from bwbb.checker.cores import Cores
from bwbb.errors import InputError
from bwbb.formats import Input
from bwbb.formats.pattern import bipartite_of
from bwbb.graphs import families
from bwbb.graphs.graph import Graph
from bwbb.results import Info
from bwbb.system.atomic import PathLike

if TYPE_CHECKING:
    import meshio
    import networkx
    from scipy.sparse import sparray, spmatrix

GraphLike: TypeAlias = Union[
    PathLike,
    np.ndarray,
    "sparray",
    "spmatrix",
    "networkx.Graph",
    "meshio.Mesh",
    Iterable[tuple[Hashable, Hashable]],
    Input,
    Graph,
]


class Reading(TypedDict, total=False):
    """The keywords of `read`, which every function that takes a graph passes on."""

    format: str | None
    drop_zeros: bool
    encoding: str | None
    header: bool | None
    delimiter: str | None
    member: str | None
    columns: str | Sequence[str | int] | None
    threshold: float | None
    constraints: bool


@public
def read(
    graph: GraphLike,
    *,
    format: str | None = None,
    drop_zeros: bool = False,
    encoding: str | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    member: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    threshold: float | None = None,
    constraints: bool = False,
) -> Input:
    """Read a path, a SciPy or NumPy array, a NetworkX graph or a meshio mesh, once for many calls.

    What is not given is detected. `header` says whether an edge list starts with a header row,
    and `member` picks a file in an archive, a sheet or a variable. `columns` are the two ends of
    an edge, by name or by number from 1. Only entries and weights above `threshold` are edges.
    With `constraints`, the nodes that a mesh's equations, rigid elements and periodic links couple
    are joined too.
    """
    texts = {"format": format, "encoding": encoding, "delimiter": delimiter, "member": member}
    for name, text in texts.items():
        require(name, text, str | None, "a string")
    require("drop_zeros", drop_zeros, bool | np.bool, "True or False")
    require("constraints", constraints, bool | np.bool, "True or False")
    require("header", header, bool | None, "True, False or None")
    if threshold is not None and not 0 <= (threshold := real("threshold", threshold)) < np.inf:
        raise InputError(f"--threshold must be a finite number, 0 or more, not {threshold:g}")
    return formats.read(
        graph,
        drop_zeros=drop_zeros,
        header=header,
        columns=_columns(columns),
        threshold=threshold,
        constraints=constraints,
        **texts,
    )


def _columns(columns: str | Sequence[str | int] | None) -> tuple[str, ...]:
    if columns is None:
        return ()
    require("columns", columns, Sequence, "a string or a sequence of names and numbers")
    given = columns.split(",") if isinstance(columns, str) else columns
    names = tuple(str(name).strip() for name in given)
    if len(names) < 2 or not all(names):
        raise InputError("--columns needs two names or numbers, such as from,to or 2,3")
    return names


def read_with(graph: GraphLike, reading: Reading) -> Input:
    """Python's own message for a misspelt keyword would blame `read`, which was not called."""
    for keyword in reading.keys() - Reading.__optional_keys__:
        raise InputError(f"this function has no keyword {keyword!r}")
    return read(graph, **reading)


@public
def generate(family: str, *arguments: int, shuffle: int | None = None) -> Input:
    """A graph such as `generate("torus", 7)`. `shuffle` is the seed of a random renumbering."""
    require("family", family, str, "a string")
    numbers = [whole("each argument of a family", argument) for argument in arguments]
    name = " ".join([family, *map(str, numbers)])
    if shuffle is not None:
        shuffle = whole("shuffle", shuffle)
        name += f" --shuffle {shuffle}"
    return Input(name, "generated", families.generate(family, numbers, shuffle=shuffle))


@public
def info(graph: GraphLike, **reading: Unpack[Reading]) -> Info:
    """What was read, and what was dropped or assumed on the way."""
    from scipy.sparse.csgraph import connected_components

    input = read_with(graph, reading)
    found = input.graph
    return Info(
        format=input.format,
        vertices=found.vertices,
        edges=found.edges,
        components=int(connected_components(found.matrix(), return_labels=False)),
        largest_degree=int(found.degrees.max(initial=0)),
        given_bandwidth=found.bandwidth(),
        digest=found.digest,
        notes=input.notes,
    )


@public
def verify(
    graph: GraphLike,
    certificate: PathLike,
    *,
    memory_limit: int | str | None = None,
    threads: int = 1,
    separate: bool = False,
    progress: Callable[[float], None] | None = None,
    **reading: Unpack[Reading],
) -> checker.Verdict:
    """Check a certificate against the graph, without search and without the cache.

    `separate` must be as it was for `solve`. `progress` gets the part of a tree that has been
    checked.
    """
    require("certificate", certificate, str | os.PathLike, "a path")
    require("separate", separate, bool, "True or False")
    require("progress", progress, Callable | None, "a function")
    checked, input = options(threads=threads, memory_limit=memory_limit), read_with(graph, reading)
    cores = Cores(checked.threads, progress or (lambda _: None))
    judged = bipartite_of(input) if separate else input.graph
    return checker.verify(judged, certificate, checked.memory, cores, separate)
