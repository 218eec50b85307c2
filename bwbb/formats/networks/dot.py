"""Graphviz's DOT, by the grammar of "DOT Language" in its documentation.

pydot refuses lists of nodes and negative numerals, and forgets a subgraph that is opened again.
"""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise, product
from typing import NamedTuple

from bwbb.errors import InputError
from bwbb.formats.content import Edges, edges_by_name, note_further_graphs, weight_array
from bwbb.formats.limits import MAX_DEPTH, check_size
from bwbb.formats.source import Source, quoted

START = re.compile(
    rb'(?:\s|(?://|#).*|/\*(?s:.*?)\*/)*+(?:strict\s+)?(?:di)?graph\s*(?:[^\s{"\[]+|"[^"]*")?\s*\{',
    re.I,
)
_TOKEN = re.compile(
    r"""(?:[ \t\n\f\v]|(?://|\#).*|/\*(?s:.*?)\*/)*+
    (?: (?P<name>[A-Za-z_\x80-\U0010ffff][\w\x80-\U0010ffff]*|-?(?:\.\d+|\d+\.?\d*)(?![\w.]))
      | "(?P<string>(?:[^"\\]|\\(?s:.))*+)"
      | (?P<mark>--|->|[<{}\[\]=;,:+]|\Z|\S{1,50}) )""",
    re.X | re.A,
)
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_NAME, _END = "a name", ""


class _Token(NamedTuple):
    kind: str
    """A keyword, a mark, _NAME or _END."""
    text: str
    start: int


@dataclass
class _Subgraph:
    weight: str | None = None
    """What its `edge` statements have set."""
    members: dict[str, None] = field(default_factory=dict)
    children: dict[str, "_Subgraph"] = field(default_factory=dict)


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._offset = text, 0
        self._next = self._scan()
        self._open: list[_Subgraph] = []
        self._arrow = "--"
        self.ends: list[str] = []
        self.weights: list[str | None] = []

    @property
    def is_done(self) -> bool:
        return self._next.kind == _END

    def graph(self) -> Edges:
        self.ends, self.weights = [], []
        self._accept("strict")
        directed = self._expect("graph", "digraph").kind == "digraph"
        self._arrow = "->" if directed else "--"
        if self._next.kind == _NAME:
            self._name()
        return edges_by_name(list(self._body(_Subgraph())), self.ends, directed)

    def _body(self, subgraph: _Subgraph) -> dict[str, None]:
        if len(self._open) > MAX_DEPTH:
            raise self._error(f"nests subgraphs more than {MAX_DEPTH} deep")
        self._expect("{")
        self._open.append(subgraph)
        while not self._accept("}"):
            self._statement()
            self._accept(";")
        return self._open.pop().members

    def _statement(self) -> None:
        if defaults := self._accept("graph", "node", "edge"):
            if (weight := self._weight()) is not None and defaults.kind == "edge":
                self._open[-1].weight = weight
            return
        first = self._name() if self._next.kind == _NAME else None
        if first is not None and self._accept("="):
            self._name()
            return
        chain = [self._vertices(first)]
        while self._accept(self._arrow):
            chain.append(self._vertices(None))
        weights = self._weight(), *(subgraph.weight for subgraph in reversed(self._open))
        weight = next((each for each in weights if each is not None), None)
        for tails, heads in pairwise(chain):
            check_size(0, len(self.weights) + len(tails) * len(heads))
            self.ends += [end for edge in product(tails, heads) for end in edge]
            self.weights += [weight] * (len(tails) * len(heads))

    def _vertices(self, first: str | None) -> dict[str, None]:
        """Those of a subgraph, or of a list of nodes whose `first` name may have been read."""
        if first is None and self._next.kind in ("subgraph", "{"):
            subgraph = _Subgraph()
            if self._accept("subgraph") and self._next.kind == _NAME:
                subgraph = self._open[-1].children.setdefault(self._name(), subgraph)
            return self._body(subgraph)
        names = {self._name() if first is None else first: None}
        while mark := self._accept(":", ","):
            name = self._name()
            if mark.kind == ",":  # A colon is followed by a port, which is no part of the name.
                names[name] = None
        for subgraph in self._open:
            subgraph.members |= names
        return names

    def _weight(self) -> str | None:
        """Read any lists of attributes, and return the last weight among them."""
        weight = None
        while self._accept("["):
            while not self._accept("]"):
                key = self._name()
                value = self._name() if self._accept("=") else "true"
                weight = value if key == "weight" else weight
                self._accept(",", ";")
        return weight

    def _name(self) -> str:
        name = self._expect(_NAME).text
        while self._accept("+"):
            name += self._expect(_NAME).text
        return name

    def _accept(self, *kinds: str) -> _Token | None:
        if (token := self._next).kind not in kinds:
            return None
        self._next = self._scan()
        return token

    def _expect(self, *kinds: str) -> _Token:
        if (token := self._accept(*kinds)) is None:
            found = "the end of the file" if self.is_done else quoted(self._next.text)
            raise self._error(f"expected {' or '.join(kinds)}, found {found}")
        return token

    def _error(self, cause: str) -> InputError:
        line = self._text.count("\n", 0, self._next.start) + 1
        return InputError(f"line {line}: {cause}")

    def _scan(self) -> _Token:
        match = _TOKEN.match(self._text, self._offset)
        assert match and match.lastgroup
        text, start, self._offset = (
            match[match.lastgroup],
            match.start(match.lastgroup),
            match.end(),
        )
        if match.lastgroup == "string":
            escapes = {'\\"': '"', "\\\n": ""}
            return _Token(
                _NAME, re.sub(r"(?s)\\.", lambda at: escapes.get(at[0], at[0]), text), start
            )
        # Graphviz takes a no-break space for a letter, and whoever typed it for a blank.
        if match.lastgroup == "name" and not re.search(r"\s", text):
            return _Token(text.lower() if text.lower() in _KEYWORDS else _NAME, text, start)
        if text == "<":  # Angle brackets quote a name, and may nest.
            depth = 1
            for bracket in re.compile("[<>]").finditer(self._text, self._offset):
                depth += 1 if bracket[0] == "<" else -1
                if not depth:
                    self._offset = bracket.end()
                    return _Token(_NAME, self._text[start + 1 : bracket.start()], start)
        return _Token(text, text, start)


def read(source: Source) -> Edges:
    parser = _Parser(source.text.decode())
    edges = parser.graph()
    if source.weighted:
        edges = replace(edges, weights=weight_array(parser.weights))
    further = 0
    while not parser.is_done:
        parser.graph()
        further += 1
    note_further_graphs(further, source.notes)
    return edges
