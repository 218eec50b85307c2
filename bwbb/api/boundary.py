"""What every public function does at the boundary between Python and bwbb."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import ParamSpec, TypeVar

from bwbb.errors import InputError

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_KEYWORDS = (
    "accuracy|blocks|cache|certificate|columns|constraints|delimiter|distances|drop-zeros|encoding|"
    "export|format|gap|iterations|member|memory-limit|mesh|method|model|node-map|objective|parameter|"
    "prune|r|scheduler|sdp-solver|seed|separate|signs|sizes|threads|threshold|time-limit|work-limit|"
    "check|shuffle|triangles|verbose"
)
_BEFORE, _AFTER = r"(?<![^\s(])--", r"(?![\w/-]|\.\w)"
_SWITCHES = {"header": "header=True", "no-header": "header=False", "no-check": "check=False"}
_FORMAT_NAMES = "table|elements|triplets|edge-list|adjacency-list|matrix-market"
_speaks_of_flags = ContextVar("speaks_of_flags", default=False)


@contextmanager
def speaking_of_flags() -> Iterator[None]:
    """The command line calls the public functions too, and wants their errors as they are."""
    token = _speaks_of_flags.set(True)
    try:
        yield
    finally:
        _speaks_of_flags.reset(token)


def public(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Errors are written with the command's flags. A caller in Python gets the keywords instead."""

    @wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        try:
            return function(*arguments, **keywords)
        except InputError as error:
            if not _speaks_of_flags.get():
                error.args = (with_keywords(str(error)),)
            raise

    return call


def with_keywords(message: str) -> str:
    rules: list[tuple[str, Callable[[re.Match[str]], str]]] = [
        (f"({'|'.join(_SWITCHES)})", lambda match: _SWITCHES[match[1]]),
        (f"(format) ({_FORMAT_NAMES})", _as_text),
        (r"(sdp-solver) (admm|mosek)", _as_text),
        (r"(columns) (\d+(?:,\d+)+)", _as_text),
        (r"threshold (\d+)", lambda match: f"threshold={match[1]}"),
        (f"({_KEYWORDS})", lambda match: f"`{match[1].replace('-', '_')}`"),
    ]
    for pattern, replacement in rules:
        message = re.sub(_BEFORE + pattern + _AFTER, replacement, message)
    return message


def _as_text(match: re.Match[str]) -> str:
    return f'{match[1].replace("-", "_")}="{match[2]}"'
