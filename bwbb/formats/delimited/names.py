"""What the usual names in a header say of their columns."""

import re
import unicodedata

_THING = "node|vertex|bus|joint|junction|point|corner|atom|site|qubit|station"
_NOUN = f"(?:{_THING}|id|name|label)"
_TAIL = re.compile(
    rf"{_NOUN}?(?:source|src|from|tail|origin|start|parent)(?:{_NOUN}|no)*|(?:id|name|label)[1a]"
)
_HEAD = re.compile(
    rf"{_NOUN}?(?:target|dst|dest|destination|to|head|end|child)(?:{_NOUN}|no)*"
    r"|(?:id|name|label)[2b]"
)
_PAIRS = [
    [re.compile(rf"{_NOUN}?(?:{end}){_NOUN}*") for end in pair.split()]
    for pair in (
        "upstream|usnode downstream|dsnode",
        "inlet outlet",
        "sender receiver|recipient",
        "predecessor successor",
        "begin end",
        "fbus tbus",
        "rows? cols?|columns?",
    )
]
_NUMBERED_NODE = re.compile(
    rf"((?:{_THING})(?:id)?|nd|pt|[gnp](?=\d)|n(?=[ijkl]))(\d\d?|[a-di-l])(?:id)?"
    rf"|[i-l]({_THING})"
)
_ROW_NUMBERS = re.compile(r"|id|index|edge|edgeid|no|unnamed0")
_ELEMENT_NUMBERS = re.compile(r"(?:e|el|elem|element|cell|face|tri|triangle|quad)(?:id|no)?")
_WEIGHT = re.compile(r"w|(?:edge)?(?:weights?|wt|val|value|data|entry|coupling|strength)")
_QUANTITY = re.compile(
    r".*(?:weight|value|cost|length|dist|count|capacity|time|score|rating|flow|freq|amount).*"
)


def simplified(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def named_ends(header: list[str]) -> tuple[int, int] | None:
    """The columns that are named as the two ends of a link."""
    if ends := _paired(header, [[_TAIL, _HEAD]]):
        return ends
    nodes = _numbered_nodes(header)
    return (nodes[0], nodes[1]) if len(nodes) > 1 else _paired(header, _PAIRS)


def end_columns(header: list[str]) -> tuple[int, int]:
    has_row_numbers = any(header[2:]) and _ROW_NUMBERS.fullmatch(simplified(header[0]))
    has_letters = [simplified(name) for name in header[1:3]] in (["i", "j"], ["u", "v"])
    return named_ends(header) or ((1, 2) if has_row_numbers or has_letters else (0, 1))


def element_columns(header: list[str]) -> list[int]:
    """The columns node1, node2, node3, ..., where there are more than a link has."""
    nodes = _numbered_nodes(header)
    return nodes if len(nodes) > 2 and not _paired(header, [[_TAIL, _HEAD]]) else []


def weight_columns(header: list[str]) -> list[int]:
    return _matching(header, _WEIGHT)


def is_quantity(name: str) -> bool:
    return any(pattern.fullmatch(simplified(name)) for pattern in (_WEIGHT, _QUANTITY))


def numbers_rows(name: str) -> bool:
    return any(pattern.fullmatch(simplified(name)) for pattern in (_ROW_NUMBERS, _ELEMENT_NUMBERS))


def _matching(header: list[str], pattern: re.Pattern[str]) -> list[int]:
    return [column for column, name in enumerate(header) if pattern.fullmatch(simplified(name))]


def _paired(header: list[str], pairs: list[list[re.Pattern[str]]]) -> tuple[int, int] | None:
    for tail, head in pairs:
        if (tails := _matching(header, tail)) and (heads := _matching(header, head)):
            return tails[0], heads[0]
    return None


def _numbered_nodes(header: list[str]) -> list[int]:
    families: dict[str, list[int]] = {}
    for column, name in enumerate(header):
        if match := _NUMBERED_NODE.fullmatch(simplified(name)):
            families.setdefault(match[1] or match[3], []).append(column)
    # Single letters beside two other columns, as in "a,b,p1,p2", are rather their attributes.
    found = (columns for stem, columns in families.items() if len(stem) > 1 or columns[0] < 2)
    return max(found, key=len, default=[])
