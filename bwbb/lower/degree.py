"""Half the largest degree: a vertex has room for K neighbours on each side."""

from bwbb.checker.bounds import proven_by_degree
from bwbb.graph import Graph
from bwbb.lower.bound import LowerBound


def degree_bound(graph: Graph) -> LowerBound:
    vertex = int(graph.degrees.argmax())
    witness = {"kind": "degree", "vertex": vertex}
    reason = f"a vertex of degree {len(graph.adjacent(vertex))}"
    return LowerBound(proven_by_degree(graph, witness), reason, witness)
