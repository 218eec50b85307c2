"""Finds the bandwidth of a graph or sparse matrix, and proves it."""

from typing import TYPE_CHECKING

__version__ = "0.1.0"
__all__ = [
    "Decision",
    "Info",
    "Input",
    "InputError",
    "Progress",
    "Result",
    "Stats",
    "Verdict",
    "decide",
    "generate",
    "info",
    "read",
    "reorder",
    "solve",
    "verify",
]

if TYPE_CHECKING:
    from bwbb.api import (
        Decision,
        Info,
        Input,
        InputError,
        Progress,
        Result,
        Stats,
        Verdict,
        decide,
        generate,
        info,
        read,
        reorder,
        solve,
        verify,
    )
else:

    def __getattr__(name: str) -> object:
        """Load on first use, so that `bwbb --help` and the checker need not import the rest."""
        if name not in __all__:
            raise AttributeError(f"module 'bwbb' has no attribute {name!r}")
        from bwbb import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
