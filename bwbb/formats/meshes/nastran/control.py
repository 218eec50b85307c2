"""Renumbers the points in the executive and case control sections, where sets select output."""

import re
from collections.abc import Callable, Iterator

from bwbb.formats.meshes.nastran.cards import Deck

# Nastran tells a command by its first four letters.
_AT_POINTS = "DISP VECT PRES VELO ACCE SPCF MPCF OLOA GPFO THER SDIS SVEC SVEL SACC GPKE NLLO"
_ELSEWHERE = "STRE ELST STRA FORC ELFO ESE EKE EDE FLUX NLST OFRE OTIM OMOD"
_WITHOUT_SETS = """
    TITL SUBT LABE ECHO MAXL LINE SUBC SUBS SYM SYMC SYMS REPC ANAL SPC MPC LOAD DLOA TEMP METH
    CMET FMET FREQ TSTE SDAM IC NLPA NLST STAT SUPO NSM DEFO AUTO RESV MEFF SEAL RIGI OUTP WEIG
    GROU PARA
"""
_SET = re.compile(rb"(\s*SET\s*(\d+)\s*=)(.*)", re.I | re.S)
_ITEM = re.compile(rb"(\d{1,18})(?:\s+THRU\s+(\d{1,18}))?", re.I)
_NAMES_POINT = re.compile(rb"(\bGRID\s*=\s*|^\s*PARAM[\s,]+GRDPNT[\s,]+)(\d{1,18})", re.I)
ENTRIES_PER_LINE = 6
"""With eight digits each, they keep within the 72 columns that Nastran reads."""


def renumber_control(
    deck: Deck, lines: list[bytes], renumbered: Callable[[int, int], list[int]]
) -> None:
    """`renumbered` gives the new numbers of the points from one number to another."""
    at_points: set[int] = set()
    elsewhere: set[int] = set()
    sets: list[tuple[re.Match[bytes], list[int]]] = []
    for text, rows in _case_control(deck):
        if definition := _SET.match(text):
            sets.append((definition, rows))
            continue
        command = re.findall(rb"[A-Za-z\d]*", text.strip())[0][:4].decode().upper()
        selected = set(map(int, re.findall(rb"=\s*(\d{1,18})\s*$", text)))
        if command in _AT_POINTS.split():
            at_points |= selected
        elif command in _ELSEWHERE.split():
            elsewhere |= selected
        elif command not in _WITHOUT_SETS.split():
            cause = "may name points, and bwbb does not know where"
            raise deck.error(rows[0], f"{deck.text(rows[0])} {cause}")
        for row in rows if command in ("WEIG", "GROU", "PARA") else ():
            lines[row] = _NAMES_POINT.sub(lambda at: _with_point(at, renumbered), lines[row])
    for definition, rows in sets:
        number, members = int(definition[2]), definition[3].strip()
        if number not in at_points or members.upper() == b"ALL":
            continue
        if number in elsewhere:
            raise deck.error(rows[0], f"SET {number} selects both points and other things")
        if _ITEM.sub(b"", members).strip(b", \t"):
            raise deck.error(rows[0], f"SET {number} is more than a list of points and ranges")
        items = _ITEM.findall(members)
        new = [new for first, last in items for new in renumbered(int(first), int(last or first))]
        if not new:
            raise deck.error(rows[0], f"SET {number} names no point that is defined")
        _write_set(deck, lines, rows, definition[1], sorted(set(new)))


def _case_control(deck: Deck) -> Iterator[tuple[bytes, list[int]]]:
    """Each command without its comments, and its lines. A comma at the end continues a set."""
    texts = {row: deck.lines[row].partition(b"$")[0].rstrip() for row in deck.control}
    start = next((row + 1 for row, text in texts.items() if text.strip().upper() == b"CEND"), 0)
    for row in range(start):
        if re.match(rb"\s*(RESTART|ALTER|DBLOCATE)\b", texts[row], re.I):
            raise deck.error(row, f"{deck.text(row)} may rely on the old numbers of points")
    rows: list[int] = []
    for row in deck.control[start:]:
        if texts[row]:
            rows.append(row)
            if not (texts[row].endswith(b",") and _SET.match(texts[rows[0]])):
                yield b" ".join(texts[row] for row in rows), rows
                rows = []
    if rows:
        raise deck.error(rows[-1], "a set ends in a comma")


def _with_point(match: re.Match[bytes], renumbered: Callable[[int, int], list[int]]) -> bytes:
    """Nastran takes the origin for a point that is not defined, as it does for 0."""
    return match[1] + b"%d" % [*renumbered(int(match[2]), int(match[2])), 0][0]


def _write_set(
    deck: Deck, lines: list[bytes], rows: list[int], head: bytes, new: list[int]
) -> None:
    for row in rows:
        _, dollar, comment = lines[row].partition(b"$")
        lines[row] = dollar + comment
    starts = range(0, len(new), ENTRIES_PER_LINE)
    listed = (
        b",".join(b"%d" % number for number in new[at : at + ENTRIES_PER_LINE]) for at in starts
    )
    body = (b"," + deck.newline + b"    ").join(listed)
    lines[rows[-1]] += head.strip() + b" " + body + deck.newline
