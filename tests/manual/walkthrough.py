"""Draws the pictures of docs/walkthrough.md, from the certificate of a real run."""

import tempfile
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

import networkx as nx
import numpy as np
from matplotlib.figure import Figure

import bwbb
from bwbb.display.plots import BLUE, GREY, INK, ORANGE
from bwbb.model.certificate import FAILED, MIRROR_SPLIT, SHAVE, SPLIT, SYMMETRY
from tests.checker import prover
from tests.reference import ROOT

GRAPH = ROOT / "instances" / "regular-12-4.mtx"


@dataclass
class Node:
    """`stages` holds the windows as entered, as propagated and as shaved. None is a failure."""

    label: str
    stages: list
    tokens: list = field(default_factory=list)
    children: list = field(default_factory=list)


def replay(graph, candidate, tokens, windows, label="root", preamble=()):
    """Consume one node's tokens. This knows only the tokens that the small graph needs."""
    node = Node(label, [windows, prover.propagate(graph, candidate, windows)], [*preamble])
    while tokens[0] == SHAVE:
        node.tokens.append(tokens.pop(0))
        node.stages[2:] = [prover.shave(graph, candidate, node.stages[-1])]
    node.tokens.append(token := tokens.pop(0))
    if token == FAILED:
        assert node.stages[-1] is None
        return node
    assert token in (SPLIT, MIRROR_SPLIT)
    vertex, cut, size = tokens.pop(0), tokens.pop(0), graph.vertices
    node.tokens += [vertex, cut]
    first, second = list(node.stages[-1]), list(node.stages[-1])
    low, high = first[vertex]
    if token == SPLIT:
        first[vertex], second[vertex] = (low, cut), (cut + 1, high)
    else:
        first[vertex], second[vertex] = (cut, high), (low, cut - 1)
    node.children.append(replay(graph, candidate, tokens, first, _label(vertex, first)))
    preamble = []
    if tokens[0] == SYMMETRY:
        assert (token, tokens[1 : size + 2]) == (SPLIT, [1, *range(size)])
        preamble, second[vertex] = [SYMMETRY, 1, "…"], (cut + 1, size - 2 - cut)
        del tokens[: size + 2]
    node.children.append(replay(graph, candidate, tokens, second, _label(vertex, second), preamble))
    return node


def _label(vertex, windows):
    low, high = windows[vertex]
    return f"vertex {vertex} in {low}..{high}" if low <= high else "mirror image"


def solved():
    """The graph, its result, and the tree in its certificate."""
    graph = bwbb.read(GRAPH).graph
    with tempfile.TemporaryDirectory() as folder:
        result = bwbb.solve(graph, certificate=(path := Path(folder, "proof")))
        tokens = np.frombuffer(zipfile.ZipFile(path).read("tree"), "<i4").tolist()
    whole = [(0, graph.vertices - 1)] * graph.vertices
    return graph, result, replay(graph, result.lower - 1, tokens, whole)


def draw(folder):
    graph, result, root = solved()
    _graph_picture(graph, result).savefig(folder / "small-graph.png", dpi=80)
    shaved = next(node for node in nodes(root) if node.tokens == [SHAVE, FAILED])
    _windows_picture(graph, shaved).savefig(folder / "small-windows.png", dpi=80)
    _tree_picture(root).savefig(folder / "small-tree.png", dpi=80)


def nodes(root):
    yield root
    for child in root.children:
        yield from nodes(child)


def _graph_picture(graph, result):
    figure = Figure((10, 3.3), layout="constrained")
    drawing, given, ordered = figure.subplots(1, 3)
    network = nx.from_scipy_sparse_array(graph.matrix())
    nx.draw_kamada_kawai(network, ax=drawing, with_labels=True, node_color=BLUE, font_color="white")
    for axes, order in (given, np.arange(graph.vertices)), (ordered, result.order):
        axes.spy(graph.matrix()[order][:, order], markersize=9, color=INK)
        axes.set_xticks(range(graph.vertices), order)
        axes.set_yticks(range(graph.vertices), order)
        axes.set_xlabel(f"bandwidth {graph.bandwidth(order)}")
    return figure


def _windows_picture(graph, node):
    figure = Figure((10, 3.3), layout="constrained")
    titles = "after the split", "after propagation", "after shaving"
    for axes, title, windows, before in zip(
        figure.subplots(1, 3), titles, node.stages, [node.stages[0], *node.stages], strict=False
    ):
        for shown, colour in (before, ORANGE), (windows or [], BLUE):
            for vertex, (low, high) in enumerate(shown):
                axes.barh(vertex, high - low + 1, 0.7, low - 0.5, color=colour)
        ticks = range(graph.vertices)
        title += "" if windows else ": no order is left"
        axes.set(title=title, xlabel="position", ylabel="vertex", xticks=ticks, yticks=ticks)
        axes.invert_yaxis()
    return figure


def _tree_picture(root):
    figure = Figure((10, 4))
    axes, leaves = figure.add_axes((0, 0, 1, 1)), []

    def place(node, depth):
        below = [place(child, depth + 1) for child in node.children]
        if not below:
            leaves.append(node)
        across = np.mean(below) if below else len(leaves)
        for child in below:
            axes.plot([across, child], [-depth, -depth - 1], color=GREY, zorder=0)
        box = {"boxstyle": "round", "fc": "white", "ec": BLUE if below else ORANGE, "lw": 2}
        text = f"{node.label}\ntokens {' '.join(map(str, node.tokens))}"
        axes.text(across, -depth, text, ha="center", va="center", bbox=box)
        return across

    place(root, 0)
    axes.margins(0.12)
    axes.set_axis_off()
    return figure
