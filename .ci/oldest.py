"""Prints pip constraints that hold every dependency at its lower bound."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in project["dependencies"] + extras["plot"] + extras["cluster"] + extras["files"]:
    print(requirement.replace(">=", "=="))
