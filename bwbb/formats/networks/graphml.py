"""GraphML. Vertices are named by their ids, and nested graphs are flattened.

NetworkX's reader fails on attributes that do not match their declared type, and has no limits.
"""

from dataclasses import replace
from xml.parsers import expat

from bwbb.errors import InputError
from bwbb.formats import limits
from bwbb.formats.content import Edges, edges_by_name, note_further_graphs, weight_array
from bwbb.formats.source import Source


class _Collector:
    def __init__(self) -> None:
        self.open_elements: list[str] = []
        self.nodes: list[str] = []
        self.ends: list[str] = []
        self.weight_key: str | None = None
        self.weights: list[str | None] = []
        self.default_weight: str | None = None
        self.key = ""
        self.graphs = 0
        self.nested = self.directed = self.directed_by_default = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag, parents = name.rpartition(":")[2].lower(), self.open_elements
        is_structure = "data" not in parents  # Applications put any XML they like in <data>.
        if len(parents) >= limits.MAX_DEPTH:
            raise InputError(f"elements are nested more than {limits.MAX_DEPTH} deep")
        if not parents and tag != "graphml":
            raise InputError(f"is XML but not GraphML: it starts with <{name}>")
        attributes = {key.lower(): value for key, value in attributes.items()}
        if tag in ("key", "data"):
            self.key = attributes.get("id" if tag == "key" else "key", "")
            if (
                attributes.get("attr.name", "").lower() == "weight"
                and attributes.get("for") != "node"
            ):
                self.weight_key = self.key
        if tag == "graph" and len(parents) == 1:
            self.graphs += 1
            self.directed_by_default = attributes.get("edgedefault") == "directed"
        elif is_structure and self.graphs == 1:
            self._collect(tag, attributes)
        parents.append(tag)

    def text(self, text: str) -> None:
        if self.key == (self.weight_key or "weight") and text.strip():
            if self.open_elements[-2:] == ["edge", "data"] and self.graphs == 1 and self.weights:
                self.weights[-1] = text
            elif self.open_elements[-2:] == ["key", "default"]:
                self.default_weight = text

    def _collect(self, tag: str, attributes: dict[str, str]) -> None:
        try:
            if tag == "node":
                self.nodes.append(attributes["id"])
            elif tag == "edge":
                self.ends += [attributes["source"], attributes["target"]]
                self.weights.append(self.default_weight)
                default = "true" if self.directed_by_default else "false"
                self.directed |= attributes.get("directed", default) == "true"
        except KeyError as error:
            raise InputError(f"<{tag}> has no {error.args[0]}") from None
        if tag == "hyperedge":
            raise InputError("has a hyperedge, and bandwidth needs a graph")
        self.nested |= tag == "graph"


def read(source: Source) -> Edges:
    text = source.text.lstrip()
    skipped = source.text.count(b"\n", 0, len(source.text) - len(text))
    found = _Collector()
    parser = expat.ParserCreate("utf-8")  # The source has decoded what the file declares.
    parser.StartElementHandler = found.start
    parser.EndElementHandler = lambda _: found.open_elements.pop()
    parser.EntityDeclHandler = _refuse_entity
    if source.weighted:
        parser.buffer_text, parser.CharacterDataHandler = True, found.text
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(f"line {skipped + error.lineno}: is not valid XML: {cause}") from None
    except InputError as error:
        raise InputError(f"line {skipped + parser.CurrentLineNumber}: {error}") from None
    if not found.graphs:
        raise InputError("has no <graph>")
    note_further_graphs(found.graphs - 1, source.notes)
    if found.nested:
        source.notes.append("Flattened nested graphs; a node that holds one is a vertex too.")
    edges = edges_by_name(found.nodes, found.ends, found.directed)
    return replace(edges, weights=weight_array(found.weights)) if source.weighted else edges


def _refuse_entity(*_: object) -> None:
    raise InputError("declares an XML entity, which could expand without limit")
