"""bwbb info"""

from dataclasses import asdict

import bwbb
from bwbb.cli.flags import File, Json
from bwbb.cli.reader import Reader
from bwbb.display import console


def info(file: File, *, json: Json = False, reader: Reader) -> int:
    """Say what was read, and what was dropped or assumed."""
    found = bwbb.info(file, **reader.keywords)
    if json:
        console.write_json(asdict(found))
        return 0
    facts = {
        "format": found.format,
        "vertices": f"{found.vertices:,}",
        "edges": f"{found.edges:,}",
        "components": f"{found.components:,}",
        "largest degree": f"{found.largest_degree:,}",
        "given bandwidth": found.given_bandwidth,
        "digest": found.digest[:12],
    }
    console.write(*(f"{name:17}{value}" for name, value in facts.items()), *found.notes)
    return 0
