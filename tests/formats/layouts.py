"""Writes a random graph as people and programs do. Its vertices are labelled by strings."""

import csv
import io
import json
import random
from dataclasses import dataclass, field
from itertools import combinations

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay


@dataclass
class Written:
    text: str
    graph: nx.Graph
    options: dict = field(default_factory=dict)
    """What settles the reading."""
    may_ask: bool = False


def network(draw: random.Random, named: bool, lone: bool = False) -> nx.Graph:
    size = draw.randint(6, 24)
    graph = nx.gnm_random_graph(size, draw.randint(size, 2 * size), seed=draw)
    if not lone:
        graph.remove_nodes_from(list(nx.isolates(graph)))
    return labelled(graph, draw, named)


def labelled(graph, draw, named):
    stem, base = draw.choice(["n", "Bus", "Zoë"]) if named else "", draw.randint(0, 1)
    return nx.relabel_nodes(graph, {node: f"{stem}{k + base}" for k, node in enumerate(graph)})


def delimited(rows, draw, delimiters=",;\t "):
    text = io.StringIO()
    ending = draw.choice(["\n", "\r\n"])
    csv.writer(text, delimiter=draw.choice(delimiters), lineterminator=ending).writerows(rows)
    return text.getvalue()


def links(graph, draw):
    edges = list(graph.edges)
    return draw.choice([edges, [draw.sample(edge, 2) for edge in draw.sample(edges, len(edges))]])


def weighted_edges(draw):
    graph = network(draw, draw.random() < 0.3)
    most = draw.choice([1, 3, 9, 100, 1000])
    weigh = draw.choice([lambda: draw.randint(1, most), lambda: round(draw.random(), 3)])
    rows = [[*edge, weigh()] for edge in links(graph, draw)]
    header = draw.choice([[], [["u", "v", "weight"]], [["from", "to", "cars"]], [["a", "b", "n"]]])
    return Written(delimited(header + rows, draw), graph)


def link_table(draw):
    graph = network(draw, draw.random() < 0.5)
    usual = [
        "source target",
        "node_i node_j",
        "bus0 bus1",
        "Upstream Downstream",
        "FromNode ToNode",
    ]
    ends = draw.choice([*usual, "left right", "giver taker", ""]).split()
    prefix = draw.choice(["", "P"])
    rows = [[f"{prefix}{k + 1}", *edge, 0.5] for k, edge in enumerate(links(graph, draw))]
    header = [[draw.choice(["pipe", "Line No", "element"]), *ends, "x"]] * bool(ends)
    options = {"columns": "2,3", "header": bool(ends)}
    return Written(delimited(header + rows, draw), graph, options, " ".join(ends) not in usual)


def interactions(draw):
    graph = network(draw, draw.random() < 0.7)
    rows = [[tail, draw.choice(["pp", "pd"]), head] for tail, head in links(graph, draw)]
    return Written(delimited(rows, draw), graph, {"columns": (1, 3), "header": False}, True)


def table(draw):
    has_labels = draw.random() < 0.7
    graph = network(draw, draw.random() < 0.7, lone=True)
    spellings = "1 0|1.0 0.0|TRUE FALSE|True False|yes no|x |X -|1 |1 NaN|2.5 NA|2.5 inf|(1+2j) 0j"
    edge, none = draw.choice(spellings.split("|")).split(" ")
    nodes = list(graph)
    rows = [[edge if graph.has_edge(one, other) else none for other in nodes] for one in nodes]
    extra = draw.choice(["", "", "Total", "Degree", "Remarks", "Checked by"])
    if extra in ("Total", "Degree") and (edge != "1" or not has_labels):
        extra = ""
    degrees = [graph.degree[node] for node in nodes]
    for row, degree in zip(rows, degrees, strict=True):
        remark = draw.choice(["ask Ann", "see plan", ""]) if row is not rows[0] else "moved"
        row += [degree if extra in ("Total", "Degree") else remark] * bool(extra)
    if not has_labels:
        graph = nx.relabel_nodes(graph, {node: str(k) for k, node in enumerate(nodes)})
        return Written(delimited(rows, draw, ",;\t"), graph, may_ask=not none or none == "inf")
    rows = [[node, *row] for node, row in zip(nodes, rows, strict=True)]
    rows = draw.choice([rows, draw.sample(rows, len(rows))])
    rows += [["Total", *degrees, sum(degrees)]] * (extra == "Total")
    header = [draw.choice(["", "name"]), *nodes, *[extra] * bool(extra)]
    return Written(delimited([header, *rows], draw, ",;\t"), graph)


