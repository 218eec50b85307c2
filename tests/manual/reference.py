"""Writes the API reference from the signatures and docstrings of `bwbb.__all__`."""

import ast
import inspect
import re
import textwrap
from itertools import pairwise

import bwbb

HEAD = """# API reference

<!-- Generated from the docstrings by `python -m tests.manual.generate`. -->

These are all the public names. [Python](python.md) introduces them, and
[Commands](commands.md#options) explains each keyword under the name of its option.
"""


def reference():
    names = sorted(bwbb.__all__, key=lambda name: (name[0].isupper(), name))
    return "\n".join([HEAD, *(_section(name, getattr(bwbb, name)) for name in names)])


def _section(name, value):
    definition = ast.parse(inspect.getsource(value)).body[0]
    description = ast.get_docstring(definition)
    assert description, f"{name} has no docstring"
    if inspect.isclass(value):
        members = "".join(_members(definition))
        table = f"\n| attribute | type | meaning |\n|---|---|---|\n{members}" if members else ""
        return f"## {name}\n\n{description}\n{table}"
    arguments = re.split(r", (?=\*|\w+: )", ast.unparse(definition.args))
    arguments = [re.sub(r"(?<=\S)=", " = ", argument, count=1) for argument in arguments]
    listed = textwrap.indent(",\n".join(arguments), "    ")
    signature = f"bwbb.{name}(\n{listed},\n) -> {ast.unparse(definition.returns)}"
    return f"## {name}\n\n```text\n{signature}\n```\n\n{description}\n"


def _members(definition):
    """A field's docstring follows it. A field without one is not public."""
    for statement, following in pairwise([*definition.body, None]):
        if isinstance(statement, ast.AnnAssign) and isinstance(following, ast.Expr):
            yield _row(statement.target.id, statement.annotation, following.value.value)
        elif isinstance(statement, ast.FunctionDef) and not statement.name.startswith("_"):
            is_property = any("property" in ast.unparse(each) for each in statement.decorator_list)
            name = statement.name if is_property else f"{statement.name}()"
            if meaning := ast.get_docstring(statement):
                yield _row(name, statement.returns, meaning)


def _row(name, kind, meaning):
    cells = f"`{name}`", f"`{ast.unparse(kind)}`", " ".join(meaning.split())
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |\n"
