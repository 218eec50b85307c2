"""A file's bytes, and the one place where they become lines of text."""

import codecs
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from itertools import islice, takewhile
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from bwbb.errors import InputError, NeedsOptionError
from bwbb.formats.content import counted

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Five bytes have no meaning in this code page. Escapes keep labels with them distinct.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "backslashreplace") for byte in range(128, 256)
}
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}?encoding\s*=\s*[\"']([\w.-]+)")


class Line(NamedTuple):
    """A line without its end. `start` and `end` are offsets into the source's text."""

    number: int
    text: str
    start: int
    end: int

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.number}: {cause}")

    def unexpected(self, expected: str) -> InputError:
        return self.error(f"expected {expected}, found {quoted(self.text.strip())}")


@dataclass
class Source:
    """An unpacked file with the user's options. Readers add to `notes`."""

    name: str
    data: bytes
    encoding: str | None = None
    header: bool | None = None
    delimiter: str | None = None
    member: str | None = None
    columns: tuple[str, ...] = ()
    weighted: bool = False
    """Whether the weights of edges are needed."""
    drop_zeros: bool = False
    is_sheet: bool = False
    folder: Path | None = None
    """Where the files lie that it includes. None for standard input, and within an archive."""
    notes: list[str] = field(default_factory=list)
    _long_runs: dict[tuple[int, str], tuple[int, int]] = field(default_factory=dict)

    @cached_property
    def text(self) -> bytes:
        """The data as UTF-8 with no byte-order mark, and with lines that end in LF."""
        text = self._as_utf8().removeprefix(codecs.BOM_UTF8)
        if b"\0" in text:
            line = text.count(b"\n", 0, text.index(b"\0")) + 1
            raise InputError(f"line {line}: has a zero byte; the file is damaged, or not text")
        if b"\r" in text:  # CR CR LF is CRLF written through a text-mode file on Windows.
            text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return text.removesuffix(b"\x1a")  # DOS marks the end of a file so.

    @cached_property
    def original(self) -> bytes:
        """The data for a writer that keeps its encoding and line ends, where solvers read those."""
        if self.is_text and (b"\0" in self.data or b"\n" not in self.data):
            return self.text
        return self.data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")

    @cached_property
    def is_text(self) -> bool:
        """Whether a format that may be binary is text here."""
        marked = self.encoding or self.data.startswith(tuple(mark for mark, _ in _MARKS))
        return bool(marked) or b"\0" not in self.data

    def lines(
        self, comments: str = "", *, after: Line | None = None, blank: bool = False
    ) -> Iterator[Line]:
        """The lines that start with none of the characters `comments`, blank ones on request."""
        start, number = (after.end, after.number) if after else (0, 0)
        stream = io.BytesIO(self.text)
        stream.seek(start)
        for raw in stream:
            number += 1
            text, end = raw.decode().removesuffix("\n"), start + len(raw)
            first = text.lstrip()[:1]
            if first not in comments if first else blank:
                yield Line(number, text, start, end)
            elif not blank:
                end, count = self._skipped_from(end, comments)
                number += count
                stream.seek(end)
            start = end

    def _skipped_from(self, start: int, comments: str) -> tuple[int, int]:
        """The end of a run of blank lines and comments, and their number. Many passes cross it."""
        if known := self._long_runs.get((start, comments)):
            return known
        comment = rf"|[ \t]*[{re.escape(comments)}].*\n" if comments else ""
        run = re.compile(rf"(?:\s*\n{comment})*+".encode()).match(self.text, start)
        end = run.end() if run else start
        found = end, self.text.count(b"\n", start, end)
        if end - start > 10_000:
            self._long_runs[start, comments] = found
        return found

    def first_line_of_numbers(self, comments: str) -> Line:
        """The first line that holds only whole numbers, below a title of a few lines at most."""
        for line in islice(self.lines(comments), 5):
            if re.fullmatch(r"[\d\s]+([#%].*)?", line.text):
                return line
        raise InputError("does not start with a line of numbers that gives the size")

    def skip_title(self, first: Line, comments: str = "#%") -> None:
        """Note the lines above `first` that were not marked as comments."""
        above = takewhile(lambda line: line.number < first.number, self.lines(comments))
        if title := [line.text.strip() for line in above]:
            lines = counted(len(title), "line")
            self.notes.append(f"Skipped {lines} above the data, starting {quoted(title[0])}.")

    def _as_utf8(self) -> bytes:
        encoding = self.encoding or self._marked_encoding()
        if encoding is None and self.data.isascii():
            return self.data
        try:
            return self.data.decode(encoding or "utf-8").encode()
        except LookupError:
            raise NeedsOptionError(
                f"the encoding {encoding!r} is unknown; use --encoding"
            ) from None
        except UnicodeError as error:
            line = self.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            if encoding:
                raise NeedsOptionError(
                    f"line {line}: is not {encoding} text; use --encoding"
                ) from None
        self.notes.append(
            f"Line {line} is not UTF-8, so assumed Windows-1252; --encoding names another."
        )
        # Byte by byte, so that one stray byte does not garble the UTF-8 around it.
        return self.data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252).encode()

    def _marked_encoding(self) -> str | None:
        for mark, encoding in _MARKS:
            if self.data.startswith(mark):
                return encoding
        if declared := _DECLARED.match(self.data):
            encoding = declared[1].decode()
            # A declaration that reads as ASCII is not in UTF-16, whatever it says.
            return None if encoding.lower().startswith("utf") else encoding
        # Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
        even, odd = self.data[0:400:2].count(0), self.data[1:400:2].count(0)
        if max(even, odd) > min(len(self.data), 400) // 8 and min(even, odd) * 8 < max(even, odd):
            return "utf-16-le" if odd > even else "utf-16-be"
        return None


def quoted(text: str) -> str:
    """Users' text, made short and printable for a message."""
    return repr(text if len(text) <= 50 else text[:47] + "...")


def choose_member(source: Source, names: list[str], likely: list[str], thing: str) -> str:
    """The file or variable that the user named, or else the only likely one."""
    if source.member is not None:
        wanted, source.member = source.member, None  # It is not meant for an inner layer too.
        likely = [name for name in names if name == wanted] or [
            name for name in names if name.endswith(f"/{wanted}")
        ]
        if not likely:
            raise InputError(f"holds no {thing} {wanted!r}, only {listed(names)}")
    if not likely:
        raise InputError(f"holds no {thing} with a graph")
    if len(likely) > 1:
        raise NeedsOptionError(f"holds {listed(likely)}; choose one with --member")
    if len(names) > 1:
        others = counted(len(names) - 1, f"other {thing}")
        source.notes.append(f"Read {likely[0]!r} and ignored {others}; --member picks another.")
    return likely[0]


def listed(names: list[str]) -> str:
    return ", ".join(map(quoted, names[:5])) + (", ..." if names[5:] else "")


def import_extra(module: str, kind: str) -> ModuleType:
    try:
        with warnings.catch_warnings(action="ignore"):  # Of the library's own deprecated calls.
            return import_module(module)
    except ImportError:
        raise missing_extra(module, kind) from None


def missing_extra(module: str, kind: str) -> InputError:
    library = module.partition(".")[0].replace("_", "-")
    return InputError(f'{kind} needs {library}: pip install ".[files]" in a clone')


@contextmanager
def library_errors(kind: str) -> Iterator[None]:
    """Libraries raise exceptions of every type on damaged data. Make each an InputError."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"cannot be read as {kind}: {cause}") from None
