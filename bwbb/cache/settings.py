"""Where the cache lies and how large it may grow."""

import os
import re
from fractions import Fraction
from pathlib import Path

from bwbb.errors import InputError

_SIZE = re.compile(r"(\d{1,20}(?:\.\d{1,20})?) *(?:([kmgt])(i?))?b?", re.IGNORECASE | re.ASCII)


def default_path() -> Path:
    if chosen := os.environ.get("BWBB_CACHE"):
        return Path(os.path.expanduser(chosen))
    from platformdirs import user_cache_path

    return user_cache_path("bwbb", appauthor=False) / "cache.sqlite"


def size_limit() -> int:
    return parse_size(os.environ.get("BWBB_CACHE_LIMIT") or "1GB", "BWBB_CACHE_LIMIT")


def parse_size(text: str, source: str) -> int:
    """The bytes in "500MB" or "1.5 GiB". `source` is the option or variable that gave them."""
    match = _SIZE.fullmatch(text.strip())
    if not match:
        raise InputError(f"{source}: {text!r} is not a size such as 500MB or 2GB")
    number, prefix, binary = match.groups()
    power = "kmgt".index(prefix.lower()) + 1 if prefix else 0
    return int(Fraction(number) * (1024 if binary else 1000) ** power)
