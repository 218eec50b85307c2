"""Limits on input. Each is checked before memory is taken on a file's word."""

from bwbb.errors import InputError

MAX_VERTICES = 50_000_000
MAX_GRAPH6_VERTICES = 1_000_000  # NetworkX decodes these, at 250 bytes a vertex.
MAX_ENTRIES = 200_000_000
MAX_BYTES = 2**31
MAX_REPEATED_BYTES = 2**25  # Of one short pattern, in what is unpacked or piped.
MAX_CELLS = 50_000_000  # In the rectangle round the cells of a sheet.
MAX_LAYERS = 4  # Of compression and archives, one inside another.
MAX_DEPTH = 100  # Of brackets in GML, and of elements in GraphML.


def check_count(count: int, most: int, things: str) -> None:
    if count < 0:
        raise InputError(f"the number of {things} is negative: {count}")
    if count > most:
        raise InputError(f"{count:,} {things} are over the limit of {most:,}")


def check_size(vertices: int, entries: int = 0) -> None:
    check_count(vertices, MAX_VERTICES, "vertices")
    check_count(entries, MAX_ENTRIES, "entries")


def check_shape(shape: tuple[int, ...], entries: int = 0) -> None:
    if len(shape) != 2:
        raise InputError(f"expected a square matrix, found an array of shape {shape}")
    if shape[0] != shape[1]:
        raise InputError(f"the matrix is {shape[0]} x {shape[1]}; bandwidth needs a square one")
    check_size(shape[0], entries)