def elements(draw):
    shape = draw.choice(["triangles", "tetrahedra", "quadrilaterals"])
    if shape == "quadrilaterals":
        height, width = draw.randint(2, 5), draw.randint(3, 6)
        corners = (row * width + column for row in range(height - 1) for column in range(width - 1))
        cells = [[k, k + 1, k + width + 1, k + width] for k in corners]
    else:
        points = np.random.default_rng(draw.getrandbits(32)).random((draw.randint(8, 40), 3))
        cells = Delaunay(points[:, : 2 if shape == "triangles" else 3]).simplices.tolist()
    size = max(map(max, cells)) + 1
    stem, numbers = (
        draw.choice(["", "", "N"]),
        draw.choice([range(size), draw.sample(range(size), size)]),
    )
    cells = [[f"{stem}{numbers[node] + 1}" for node in cell] for cell in cells]
    graph = nx.Graph(pair for cell in cells for pair in combinations(cell, 2))
    width, counts, tags = len(cells[0]), draw.randint(0, 1), draw.randint(0, 1)
    rows = [[k + 1] * counts + cell + [7] * tags for k, cell in enumerate(cells)]
    if draw.random() < 0.4:
        names = [f"{draw.choice(['node', 'Vertex ', 'n'])}{{}}".format] * width
        header = ["id"] * counts + [name(k + 1) for k, name in enumerate(names)] + ["mat"] * tags
        return Written(delimited([header, *rows], draw), graph)
    columns = range(counts + 1, counts + width + 1) if counts or tags else None
    return Written(delimited(rows, draw), graph, {"format": "elements", "columns": columns}, True)


def neighbours(draw):
    named = draw.random() < 0.4
    regular = nx.random_regular_graph(draw.randint(2, 5), 2 * draw.randint(4, 9), seed=draw)
    graph = draw.choice([labelled(regular, draw, named), network(draw, named, lone=True)])
    rows = draw.choice(
        [[[node, *graph[node]] for node in graph], list(map(str.split, nx.generate_adjlist(graph)))]
    )
    return Written(delimited(rows, draw), graph, {"format": "adjacency-list"}, True)


def triplets(draw):
    graph = nx.convert_node_labels_to_integers(network(draw, False, lone=True), first_label=1)
    size, value = len(graph), draw.choice([-1, 2, 0.25, "1.0e+00"])
    rows = [[*edge, value] for edge in graph.to_directed().edges]
    diagonal = [[node, node, 4] for node in graph]
    rows = draw.choice(
        [sorted(rows + diagonal), [*rows, [size, size, 0]], [[size, size, 0], *rows]]
    )
    return Written(delimited(rows, draw), nx.relabel_nodes(graph, str))


def marked(draw):
    graph = network(draw, draw.random() < 0.5, lone=True)
    nodes, edges = "".join(f'"{node}";' for node in graph), graph.edges
    texts = [
        lambda: "\n".join(nx.generate_gexf(graph)),
        lambda: json.dumps(nx.node_link_data(graph, edges=draw.choice(["links", "edges"]))),
        lambda: f"graph {{{nodes}" + "".join(f"{tail} -- {head}\n" for tail, head in edges) + "}",
    ]
    return Written(draw.choice(texts)(), graph)


LAYOUTS = [weighted_edges, link_table, interactions, table, elements, neighbours, triplets, marked]
