"""The ZIP file around a certificate, read with a limit on every size."""

import io
import json
import os
import stat
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from bwbb.checker.rejection import Oversized, Rejection
from bwbb.errors import InputError
from bwbb.system.atomic import PathLike

CHUNK_BYTES = 2**20
MAX_DIRECTORY_BYTES = 2**26
USUAL_COMPRESSION = 100


class Archive:
    """The members of an open certificate. Any damage raises a Rejection."""

    def __init__(self, file: io.BufferedReader) -> None:
        with _decoding("the file"):
            self._zip = zipfile.ZipFile(file)
        self.members = self._zip.infolist()
        if len(set(self._zip.namelist())) < len(self.members):
            raise Rejection("the file has two members of one name")
        if sum(member.compress_size for member in self.members) > os.fstat(file.fileno()).st_size:
            raise Rejection("the file is damaged: its members are larger than itself")
        for member in self.members:
            # zipfile puts no limit on what the other methods unpack in one step.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise Rejection("the file has a member that is neither stored nor deflated")

    def test_checksums(self) -> None:
        """Find damage before a long check starts. A ZIP bomb is left to fail when it is used."""
        for member in self.members:
            if member.file_size <= USUAL_COMPRESSION * member.compress_size:
                for _ in self.chunks(member.filename):
                    pass

    def chunks(self, name: str) -> Iterator[bytes]:
        member = self._member(name)
        with _decoding(f"member {name[:40]!r}"), self._zip.open(member) as stream:
            while chunk := stream.read(CHUNK_BYTES):
                yield chunk

    def size(self, name: str) -> int:
        return self._member(name).file_size

    def read(self, name: str, most_bytes: int) -> bytes:
        if self._member(name).file_size > most_bytes:
            raise Oversized(f"member {name!r} is oversized: the limit is {most_bytes:,} bytes")
        buffer = io.BytesIO()
        buffer.writelines(self.chunks(name))
        return buffer.getvalue()

    def read_json(self, name: str, most_bytes: int) -> object:
        data = self.read(name, most_bytes)
        try:
            return json.loads(data)
        except (ValueError, RecursionError):
            raise Rejection(f"member {name!r} is not valid JSON") from None

    def _member(self, name: str) -> zipfile.ZipInfo:
        try:
            return self._zip.getinfo(name)
        except KeyError:
            raise Rejection(f"the file has no member {name!r}") from None


@contextmanager
def open_archive(path: PathLike) -> Iterator[Archive]:
    try:
        if not stat.S_ISREG(os.stat(path).st_mode):
            raise InputError(f"{path}: cannot read the certificate: not a regular file")
        file = _LimitedReader(io.FileIO(path))
    except OSError as error:
        raise InputError(f"{path}: cannot read the certificate: {error.strerror}") from None
    with file:
        yield Archive(file)


class _LimitedReader(io.BufferedReader):
    """zipfile reads the directory in one piece, however large the file says that it is."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size is not None and size > MAX_DIRECTORY_BYTES:
            raise Oversized("the ZIP directory is oversized")
        return super().read(size)


@contextmanager
def _decoding(what: str) -> Iterator[None]:
    try:
        yield
    except (Rejection, MemoryError):
        raise
    except Exception:  # On damaged input, zipfile and zlib raise errors of many unrelated types.
        raise Rejection(f"{what} is damaged, cut short or not in ZIP format") from None
