"""Octave's text files: variables, each below comments that give its name, type and size."""

import re
from dataclasses import dataclass, field

import numpy as np

from bwbb.formats.content import Matrix
from bwbb.formats.delimited.entries import number, number_array
from bwbb.formats.limits import check_shape
from bwbb.formats.numbers import check_announced, integer, integers, vertex
from bwbb.formats.objects import from_dense
from bwbb.formats.source import Line, Source, choose_member, quoted

START = re.compile(rb"(?:[#%].*\n|\n)*?[#%] name: .*\n[#%] type: ")
_FACT = re.compile(r"[#%] (\w+): (.*)")
_MATRIX = re.compile(
    r"(?:global )?(sparse |(?:float )?(?:complex )?diagonal )?(?!perm)[\w ]*matrix"
)


@dataclass
class _Variable:
    start: Line
    facts: dict[str, str] = field(default_factory=dict)
    lines: list[Line] = field(default_factory=list)

    def fact(self, name: str) -> int:
        return integer(self.facts.get(name, f"no {name}"), self.start)

    @property
    def shape(self) -> tuple[int, ...]:
        if "ndims" in self.facts and self.lines:
            return tuple(integers(self.lines[0]))
        return self.fact("rows"), self.fact("columns")


def read(source: Source) -> Matrix:
    variables: dict[str, _Variable] = {}
    variable = None
    for line in source.lines():
        if not (fact := _FACT.fullmatch(line.text.strip())):
            if variable and line.text[0] not in "#%":
                variable.lines.append(line)
        elif fact[1] == "name":  # The fields of two structures may share a name.
            name = f"{fact[2]}:{line.number}" if fact[2] in variables else fact[2]
            variable = variables[name] = _Variable(line)
        elif variable:
            variable.facts[fact[1]] = fact[2]
    shapes = {
        name: each.shape
        for name, each in variables.items()
        if _MATRIX.fullmatch(each.facts.get("type", ""))
    }
    square = [name for name, shape in shapes.items() if len(set(shape)) == 1]
    chosen = variables[choose_member(source, list(variables), square or list(shapes), "variable")]
    if not (kind := _MATRIX.fullmatch(chosen.facts.get("type", ""))):
        raise chosen.start.error("this variable is not a matrix")
    check_shape(chosen.shape)
    return _sparse(chosen) if kind[1] == "sparse " else _full(chosen, diagonal=bool(kind[1]))


def _sparse(variable: _Variable) -> Matrix:
    size = variable.shape[0]
    check_announced(variable.fact("nnz"), len(variable.lines), "entries")
    places, values = [], []
    for line in variable.lines:
        if len(tokens := line.text.split()) != 3:
            raise line.unexpected("'ROW COLUMN VALUE'")
        places += [vertex(token, line, size) for token in tokens[:2]]
        values.append(_value(tokens[2], line))
    rows, columns = np.array(places, dtype=np.int32).reshape(-1, 2).T
    return Matrix(size, rows, columns, number_array(values))


def _full(variable: _Variable, diagonal: bool) -> Matrix:
    size, by_column = variable.shape[0], "ndims" in variable.facts
    lines = variable.lines[by_column:]
    values = number_array([_value(token, line) for line in lines for token in line.text.split()])
    check_announced(size if diagonal else size * size, len(values), "entries")
    if diagonal:
        return Matrix(size, np.arange(size), np.arange(size), values)
    return from_dense(values.reshape((size, size), order="F" if by_column else "C"))


def _value(token: str, line: Line) -> complex:
    if (value := number("nan" if token == "NA" else token)) is None:
        raise line.error(f"expected a number, found {quoted(token)}")
    return value
