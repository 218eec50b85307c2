"""bwbb generate"""

from typing import Annotated

from typer import Argument, Option

import bwbb
from bwbb.cli import files
from bwbb.cli.flags import Json
from bwbb.display import console, report


def _complete(incomplete: str) -> list[str]:
    from bwbb.graphs.families import FAMILIES

    return [name for name in FAMILIES if name.startswith(incomplete)]


def generate(
    family: Annotated[
        str, Argument(metavar="FAMILY", autocompletion=_complete, help="One of those below.")
    ],
    arguments: Annotated[
        list[int] | None, Argument(metavar="ARGS...", help="Its whole numbers.")
    ] = None,
    output: Annotated[
        str, Option("--output", "-o", metavar="PATH", help="The file, or - for standard output.")
    ] = "-",
    shuffle: Annotated[
        int | None, Option("--shuffle", metavar="SEED", help="Renumber the vertices at random.")
    ] = None,
    json: Json = False,
) -> int:
    """Write a graph of a known family, as Matrix Market."""
    from bwbb.formats import write_graph
    from bwbb.system.atomic import check_outputs

    piped = files.takes_standard_output([output], json)
    check_outputs([output])
    input = bwbb.generate(family, *arguments or [], shuffle=shuffle)
    graph = input.graph
    write_graph(output, graph, f"bwbb generate {input.name}")
    if json:
        console.write_json({"file": output, "vertices": graph.vertices, "edges": graph.edges})
    elif not piped:
        console.write(f"{output}: {report.size(graph)}")
    return 0
