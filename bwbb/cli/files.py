"""Which files a command reads, and which it writes."""

import os
import re
from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from pathlib import PurePath

from bwbb.cli import console
from bwbb.errors import InputError

PLACEHOLDER = "{name}"
PICTURE_TYPES = ("png", "svg", "pdf")
# A graph may have any name, so a folder is sifted by what is surely none.
_NO_GRAPH = re.compile(
    r"(readme|licen[sc]e)(\.txt)?|.*\.(md|rst|html|pdf|png|svg|cert|sqlite(-wal|-shm)?)", re.I
)
_PACKED = re.compile(r"(\.tar)?\.(gz|bz2|xz|zip|tgz)$", re.I)


def expand(paths: Sequence[str]) -> list[str]:
    """Replace each folder by the files directly in it, in order of name."""
    files = []
    for path in paths:
        files += _listing(path) if os.path.isdir(path) else [path]
    return files


def _listing(folder: str) -> list[str]:
    try:
        names = sorted(name for name in os.listdir(folder) if not name.startswith("."))
    except OSError as error:
        raise InputError(f"{folder}: cannot be listed: {error.strerror}") from None
    paths = {name: os.path.join(folder, name) for name in names}
    skipped = [
        name for name in names if _NO_GRAPH.fullmatch(name) or not os.path.isfile(paths[name])
    ]
    if len(skipped) == len(names):
        raise InputError(f"{folder}: is a folder with no graph file directly in it")
    if skipped:
        console.remark(
            f"{folder}: skipped {', '.join(skipped[:5])}{', ...' if skipped[5:] else ''}"
        )
    return [paths[name] for name in names if name not in skipped]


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
