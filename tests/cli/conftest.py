import json
from dataclasses import dataclass

import pytest

from bwbb.cli.app import run


@dataclass
class Ended:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def refusal(self):
        """The one line of a refused command."""
        assert (self.status, self.out) == (2, "")
        (line,) = self.err.splitlines()
        assert line.startswith("error: ")
        return line


@pytest.fixture
def cli(tmp_path, monkeypatch, capfd):
    """Run a command in this process, in a folder with torus.mtx (bandwidth 7) and grid.mtx (3)."""

    def invoke(line="", *more):
        status = run([*line.split(), *more])
        return Ended(status, *capfd.readouterr())

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("bwbb.cli.flags.available_threads", lambda: 1)
    invoke("generate torus 4 --shuffle 1 -o torus.mtx")
    invoke("generate grid 3 4 --shuffle 1 -o grid.mtx")
    return invoke
