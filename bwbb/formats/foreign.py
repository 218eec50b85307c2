"""Kinds of file that bwbb does not read, and which could pass for an edge list with odd labels."""

import re
from pathlib import PurePath

from bwbb.errors import InputError
from bwbb.formats.source import Source

_TO_GRAPH = "convert it to an edge list or GraphML"
_TO_MATRIX = "convert it to Matrix Market"
_FETCH = "fetch the data itself"
_NUMBER = rb"[-+]?\d\.\d+e[-+]\d+"
# What it is: how it starts, the suffixes that mark it too, and the way out.
_KINDS = {
    "a PDF document": (rb"%PDF", "", "save the table as CSV"),
    "a Git LFS pointer in place of the data": (rb"version https://git-lfs", "", _FETCH),
    "an HTML page": (rb"\s*<(!doctype html|html)", "", _FETCH),
    "UCINET DL": (rb"\s*dl[\s,]+n\s*=", "", _TO_GRAPH),
    "GDF": (rb"\s*nodedef>", "", _TO_GRAPH),
    "LEDA": (rb"\s*LEDA\.GRAPH", "", _TO_GRAPH),
    "a gSpan graph": (rb"\s*t( #)? \d+.*\nv \d", "", _TO_GRAPH),
    "a Tulip graph": (rb"\s*\(tlp\s", "", _TO_GRAPH),
    "a Graphs.jl file": (rb"\s*\d+, ?\d+, ?[ud],\S*graph", "lg jlg", _TO_GRAPH),
    "an LGL adjacency list": (rb"(# \S+\n([^\s#]+\n)+){2}", "lgl", _TO_GRAPH),
    "in the Trivial Graph Format": (
        rb"\s*(\d+( +[^\d\s].*)?\n)++#\s*\n\d+ +\d+",
        "tgf",
        f"{_TO_GRAPH}, or delete the nodes above the line #",
    ),
    "Cytoscape SIF": (rb"(?!)", "sif", f"{_TO_GRAPH}, or say --columns 1,3 for one target a row"),
    "a PACE tree decomposition": (rb"(c\b.*\n|\n)*s td \d", "td", "give the graph's .gr file"),
    "a Triangle or TetGen file": (
        rb"(?!)",
        "ele node poly",
        "convert it to Gmsh, or delete the first line of the .ele and say "
        "--format elements --columns 2,3,4",
    ),
    "PETSc's text view of a matrix": (rb"\s*(Mat Object:|row 0: *\()", "", _TO_MATRIX),
    "a MATLAB script": (
        rb"(?:\s*+%.*\n)*+\s*\w+ *= *(\[|zeros\(|sparse\()",
        "",
        "run it and save the matrix as .mat, or " + _TO_MATRIX,
    ),
    "a printed SciPy matrix": (
        rb"\s*<.*sparse (array|matrix) of|(\s*\((np\.int\d+\()?\d+\)?, \S+\)\t\S+\n){2}",
        "",
        "save it with scipy.sparse.save_npz, or as Matrix Market",
    ),
    "an Abaqus matrix of node, freedom, node, freedom and value": (
        rb"(?:\s*+\*.*\n)*+( *(-?\d+, *\d\d?, *){2}" + _NUMBER + rb"\s*\n){3}",
        "",
        "write it with FORMAT=COORDINATE, or " + _TO_MATRIX,
    ),
    "a matrix of 0 and 1 without separators": (
        rb"\s*([01]{3,} *\n){3}",
        "",
        "convert it to CSV, with a comma between the digits",
    ),
    "an EPANET or SWMM network": (
        rb"\s*\[(TITLE|JUNCTIONS)\]",
        "",
        "convert its links to CSV, and name their ends with --columns",
    ),
    "an LS-DYNA deck": (rb"(\$.*\n)*\*KEYWORD", "", "convert it to Gmsh or VTK"),
}
_BINARY_KINDS = {
    "a binary PETSc matrix": ((b"\0\x12\x7b\x50", b"\0\0\0\0\0\x12\x7b\x50"), _TO_MATRIX),
    "an HDF5 file": ((b"\x89HDF",), _TO_MATRIX),
    "a Parquet table": ((b"PAR1\x15",), "convert it to CSV"),
    "a binary Octave file": ((b"Octave-1-",), "save it with -text or -v7"),
}


def refuse_binary(source: Source) -> None:
    for kind, (marks, remedy) in _BINARY_KINDS.items():
        if source.data.startswith(marks):
            raise _refusal(kind, remedy)


def refuse_foreign(source: Source) -> None:
    head, suffix = source.text[:4096], PurePath(source.name).suffix[1:].lower()
    for kind, (start, suffixes, remedy) in _KINDS.items():
        if re.match(start, head, re.I) or suffix in suffixes.split():
            raise _refusal(kind, remedy)


def _refusal(kind: str, remedy: str) -> InputError:
    return InputError(f"is {kind}, which bwbb does not read; {remedy}")
