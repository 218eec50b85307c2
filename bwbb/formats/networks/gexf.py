"""Gephi's GEXF, through NetworkX."""

import io
from xml.etree import ElementTree

from bwbb.errors import InputError
from bwbb.formats.content import Edges
from bwbb.formats.objects import from_networkx
from bwbb.formats.source import Source, library_errors

_NAMESPACE = "http://www.gexf.net/1.2draft"
_KEPT = {"gexf": (), "graph": (), "nodes": (), "edges": (), "node": ("id",)} | {
    "edge": ("source", "target", "weight")
}


def read(source: Source) -> Edges:
    import networkx as nx

    if b"<!ENTITY" in source.text:
        raise InputError("declares an XML entity, which could expand without limit")
    with library_errors("GEXF"):
        root = ElementTree.fromstring(source.text.decode().lstrip())
        directed = any(item.get("defaultedgetype") == "directed" for item in root)
        _keep_structure(root)
        if ids := [node.get("id") for node in root.iter(f"{{{_NAMESPACE}}}node")]:
            declared = set(ids)
            if None in declared or len(declared) < len(ids):
                raise InputError("a node has no id, or the id of another")
        network = nx.read_gexf(io.BytesIO(ElementTree.tostring(root)))
    if strays := set(network).difference(ids):
        raise InputError(f"an edge ends at {min(map(repr, strays))}, which is not the id of a node")
    if directed:
        source.notes.append("Ignored the directions of edges.")
    return from_networkx(network, source.weighted)


def _keep_structure(element: ElementTree.Element) -> None:
    """NetworkX refuses other versions, mixed directions, and attributes of the wrong type."""
    tag = element.tag.rpartition("}")[2]
    element.tag = f"{{{_NAMESPACE}}}{tag}"
    element.attrib = {
        key: element.attrib[key] for key in _KEPT.get(tag, ()) if key in element.attrib
    }
    element[:] = [child for child in element if child.tag.rpartition("}")[2] in _KEPT]
    for child in element:
        _keep_structure(child)
