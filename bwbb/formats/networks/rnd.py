"""The .mtx.rnd files of the bandwidth literature: a title, "n n m", then the edges."""

from bwbb.formats.content import Edges
from bwbb.formats.limits import check_shape
from bwbb.formats.numbers import Table, check_announced, integer, integers
from bwbb.formats.source import Source

_COMMENTS = "%#"


def read(source: Source) -> Edges:
    header = source.first_line_of_numbers(_COMMENTS)
    numbers = integers(header)
    if len(numbers) != 3:
        raise header.unexpected("'VERTICES VERTICES EDGES'")
    height, vertices, edges = numbers
    check_shape((height, vertices), edges)
    table = Table(source, header, [integer, integer], _COMMENTS)
    check_announced(edges, len(table), "edges")
    return Edges(vertices, *table.vertices(vertices))
