"""The pictures. This module needs matplotlib, so it is imported only to draw."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import PurePath

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from bwbb.display import console, report
from bwbb.formats import Input
from bwbb.graphs.graph import Graph, Integers, invert
from bwbb.model.partition import Partition
from bwbb.results import Result
from bwbb.system.atomic import replacing

INK, BLUE, ORANGE, RED, GREY = "#1b2a41", "#2a78c2", "#d9730d", "#d62728", "#8a929c"
MAX_CELLS = 250
"""Along a side of a pattern. Beyond this, a cell stands for several rows and columns."""
_STYLE = {
    # A file name is text, even with dollar signs in it.
    "text.parse_math": False,
    "font.size": 10,
    "axes.titlesize": 11,
    "axes.edgecolor": GREY,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 9),
    "savefig.dpi": 150,
}


class ResultFigure(Figure):
    """A notebook shows it, even if pyplot has never been imported."""

    def _repr_png_(self) -> bytes:
        with _styled(), io.BytesIO() as file:
            self.savefig(file, format="png", dpi=100)
            return file.getvalue()


def save_figure(path: str, figure: Figure) -> None:
    with _styled(), replacing(path) as file:
        figure.savefig(file, format=PurePath(path).suffix[1:].lower())


def result_figure(graph: Graph, bipartite: Graph | None, result: Result) -> Figure:
    """The pattern before and after, and the two bounds over time if they moved."""
    ratios, size = [1, 1, 1.2] if len(result.history) > 1 else [1, 1], graph.vertices
    if bipartite is None:
        rows, columns = _both_ways(*graph.edge_ends())
        row_position = column_position = result.position
    else:
        assert result.row_order is not None and result.column_order is not None
        rows, columns = bipartite.edge_ends()
        columns = columns - size
        row_position, column_position = invert(result.row_order), invert(result.column_order)
    with _figure(result.name, graph, (3.7 * sum(ratios), 4.1)) as figure:
        before, after, *history = figure.subplots(1, len(ratios), width_ratios=ratios)
        for axes, entries, title, profile in [
            (before, (rows, columns), "As given", result.given_profile),
            (after, (row_position[rows], column_position[columns]), "Reordered", result.profile),
        ]:
            offsets = entries[1] - entries[0]
            below, above = -int(offsets.min(initial=0)), int(offsets.max(initial=0))
            _band(axes, size, below, above)
            _pattern(axes, size, *entries)
            measure = {
                "bandwidth": f"bandwidth {above}",
                "profile": f"profile {profile:,}",
                "below + above": f"{below} below, {above} above",
            }
            axes.set_title(f"{title}: {measure[result.objective]}")
        for axes in history:
            _history(axes, result)
    return figure


def plot_blocks(
    path: str, input: Input, partition: Partition, blocks: Sequence[int], title: str
) -> None:
    """The pattern in blocks, with the edges that join far blocks marked."""
    with _figure(input.name, input.graph, (6.2, 6.7)) as figure:
        axes = figure.subplots()
        position = invert(np.argsort(blocks, kind="stable"))
        tails, heads = (position[ends] for ends in input.graph.edge_ends())
        far = abs(partition.block_of(tails) - partition.block_of(heads)) > partition.reach
        vertices, cuts = len(blocks), np.cumsum([0, *partition.sizes]) - 0.5
        for block, (start, end) in enumerate(pairwise(cuts)):
            left = cuts[max(0, block - partition.reach)]
            right = cuts[min(partition.blocks, block + partition.reach + 1)]
            near = Rectangle((left, start), right - left, end - start, color=BLUE, alpha=0.15, lw=0)
            axes.add_patch(near)
        _pattern(axes, vertices, *_both_ways(tails[~far], heads[~far]))
        if partition.blocks <= 30:
            for cut in cuts[1:-1]:
                axes.axhline(cut, color=GREY, linewidth=0.6)
                axes.axvline(cut, color=GREY, linewidth=0.6)
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_ticks((cuts[1:] + cuts[:-1]) / 2, list(map(str, partition.sizes)))
            axes.tick_params(length=0)
            axes.set_ylabel("block sizes")
        rows, columns = _both_ways(tails[far], heads[far])
        side = max(3.5, 370 / vertices)
        axes.scatter(
            columns,
            rows,
            side**2,
            RED,
            marker="s",
            lw=0,
            zorder=3,
            label=f"far edges: {far.sum():,}",
        )
        axes.scatter([], [], side**2, INK, marker="s", lw=0, label=f"near edges: {(~far).sum():,}")
        figure.legend(loc="outside lower center", ncols=2, markerscale=7 / side)
        axes.set_title(title)
    save_figure(path, figure)


@contextmanager
def _styled() -> Iterator[None]:
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@contextmanager
def _figure(name: str, graph: Graph, size: tuple[float, float]) -> Iterator[Figure]:
    with _styled():
        figure = ResultFigure(size, layout="constrained")
        name = console.clipped(name, int(size[0] * 5), keep_end=True)
        figure.suptitle(f"{name}: {report.size(graph)}", fontweight="bold", color=INK)
        yield figure


def _both_ways(tails: Integers, heads: Integers) -> tuple[Integers, Integers]:
    return np.append(tails, heads), np.append(heads, tails)


def _pattern(axes: Axes, vertices: int, rows: Integers, columns: Integers) -> None:
    """An image, so that the cost of drawing does not grow with the edges."""
    vertices = max(vertices, 1)
    each = -(-vertices // MAX_CELLS)
    cells = -(-vertices // each)
    counts = np.bincount(rows // each * cells + columns // each, minlength=cells**2)
    counts = counts.reshape(cells, cells)
    image = np.empty((cells, cells, 4))
    image[..., :3] = to_rgb(INK)
    image[..., 3] = np.where(counts > 0, 0.4 + 0.6 * np.sqrt(counts / max(counts.max(), 1)), 0)
    edge = cells * each - 0.5
    axes.imshow(image, extent=(-0.5, edge, edge, -0.5), interpolation="none", zorder=2)
    axes.set(xlim=(-0.5, vertices - 0.5), ylim=(vertices - 0.5, -0.5))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def _band(axes: Axes, vertices: int, below: int, above: int) -> None:
    # The lines touch the outer corners of the furthest entries.
    ends = np.array([-1, vertices + 1])
    axes.fill_between(ends, ends - above - 1, ends + below + 1, color=BLUE, alpha=0.15, linewidth=0)
    for offset in (-above - 1, below + 1):
        axes.plot(ends, ends + offset, color=BLUE, linewidth=1, zorder=1)


def _history(axes: Axes, result: Result) -> None:
    points = [*result.history, (result.seconds, result.lower, result.upper)]
    seconds, lower, upper = np.array(points).T
    axes.fill_between(seconds, lower, upper, step="post", color=GREY, alpha=0.15, linewidth=0)
    for values, colour, label, size in [
        (upper, BLUE, f"best order: {result.upper}", 8),
        (lower, ORANGE, f"proven lower bound: {result.lower}", 5),
    ]:
        axes.step(seconds, values, where="post", color=colour, linewidth=2, label=label)
        axes.plot(seconds[-1], values[-1], "o", color=colour, markersize=size, clip_on=False)
    axes.set_xlabel("seconds")
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.set_ylim(0, max(upper.max(), 1) * 1.25)
    axes.yaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="upper right")
    proven = ", proven optimal" if result.optimal else ""
    axes.set_title(
        f"{report.interval(result.lower, result.upper, result.objective)}{proven}".replace(
            "<=", "≤"
        ).capitalize()
    )
