"""The files of machine code. Each starts with a checksum of its name and its code."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from bwbb.errors import InputError
from bwbb.system.atomic import replacing

PREBUILT = Path(__file__).with_name("prebuilt")
"""What a wheel brings. A clone has no such folder."""
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def read(name: str) -> bytes | None:
    """The code, or None if every copy is missing, cut short or damaged."""
    for folder in _folders(PREBUILT):
        with suppress(OSError):
            content = (folder / name).read_bytes()
            if content == sealed(name, code := content[_CHECKSUM_BYTES:]):
                return code
    return None


def write(name: str, code: bytes) -> bool:
    """Keep the code in the first folder that takes it, and say whether one did."""
    for folder in _folders():
        with suppress(OSError, InputError):
            folder.mkdir(parents=True, exist_ok=True)
            with replacing(folder / name) as file:
                file.write(sealed(name, code))
            return True
    return False


def sealed(name: str, code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + code).digest() + code


def _folders(*first: Path) -> Iterator[Path]:
    yield from first
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "bwbb")
        return
    yield Path(__file__).with_name("__pycache__")
    from platformdirs import user_cache_path

    yield user_cache_path("bwbb", appauthor=False) / "kernels"
