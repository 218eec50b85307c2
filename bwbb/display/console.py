"""All that reaches the screen passes through here. There are no colours and no escape codes."""

import json
import os
import sys
import textwrap
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TextIO

from bwbb.errors import InputError
from bwbb.system.text import printable


def write(*lines: str, aside: bool = False) -> None:
    """Print a result, on standard error if `aside`. Lines are wrapped for a terminal only."""
    if aside:
        remark(*lines)
    else:
        _write_result(_fitted(lines, sys.stdout))


def write_json(fields: Mapping[str, Any]) -> None:
    from bwbb.results import as_json  # It imports NumPy, which --help does without.

    _write_result(json.dumps(fields, default=as_json, allow_nan=False) + "\n")


def remark(*lines: str) -> None:
    draw(_fitted(lines, sys.stderr))


def error(message: str) -> None:
    draw(f"error: {printable(message)}\n")


def draw(text: str) -> None:
    """Write to standard error. A run does not fail because nobody watches it."""
    if sys.stderr:
        with suppress(OSError):
            sys.stderr.write(text)
            sys.stderr.flush()


def columns(stream: TextIO | None) -> int | None:
    """The width of the terminal, or None for a pipe or a file."""
    if not stream or not stream.isatty():
        return None
    with suppress(OSError, ValueError):
        return os.get_terminal_size(stream.fileno()).columns or 80
    return 80


def width(text: str) -> int:
    visible = [letter for letter in text if not unicodedata.combining(letter)]
    return len(visible) + sum(unicodedata.east_asian_width(letter) in "WF" for letter in visible)


def clipped(text: str, room: int, *, keep_end: bool = False) -> str:
    text = printable(text)
    if width(text) <= room:
        return text
    while text and width(text) > room - 3:
        text = text[1:] if keep_end else text[:-1]
    return f"...{text}" if keep_end else f"{text}..."


def row(cells: Sequence[object], widths: Sequence[int]) -> str:
    """A negative width aligns its cell to the left."""
    padded = []
    for cell, room in zip(cells, widths, strict=False):
        text = printable(str(cell))
        padding = " " * (abs(room) - width(text))
        padded.append(text + padding if room < 0 else padding + text)
    return "  ".join(padded).rstrip()


def table(heads: Sequence[str], rows: Sequence[Sequence[object]], left: Iterable[int]) -> list[str]:
    """The lines of a table, with the columns `left` aligned to the left."""
    widths = [
        max(width(printable(str(cell))) for cell in column)
        for column in zip(heads, *rows, strict=True)
    ]
    for index in left:
        widths[index] *= -1
    return [row(cells, widths) for cells in (heads, *rows)]


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def _fitted(lines: Iterable[str], stream: TextIO | None) -> str:
    room, fitted = columns(stream), []
    for line in map(printable, lines):
        if room and len(line) > room:
            indent = " " * (len(line) - len(line.lstrip()) + 2)
            line = textwrap.fill(
                line, room, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
            )
        fitted.append(line + "\n")
    return "".join(fitted)


def _write_result(text: str) -> None:
    try:
        print(text, end="", flush=True)
    except OSError as cause:
        raise InputError(f"standard output cannot be written: {cause.strerror}") from cause
