from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import bwbb
from bwbb.display import plots


@pytest.mark.parametrize(("suffix", "mark"), [("png", b"\x89PNG"), ("PDF", b"%PDF")])
def test_the_name_chooses_the_type(cli, suffix, mark):
    assert cli(f"solve grid.mtx --plot grid.{suffix}").status == 0
    assert Path(f"grid.{suffix}").read_bytes().startswith(mark)


def test_a_graph_without_vertices_is_drawn(tmp_path):
    input = bwbb.read(np.zeros((0, 0)))
    plots.save_figure(str(tmp_path / "empty.svg"), bwbb.solve(input).plot())
    assert "0 vertices" in (tmp_path / "empty.svg").read_text()


@pytest.mark.parametrize(("vertices", "far"), [(5, 4), (1_000_000, plots.MAX_CELLS - 1)])
def test_the_pattern_shows_each_edge_twice_at_any_size(vertices, far):
    axes = Figure().subplots()
    plots._pattern(axes, vertices, *plots._both_ways(np.int32([0]), np.int32([vertices - 1])))
    opacity = axes.images[0].get_array()[..., 3]
    assert np.argwhere(opacity).tolist() == [[0, far], [far, 0]]
