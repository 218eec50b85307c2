"""Which files a command reads, and which it writes."""

import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import PurePath

from bwbb.display import console
from bwbb.errors import InputError

PLACEHOLDER = "{name}"
PICTURE_TYPES = ("png", "svg", "pdf")
# A graph may have any name, so a folder is sifted by what is surely none.
_NO_GRAPH = re.compile(
    r"(readme|licen[sc]e)(\.txt)?|.*\.(md|rst|html|pdf|png|svg|cert|sqlite(-wal|-shm)?)", re.I
)
_OUTPUT_START = re.compile(
    rb"# The (vertex|row and the column) at each position|file,vertices,edges,given_bandwidth,"
    rb"|(instance,)?old,new(,instance)?\r?\n"
)
_PACKED = re.compile(r"(\.tar)?\.(gz|bz2|xz|zip|tgz)$", re.I)


def expand(paths: Sequence[str], outputs: Sequence[str | None]) -> list[str]:
    """Replace each folder by the files directly in it, in order of name.

    What an earlier run has written there is left out: the files that these `outputs` would name,
    and the orders and tables that begin as bwbb's do.
    """
    files = []
    for path in paths:
        files += _listing(path, outputs) if os.path.isdir(path) else [path]
    return files


def _listing(folder: str, outputs: Sequence[str | None]) -> list[str]:
    try:
        names = sorted(name for name in os.listdir(folder) if not name.startswith("."))
    except OSError as error:
        raise InputError(f"{folder}: cannot be listed: {error.strerror}") from None
    paths = {name: os.path.join(folder, name) for name in names}
    written = {
        os.path.realpath(output)
        for path in paths.values()
        for pattern in outputs
        if pattern and PLACEHOLDER in pattern and (output := named_after(path, pattern))
        if not _could_be_a_sibling(output, path)
    }
    skipped = [
        name
        for name, path in paths.items()
        if _NO_GRAPH.fullmatch(name)
        or not os.path.isfile(path)
        or os.path.realpath(path) in written
        or _begins_as_an_output(path)
    ]
    if len(skipped) == len(names):
        raise InputError(f"{folder}: is a folder with no graph file directly in it")
    if skipped:
        console.remark(
            f"{folder}: skipped {', '.join(skipped[:5])}{', ...' if skipped[5:] else ''}"
        )
    return [paths[name] for name in names if name not in skipped]


def _could_be_a_sibling(output: str, path: str) -> bool:
    """Whether the output is named as the user's own copy of the graph in another format might be.

    Such a file stays an input, so that the run is refused and the file is not overwritten.
    """
    from bwbb.formats.catalogue import format_by_name

    same_name = named_after(output, PLACEHOLDER) == named_after(path, PLACEHOLDER)
    is_table = PurePath(output).suffix.lower() in ("", ".txt", ".csv", ".tsv", ".dat")
    is_itself = os.path.realpath(output) == os.path.realpath(path)
    return is_itself or (same_name and (is_table or format_by_name(output) is not None))


def _begins_as_an_output(path: str) -> bool:
    with suppress(OSError), open(path, "rb") as file:
        return _OUTPUT_START.match(file.read(100)) is not None
    return False


def named_after(file: str, path: str | None) -> str | None:
    """Fill the placeholder in an output's path with the name of `file`, less its suffix."""
    name = "stdin" if file == "-" else PurePath(_PACKED.sub("", file)).stem
    return path and path.replace(PLACEHOLDER, name)


def check_picture(path: str | None) -> None:
    if path is None:
        return
    if picture_type(path) not in PICTURE_TYPES:
        raise InputError(f"{path}: the name of a picture must end in .png, .svg or .pdf")
    if find_spec("matplotlib") is None:
        raise InputError('--plot needs matplotlib: pip install ".[plot]" in a clone')


def picture_type(path: str) -> str:
    return PurePath(path).suffix[1:].lower()


def takes_standard_output(outputs: Iterable[str | None], json: bool) -> bool:
    """Whether an output is standard output, so that the words must go to standard error."""
    outputs = list(outputs)
    if "" in outputs:
        raise InputError("the path of an output is empty")
    takers = sum(path in ("-", "/dev/stdout", "/dev/fd/1") for path in outputs)
    if takers + json > 1:
        raise InputError("only one of --json and the outputs can use standard output")
    return takers > 0
