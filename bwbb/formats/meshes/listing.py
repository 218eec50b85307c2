"""The lines of a deck with those of its included files, byte for byte, and where each came from."""

from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bwbb.errors import InputError
from bwbb.formats.source import Source, quoted
from bwbb.formats.unpack import load

MAX_INCLUDES = 10_000


class Listing:
    def __init__(self, source: Source) -> None:
        self.lines: list[bytes] = []
        self.included: list[Path] = []
        first_line = b"".join(text_of(source)[:10_000].splitlines(keepends=True)[:1])
        self.newline = first_line[len(first_line.rstrip(b"\r\n")) :] or b"\n"
        self._folder, self._encoding = source.folder, source.encoding
        self._reading: list[Path] = []
        self._origins: list[tuple[int, str, int]] = [(0, "", 1)]
        """Where each run of lines starts here, and its file's name and line number."""

    def error(self, line: int, cause: str) -> InputError:
        name, number = self._origin_of(line)
        return InputError(f"line {number}{f' of {name}' if name else ''}: {cause}")

    def text(self, line: int) -> str:
        return quoted(self.lines[line].decode(errors="replace").strip())

    @contextmanager
    def including(self, name: str) -> Iterator[list[bytes]]:
        """Gives the lines of the file that the latest line names, for the caller to add."""
        line = len(self.lines) - 1
        outer, number = self._origin_of(line)
        path = self._find(name, line)
        try:
            data = text_of(Source(name, load(str(path)), self._encoding))
        except InputError as error:
            raise self.error(line, f"{quoted(name)} {error}") from None
        self._end_last_line()
        self.included.append(path)
        self._reading.append(path)
        self._origins.append((len(self.lines), name, 1))
        yield data.splitlines(keepends=True)
        self._end_last_line()
        self._reading.pop()
        self._origins.append((len(self.lines), outer, number + 1))

    def _find(self, name: str, line: int) -> Path:
        """Solvers look in the folder of the job. Some also look beside the including file."""
        if self._folder is None:
            raise self.error(line, f"includes {quoted(name)}, so the deck must be a file on disk")
        folders = [self._folder, *(path.parent for path in self._reading[-1:])]
        places = (folder / spelt for spelt in (name, name.replace("\\", "/")) for folder in folders)
        path = next((place.resolve() for place in places if _is_file(place)), None)
        if path is None:
            raise self.error(line, f"includes {quoted(name)}, and there is no such file")
        if path in self._reading or len(self._reading) > 50 or len(self.included) > MAX_INCLUDES:
            raise self.error(line, f"includes {quoted(name)} without end")
        return path

    def _origin_of(self, line: int) -> tuple[str, int]:
        run = bisect_right(self._origins, line, key=lambda origin: origin[0]) - 1
        start, name, number = self._origins[run]
        return name, number + line - start

    def _end_last_line(self) -> None:
        if not self.lines[-1].endswith((b"\n", b"\r")):
            self.lines[-1] += self.newline


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # The name is too long, or a folder may not be read.
        return False


def text_of(source: Source) -> bytes:
    """A deck is text. With a zero byte it is UTF-16, or else damaged, which `text` will say."""
    return source.text if b"\0" in source.data else source.original
