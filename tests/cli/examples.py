"""Runs the examples of a Markdown page, in order, in the current folder.

- A `python` block is run. The blocks of a page share their variables.
- In a `console` block, a line after `$ ` is a command, and the lines below are its standard output.
  There `...` stands for any text, and times, as all numbers with a decimal point, may differ.
- In an `sh` block, the lines that start with `bwbb ` must succeed. The rest are not run.

A block is skipped if the line above it is `<!-- not run -->`.
"""

import io
import re
import shlex
import subprocess
from contextlib import redirect_stdout

from bwbb.cli.app import run

BLOCK = re.compile(r"^(<!-- not run -->\n)?```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_examples(page):
    """Return how many examples ran."""
    variables, count = {}, 0
    for skipped, language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if skipped:
            continue
        if language == "python":
            exec(compile(text, str(page), "exec"), variables)
            count += 1
        for command, shown in _commands(language, text.replace("\\\n", "")):
            printed = _output(command)
            assert _matches(shown, printed), f"{page.name}: $ {command}\n{printed}"
            count += 1
    return count


def _commands(language, text):
    if language == "console":
        return [part.split("\n", 1) for part in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]]
    lines = text.splitlines() if language == "sh" else []
    return [(line, "...") for line in lines if line.startswith("bwbb ")]


def _output(command):
    words = shlex.split(command, comments=True)
    if words[0] != "bwbb" or {"|", ">", "<", "&&"} & set(words):
        return subprocess.run(
            command, shell=True, check=True, capture_output=True, text=True
        ).stdout
    with redirect_stdout(io.StringIO()) as output:
        assert run(words[1:]) == 0, command
    return output.getvalue()


def _matches(shown, printed):
    def steady(text):
        return " ".join(re.sub(r"\d+\.\d+", "0.0", text).split())

    pattern = ".*".join(re.escape(part.strip()) for part in steady(shown).split("..."))
    return re.fullmatch(pattern, steady(printed))
