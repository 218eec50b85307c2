"""Prints the dependencies that every platform has. pip would judge a marker by this machine."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
print(*(line for line in project["dependencies"] if ";" not in line))
