"""Loads a file and takes off its compression and archives, in memory and within the limits."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zipfile
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from bwbb.errors import InputError
from bwbb.formats import limits
from bwbb.formats.catalogue import format_by_name
from bwbb.formats.source import Source, choose_member, library_errors, quoted

_COMPRESSIONS: dict[str, tuple[bytes, Any]] = {
    "gzip": (rb"\x1f\x8b", gzip),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2),
    "xz": (rb"\xfd7zXZ\x00", lzma),
}
_OLD_EXCEL = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_WORKBOOK_PARTS = ("xl/workbook.xml", "xl/workbook.bin", "content.xml")
_WORKBOOKS = (".xlsx", ".xls", ".ods")
_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^./]|(readme|licen[cs]e)[^/]*$)", re.I)


def load(path: str) -> bytes:
    try:
        if path == "-":
            if not hasattr(sys.stdin, "buffer"):
                raise InputError("is not available here")
            return _read_all(sys.stdin.buffer)
        if "\0" in path:
            raise InputError("is not a file name")
        with open(path, "rb") as file:
            size = file.seek(0, io.SEEK_END) if file.seekable() else 0
            if not size:  # A pipe or a device.
                return _read_all(file)
            limits.check_count(size, limits.MAX_BYTES, "bytes")
            file.seek(0)
            return file.read(size)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None


def unpack(source: Source) -> list[str]:
    """Replace the source's data and name by those within. Return the archive members taken."""
    members: list[str] = []
    for _ in range(limits.MAX_LAYERS + 1):
        if _decompress(source):
            continue
        if source.data.startswith(_OLD_EXCEL):
            from bwbb.formats import workbook

            workbook.take_sheet(source)
        elif not (_take_from_zip(source) or _take_from_tar(source)):
            return members
        members.append(source.name)
    raise InputError(f"is packed more than {limits.MAX_LAYERS} layers deep")


def _read_all(file: Any) -> bytes:
    whole, repeated = io.BytesIO(), 0
    while piece := file.read(2**20):
        if whole.tell() + len(piece) > limits.MAX_BYTES:
            raise InputError(f"holds more than the limit of {limits.MAX_BYTES:,} bytes")
        period = piece.find(piece[:4096], 1, 8192)
        repeated = repeated + len(piece) if period > 0 and piece.startswith(piece[period:]) else 0
        if repeated > limits.MAX_REPEATED_BYTES:
            raise InputError(
                f"repeats {quoted(piece[:period].decode('latin-1'))} for more than the limit of "
                f"{limits.MAX_REPEATED_BYTES:,} bytes"
            )
        whole.write(piece)
    return whole.getvalue()


def _decompress(source: Source) -> bool:
    for kind, (magic, module) in _COMPRESSIONS.items():
        if re.match(magic, source.data):
            with library_errors(kind), module.open(io.BytesIO(source.data)) as file:
                source.data = _read_all(file)
            source.name = re.sub(r"\.(gz|bz2|xz)$", "", source.name, flags=re.I)
            return True
    return False


def _take_from_zip(source: Source) -> bool:
    if not source.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return False
    with library_errors("zip"), zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        sizes = {item.filename: item.file_size for item in archive.infolist() if not item.is_dir()}
        if any(part in sizes for part in _WORKBOOK_PARTS):
            from bwbb.formats import workbook

            workbook.check_extent(archive)
            workbook.take_sheet(source)
            return True
        if sizes and all(name.endswith(".npy") for name in sizes):  # NumPy opens these itself.
            limits.check_count(sum(sizes.values()), limits.MAX_BYTES, "bytes")
            return False
        _take(source, sizes, archive.open)
    return True


def _take_from_tar(source: Source) -> bool:
    if source.data[257:263] not in (b"ustar\0", b"ustar ") or b"\0" not in source.data[:257]:
        return False
    import tarfile

    with library_errors("tar"), tarfile.open(None, "r:", io.BytesIO(source.data)) as archive:
        _take(
            source, {item.name: item.size for item in archive if item.isfile()}, archive.extractfile
        )
    return True


def _take(source: Source, sizes: dict[str, int], open_member: Callable[[str], Any]) -> None:
    names = [name for name in sizes if not _CLUTTER.search(name)]
    # The collection's archives hold name/name.mtx, beside name_b.mtx and the like.
    own_name = PurePosixPath(source.name).name.partition(".")[0]
    known = [name for name in names if format_by_name(name) or name.lower().endswith(_WORKBOOKS)]
    # Beside a graph, JSON is rather its description.
    likely = [name for name in known if format_by_name(name) != "node-link"] or names
    paths = {name: PurePosixPath(name) for name in likely}
    main = [name for name, path in paths.items() if path.stem in (own_name, path.parent.name)]
    chosen = choose_member(source, list(sizes), main or likely, "file")
    limits.check_count(sizes[chosen], limits.MAX_BYTES, "bytes")
    with open_member(chosen) as file:
        source.name, source.data = chosen, _read_all(file)
