"""Finds the bandwidth of a graph or sparse matrix, and proves it."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from bwbb import releases as _releases

__version__ = _releases.VERSION
__all__ = [
    "BoundResult",
    "Decision",
    "Info",
    "Input",
    "InputError",
    "Progress",
    "RelaxResult",
    "Result",
    "Stats",
    "Verdict",
    "band",
    "bandwidth",
    "bound",
    "decide",
    "generate",
    "info",
    "read",
    "relax",
    "reorder",
    "solve",
    "verify",
]

if TYPE_CHECKING:
    from bwbb.api.banding import band, bandwidth
    from bwbb.api.graphs import generate, info, read, verify
    from bwbb.api.relaxing import bound, relax
    from bwbb.api.solving import decide, reorder, solve
    from bwbb.checker.verdict import Verdict
    from bwbb.errors import InputError
    from bwbb.formats import Input
    from bwbb.results import Decision, Info, Progress, Result, Stats
    from bwbb.sdp.drivers.bound import BoundResult
    from bwbb.sdp.drivers.relax import RelaxResult
else:
    # Names load on first use, so that `bwbb --help` and the checker need not import the rest.
    _HOMES = {
        "api.banding": ("band", "bandwidth"),
        "api.graphs": ("generate", "info", "read", "verify"),
        "api.relaxing": ("bound", "relax"),
        "api.solving": ("decide", "reorder", "solve"),
        "checker.verdict": ("Verdict",),
        "errors": ("InputError",),
        "formats": ("Input",),
        "results": ("Decision", "Info", "Progress", "Result", "Stats"),
        "sdp.drivers.bound": ("BoundResult",),
        "sdp.drivers.relax": ("RelaxResult",),
    }

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(_import_module(f"bwbb.{home}"), name)
        raise AttributeError(f"module 'bwbb' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
