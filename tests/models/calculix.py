"""Runs CalculiX, and compares its results on a deck and on the renumbered deck, node for node."""

import csv
import os
import re
import shutil
import subprocess
from collections import defaultdict

import numpy as np
import pytest

needs_ccx = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX's ccx is not installed")
TOLERANCE = 1e-3
"""Of the largest value in a table, as in CalculiX's own datcheck.pl."""
NOISE = 1e-5
"""A table whose values are all this far below those of its kind elsewhere holds only rounding."""
_AT_NODES = re.compile(
    r"(displacements|forces|temperatures|velocities|heat generation|static pressures|mass flows"
    r"|network pressures|total pressures|total temperatures"
    r"|pressures|electric potential)( \(.*\))? for set|.*\(slave node,"
)
_REAL = re.compile(r"[-+]?\d\.\d+(?:E[-+]\d\d|[-+]\d{3})|NaN")


def run_ccx(deck, seconds=300):
    """Whether it ran to its end, or None if it ran out of time."""
    try:
        done = subprocess.run(
            ["ccx", deck.stem],
            cwd=deck.parent,
            capture_output=True,
            timeout=seconds,
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        )
    except subprocess.TimeoutExpired:
        return None
    deck.with_suffix(".log").write_bytes(done.stdout)
    return done.returncode == 0 and b"*ERROR" not in done.stdout


def read_node_map(path):
    return {int(row["old"]): int(row["new"]) for row in csv.DictReader(path.read_text().split())}


def differences(old_deck, new_deck, new_of_old):
    """The titles of the tables that differ, and how many tables were compared."""
    old = _tables(old_deck, {number: number for number in new_of_old})
    new = _tables(new_deck, {new: old for old, new in new_of_old.items()})
    if [title for title, *_ in old] != [title for title, *_ in new]:
        return ["the list of tables"], 0
    largest = defaultdict(float)
    for title, _, values, _ in old:
        largest[title.split()[0]] = max(largest[title.split()[0]], _size(values))
    differing = [
        title
        for (title, keys, values, freedom), (_, new_keys, new_values, _) in zip(
            old, new, strict=True
        )
        if freedom != "any"
        and not (
            keys == new_keys and _agree(values, new_values, freedom, largest[title.split()[0]])
        )
    ]
    return differing, len(old)


def _size(values):
    return np.nanmax(np.abs(values), initial=0)


def _agree(old, new, freedom, largest):
    if old.shape != new.shape:
        return False
    allowed = max(TOLERANCE * _size(old), NOISE * largest, 1e-9)
    signs = (1, -1) if freedom == "sign" else (1,)
    return any(np.allclose(old, sign * new, 0, allowed, equal_nan=True) for sign in signs)


def _tables(deck, old_number):
    """Each has a title, the keys of its rows, their values, and the freedom that these have."""
    printed, filed = deck.with_suffix(".dat"), deck.with_suffix(".frd")
    found = list(_printed(printed.read_text(), old_number)) if printed.exists() else []
    if filed.exists():
        found += _filed(filed.read_text(errors="replace"), old_number)
    eigenvalues = {mode: value for _, _, (mode, value) in found if mode}
    if any(title == "DISPI" for title, *_ in found):  # A complex mode stands for a repeated pair.
        eigenvalues |= {(*mode, "twin"): value for mode, value in eigenvalues.items()}
    return [
        (title, *_sorted(rows), _freedom(title, mode, value, eigenvalues))
        for title, rows, (mode, value) in found
    ]


def _freedom(title, mode, value, eigenvalues):
    """A mode has no sign of its own, and the modes of a repeated eigenvalue no direction."""
    if re.match(r"PARTICIPATIONFACTORS|EFFECTIVEMODALMASS", title.replace(" ", "")):
        return "any"  # A row for each mode, whose own tables are compared.
    if not mode:
        return None
    scale = max(map(abs, eigenvalues.values()))
    others = [other for key, other in eigenvalues.items() if key != mode and key[0] == mode[0]]
    is_repeated = any(abs(other - value) <= 1e-3 * abs(value) + 1e-6 * scale for other in others)
    return "any" if is_repeated else "sign"


def _sorted(rows):
    rows = sorted(rows)  # Added nodes may coincide, and are then told apart by their values.
    return [key for key, _ in rows], np.array([value for _, values in rows for value in values])


def _reals(text):
    return [float(re.sub(r"(?<=\d)(?=[-+])", "E", each)) for each in _REAL.findall(text)]


def _printed(text, old_number):
    """The tables of a .dat file."""
    tables, mode, spectrum, spectra = [], (None, 0), {}, 0
    for line in filter(str.strip, text.splitlines()):
        words = " ".join(line.split())
        if (
            not re.fullmatch(r"(TOTAL|[-+.\dE ]|NaN|[A-Z]$|_shell_\d+|[A-Z]\w*$)+", words)
            or words.isalpha()
        ):
            if number := re.fullmatch(r"E I G E N V A L U E N U M B E R (\d+)", words):
                mode = ("dat", spectra, number[1]), spectrum.get(int(number[1]), 0)
            elif re.match(r"E I G E N V A L U E O U|B U C K L I N G F", words):
                spectra, spectrum, mode = spectra + 1, {}, (None, 0)
            elif words.startswith(("S T E P", "INCREMENT")):
                mode = None, 0
            if not (tables and not tables[-1][1]):
                tables.append([words, [], mode])
            elif "for set" in words:
                tables[-1] = [words, [], mode]
            continue
        title, rows, _ = tables[-1]
        numbers = [int(word) for word in words.split() if word.isdigit()]
        if re.match(r"E I G E N V A L U E O U|B U C K L I N G F", title) and numbers:
            spectrum[numbers[-1]] = _reals(words)[0]
        if _AT_NODES.match(title) and numbers:
            if numbers[0] not in old_number:  # A range in a set has passed over a gap.
                continue
            numbers[0] = old_number[numbers[0]]
        rows.append((numbers, _reals(words)))
    return [
        (_REAL.sub(lambda time: f"{_reals(time[0])[0]:.3g}", title), *rest)
        for title, *rest in tables
    ]


def _filed(text, old_number):
    """The tables of a .frd file. The nodes that CalculiX adds are known by their coordinates."""
    places, tables, rows, mode = {}, [], None, (None, 0)
    for line in text.splitlines():
        if line.startswith("    2C"):
            rows = coordinates = []
        elif line.startswith("  100C"):
            is_mode = line[56:58].strip() in ("2", "4")  # Of vibration, or of buckling.
            mode = (("frd", line[6:12]), float(line[12:24])) if is_mode else (None, 0)
        elif line.startswith(" -4"):
            places = places or {key[0]: values for key, values in coordinates}
            tables.append((line.split()[1], rows := [], mode))
        elif line.startswith(" -1") and rows is not None:
            node = int(line[3:13])
            key = (
                [node]
                if not tables
                else [
                    old_number.get(node, 0),
                    *([] if node in old_number else places.get(node, ())),
                ]
            )
            rows.append((key, _reals(line[13:])))
        elif line.startswith(" -3"):
            rows = None
    return tables
