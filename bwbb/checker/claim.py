"""What a certificate claims about a graph. Reading it checks all but the lower bound."""

from dataclasses import dataclass

from bwbb.checker.archive import Archive
from bwbb.checker.rejection import Record, Rejection, increasing, integer, integers, record
from bwbb.graphs.graph import Graph
from bwbb.model.certificate import CLAIM, FORMAT, VERSION, identity


@dataclass(frozen=True)
class Claim:
    """`witness` speaks of `subgraph`, and is yet to be shown to prove `lower`."""

    lower: int
    upper: int
    witness: Record
    subgraph: Graph

    @classmethod
    def about(cls, graph: Graph, lower: int, upper: int, witness: object) -> "Claim":
        witness = record(witness, '"witness"')
        if witness.get("subgraph") is not None:
            graph = graph.subgraph(increasing(witness, "subgraph", 0, graph.vertices - 1))
        return cls(lower, upper, witness, graph)


def read_claim(graph: Graph, archive: Archive) -> Claim:
    fields = record(archive.read_json(CLAIM, 2**24 + 64 * graph.vertices), CLAIM)
    if fields.get("format") != FORMAT:
        raise Rejection("the file is not a bwbb certificate")
    version = integer(fields, "version", 1, 2**31)
    if version > VERSION:
        raise Rejection(f"the certificate has version {version}, which needs a newer bwbb")
    stated = record(fields.get("graph"), '"graph"')
    for key, value in identity(graph).items():
        if type(stated.get(key)) is not type(value) or stated[key] != value:
            raise Rejection("the certificate is for another graph")

    final = graph.vertices - 1
    order = integers(fields, "order", 0, final)
    if not graph.is_order(order):
        raise Rejection("the order does not list every vertex exactly once")
    upper = integer(fields, "upper", 0, max(final, 0))
    if (bandwidth := graph.bandwidth(order)) != upper:
        raise Rejection(f"the order has bandwidth {bandwidth}, not {upper}")
    claim = Claim.about(graph, integer(fields, "lower", 0, upper), upper, fields.get("witness"))
    archive.test_checksums()
    return claim
