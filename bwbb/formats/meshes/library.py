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
from bwbb.formats.meshes.mesh import Mesh
from bwbb.formats.source import import_extra, missing_extra

_INCOMPLETE = re.compile(r"not closed|skip|ignor|unsupported|not supported|cannot handle", re.I)
_LATER_TIMES = "Skipping some time data"
_FROM_TEXT = ("tecplot", "su2", "avs", "permas", "ansys", "off")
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


def unreadable(kind: str) -> InputError:
    return InputError(
        f"is a damaged {kind} file, or holds what bwbb does not read in one; "
        "convert it to Gmsh or VTU with the program that wrote it"
    )


@contextmanager
def calling(kind: str, failure: InputError | None = None) -> Iterator[io.StringIO]:
    """Gives what the library prints. Its own words for a failure would mean little to a user."""
    printed = io.StringIO()
    with (
        redirect_stderr(printed),
        redirect_stdout(printed),
        warnings.catch_warnings(action="ignore"),
    ):
        try:
            yield printed
        except ModuleNotFoundError as error:
            raise missing_extra(error.name or "a library", kind) from None
        except (InputError, MemoryError):
            raise
        except Exception as error:
            raise (failure or unreadable(kind)) from error


def load(kind: str, path: Path) -> Mesh:
    read = module(kind).read
    with calling(kind) as printed:
        if kind in _FROM_TEXT:
            with _Text(open(path, "rb"), encoding="utf-8") as text:
                mesh = read(text)
        elif kind in _FROM_BYTES:
            with _Bytes(io.FileIO(path)) as data:
                mesh = read(data)
        else:
            mesh = read(str(path))
    # meshlane only prints that it has left something out. `exodus.py` names the later times.
    if _INCOMPLETE.search(" ".join(printed.getvalue().split()).replace(_LATER_TIMES, "")):
        raise unreadable(kind)
    return Mesh.of(mesh)
