"""Writes files so that a failure or an interrupt never leaves half of one."""

import os
import secrets
import shutil
import stat
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeAlias

from bwbb.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike, check: Callable[[Path], None] | None = None) -> Iterator[BinaryIO]:
    """Open a binary file that takes the place of `path` only if the block ends without error.

    A symbolic link keeps pointing at the new file. "-" is standard output. That, a device
    and a pipe cannot be replaced, and are written directly. `check` sees the whole file first, and
    may raise.
    """
    try:
        if check and (_standard_stream(path) is not None or _is_device(path)):
            with tempfile.TemporaryDirectory() as folder:
                yield from _through_temporary(copy := Path(folder, "copy"), check)
                with replacing(path) as file, open(copy, "rb") as source:
                    shutil.copyfileobj(source, file)
        elif (descriptor := _standard_stream(path)) is not None:
            sys.stdout.flush()
            # Opening /dev/stdout anew would truncate a file that the shell redirects to.
            with open(descriptor, "wb", closefd=False) as file:
                yield file
        elif _is_device(path):
            with open(path, "wb") as file:
                yield file
        else:
            yield from _through_temporary(Path(os.path.realpath(path)), check)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from error


def check_outputs(outputs: Iterable[PathLike | None], inputs: Iterable[PathLike] = ()) -> None:
    """Refuse now the outputs that would fail or destroy something after a long solve.

    An output of None, an option that was not given, is skipped.
    """
    read = {_identity(0 if os.fspath(path) == "-" else path) for path in inputs}
    written = set()
    for path in outputs:
        if path is None or os.fspath(path) == "-" or _is_device(path):
            continue
        identity = _identity(path)
        if identity in read:
            raise InputError(f"{path}: is an input, and would be overwritten")
        if identity in written:
            raise InputError(f"{path}: is named for two outputs")
        written.add(identity)
        if _standard_stream(path) is None and (obstacle := _obstacle(path)):
            raise InputError(f"{path}: cannot be written: {obstacle}")


def _through_temporary(target: Path, check: Callable[[Path], None] | None) -> Iterator[BinaryIO]:
    temporary = _temporary_beside(target)
    try:
        with open(temporary, "xb") as file:  # Unlike mkstemp, this follows the umask.
            with suppress(OSError):  # There is no old file, or this file system has no modes.
                os.chmod(temporary, stat.S_IMODE(target.stat().st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        if check:
            check(temporary)
        os.replace(temporary, target)
    finally:
        with suppress(OSError):
            temporary.unlink()


def _temporary_beside(target: Path) -> Path:
    return target.parent / f".bwbb-{secrets.token_hex(8)}.tmp"


def _obstacle(path: PathLike) -> str | None:
    target = Path(os.path.realpath(path))
    if os.path.isdir(target) or os.fspath(path).endswith(("/", os.sep)):
        return "it is a folder"
    if not os.path.isdir(target.parent):
        return f"there is no folder {target.parent}"
    try:
        with suppress(FileNotFoundError):
            target.stat()  # Fails on a name that is too long, and on a loop of links.
            if not os.access(target, os.W_OK):
                return "it is read-only"
        probe = _temporary_beside(target)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        return error.strerror or str(error)
    return None


def _identity(file: PathLike | int) -> object:
    """Equal for two names of one file, whether through a symbolic or a hard link."""
    try:
        status = os.stat(file)
    except OSError:
        return file if isinstance(file, int) else os.path.realpath(file)
    return status.st_dev, status.st_ino


def _standard_stream(path: PathLike) -> int | None:
    names = {"-": 1, "/dev/stdout": 1, "/dev/fd/1": 1, "/dev/stderr": 2, "/dev/fd/2": 2}
    return names.get(os.fspath(path))


def _is_device(path: PathLike) -> bool:
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
