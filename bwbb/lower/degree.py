"""Half the largest degree: a vertex has room for K neighbours on each side."""

from bwbb.graphs.graph import Graph
from bwbb.lower.witnessed import LowerBound


def degree_bound(graph: Graph) -> LowerBound:
    vertex = int(graph.degrees.argmax())
    degree, witness = len(graph.adjacent(vertex)), {"kind": "degree", "vertex": vertex}
    return LowerBound((degree + 1) // 2, f"a vertex of degree {degree}", witness)
