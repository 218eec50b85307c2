"""Calls meshlane, which wants real files, prints its warnings, and can read on for ever."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from bwbb.errors import InputError
from bwbb.formats.meshes.kinds import KINDS
from bwbb.formats.source import import_extra, library_errors, missing_extra

_FROM_TEXT = ("nastran", "tecplot", "su2", "avs", "permas", "ansys", "off")
_FROM_BYTES = ("ply", "fluent", "kratos")


class _Ending:
    """Many of the readers look for a closing line without minding the end of the file."""

    tries = 0

    def readline(self, *size: Any) -> Any:
        return self._counted(super().readline(*size))  # type: ignore[misc]

    def read(self, *size: Any) -> Any:
        return self._counted(super().read(*size))  # type: ignore[misc]

    def _counted(self, data: Any) -> Any:
        self.tries = 0 if data else self.tries + 1
        if self.tries > 100:
            raise InputError("ends too early; the file may be truncated")
        return data


class _Text(_Ending, io.TextIOWrapper):
    pass


class _Bytes(_Ending, io.BufferedReader):
    pass


def module(kind: str) -> Any:
    return import_extra(f"meshlane.{KINDS[kind].module}", "a mesh")


@contextmanager
def calling(kind: str, verb: str = "read") -> Iterator[list[str]]:
    """Gives a list, which holds the library's warnings once the block ends."""
    printed, found = io.StringIO(), list[str]()
    with (
        library_errors(kind, verb),
        redirect_stderr(printed),
        redirect_stdout(printed),
        warnings.catch_warnings(action="ignore"),
    ):
        try:
            yield found
        except ModuleNotFoundError as error:
            raise missing_extra(error.name or "a library", kind) from None
    words = " ".join(re.sub(r"\x1b\[[\d;]*m", "", printed.getvalue()).split())
    found += dict.fromkeys(warning.strip() for warning in words.split("Warning:")[1:])


def load(kind: str, path: Path) -> tuple[Any, list[str]]:
    read = module(kind).read
    with calling(kind) as warned:
        if kind in _FROM_TEXT:
            with _Text(open(path, "rb"), encoding="utf-8") as text:
                mesh = read(text)
        elif kind in _FROM_BYTES:
            with _Bytes(io.FileIO(path)) as data:
                mesh = read(data)
        else:
            mesh = read(str(path))
    return mesh, warned
