"""Writes each node's old and new number as CSV."""

import csv
import io

from bwbb.formats.meshes.model import Model
from bwbb.graphs.graph import Integers
from bwbb.system.atomic import PathLike, replacing
from bwbb.system.text import as_text


def write_node_map(path: PathLike, model: Model, order: Integers) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        map(as_text, row) for row in model.node_map(order)
    )
    with replacing(path) as file:
        file.write(text.getvalue().encode())
