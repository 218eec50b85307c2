"""The public functions and types, which `bwbb` hands on."""

from bwbb.api.graphs import generate, info, read, verify
from bwbb.api.solving import decide, reorder, solve
from bwbb.checker.verify import Verdict
from bwbb.errors import InputError
from bwbb.formats import Input
from bwbb.results import Decision, Info, Progress, Result, Stats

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
