"""What people and programs write in the cells of a matrix."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bwbb.formats.delimited.cells import with_point
from bwbb.formats.numbers import integer_array, real_or_none

_EDGE = "true t yes y x * wahr vrai verdadero ja \u00d7 ✓ ✔ ✗ ✘ • ● ■"
_NO_EDGE = "false f no n - . falsch faux falso nein \u2013 \u2014 ·"
MISSING = frozenset(["na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none", "missing"])
_MARKS = dict.fromkeys(_EDGE.split(), 1) | dict.fromkeys(["", *_NO_EDGE.split(), *MISSING], 0)
_INTEGER = re.compile(r"[+-]?[0-9]{1,4000}")
_OCTAVE_COMPLEX = re.compile(r"\(([^,]+),([^,]+)\)")


@lru_cache(maxsize=1024)
def entry(cell: str) -> complex | None:
    """A number, or 1 or 0 for a mark such as TRUE, x or NA. None for any other text."""
    mark = _MARKS.get(cell.casefold())
    return number(cell) if mark is None else mark


def number(cell: str) -> complex | None:
    """An integer, a real with a decimal point or comma, or a complex number."""
    cell = cell.replace("\u2212", "-")
    if _INTEGER.fullmatch(cell):
        return int(cell)
    if (value := real_or_none(with_point(cell))) is not None:
        return value
    if pair := _OCTAVE_COMPLEX.fullmatch(cell):
        real, imaginary = real_or_none(pair[1]), real_or_none(pair[2])
        return None if real is None or imaginary is None else complex(real, imaginary)
    text = with_point(cell).replace(" ", "").replace("+-", "-").strip("()")
    text, imaginary_units = re.subn(r"(?<=[\d.])(?:im|[ijIJ])$", "j", text)
    try:
        return complex(text) if imaginary_units and "_" not in text else None
    except ValueError:
        return None


def number_array(values: Sequence[Any]) -> NDArray:
    kinds = set(map(type, values))
    if kinds <= {int}:
        return integer_array(values)
    try:
        return np.array(values, dtype=complex if complex in kinds else float)
    except OverflowError:  # An integer beyond every float.
        return number_array([float(str(each)) if type(each) is int else each for each in values])
