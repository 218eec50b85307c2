import subprocess
import sys

import pytest

from bwbb.cache import default_path, parse_size, size_limit
from bwbb.errors import InputError


def test_default_path(monkeypatch, path):
    monkeypatch.setenv("BWBB_CACHE", str(path))
    assert default_path() == path
    monkeypatch.setenv("BWBB_CACHE", "")
    assert default_path().name == "cache.sqlite" and "bwbb" in default_path().parts


@pytest.mark.parametrize(
    ("text", "size"),
    [("0", 0), ("12B", 12), ("500MB", 5 * 10**8), (" 1.5 GiB", 3 << 29), ("2k", 2000)],
)
def test_sizes(text, size):
    assert parse_size(text, "--size") == size


@pytest.mark.parametrize("text", ["big", "-1MB", "1e9", "nan", "5 iB", "1MB\n2", "9" * 5000])
def test_a_bad_limit_names_its_variable(monkeypatch, text):
    assert size_limit() == 10**9
    monkeypatch.setenv("BWBB_CACHE_LIMIT", text)
    with pytest.raises(InputError, match=r"^BWBB_CACHE_LIMIT: .* is not a size"):
        size_limit()


def test_heavy_imports_wait_for_a_file():
    script = """
import sys
from bwbb.cache import Cache, default_path
default_path()
assert "numpy" not in sys.modules
from bwbb.graphs.graph import Graph
graph = Graph.from_edges(2, [0], [1])
with Cache(None, print) as cache:
    cache.save_order(graph, [0, 1])
    assert cache.load_bounds(graph).order is None
assert "sqlite_utils" not in sys.modules
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
