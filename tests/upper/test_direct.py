import networkx as nx
import numpy as np
import pytest

from bwbb.graphs.graph import Graph, invert
from bwbb.upper.direct import DIRECT_METHODS, direct_or_given
from bwbb.upper.gibbs_poole_stockmeyer import gibbs_poole_stockmeyer
from bwbb.upper.spectral import fiedler_order, lowest_modes
from tests.reference import atlas, from_networkx, random_graph, relabelled


@pytest.mark.parametrize("method", DIRECT_METHODS)
def test_lists_each_component_whole(method):
    edgeless = [Graph.from_edges(vertices, [], []) for vertices in range(4)]
    for graph in [*edgeless, *atlas()[:210], *(random_graph(seed, 8, 60) for seed in range(60))]:
        order = DIRECT_METHODS[method][1](graph)
        assert order.dtype == np.int32 and graph.is_order(order)
        network = nx.Graph(zip(*graph.edge_ends(), strict=True))
        for members in nx.connected_components(network):
            assert np.ptp(invert(order)[list(members)]) == len(members) - 1


@pytest.mark.parametrize("method", DIRECT_METHODS)
def test_straightens_paths_and_keeps_a_given_order_as_narrow(method):
    paths = from_networkx(nx.disjoint_union_all(map(nx.path_graph, (1, 2, 3, 50, 700))))
    order, name = direct_or_given(shuffled := relabelled(paths, 0), method)
    assert shuffled.bandwidth(order) == 1 and name == DIRECT_METHODS[method][0]
    assert direct_or_given(paths, method)[1] == "the given order"


def plain_gibbs_poole_stockmeyer(network):
    """The paper's steps for one component, in a graph whose vertices are numbered by degree."""

    def rooted(root):
        level = nx.shortest_path_length(network, root)
        return level, max(level.values()), np.bincount(list(level.values())).max()

    near, far = min(network), None
    while far is None:
        one, last, width = rooted(near)
        ends = sorted(vertex for vertex in network if one[vertex] == last)
        if deeper := [end for end in ends if rooted(end)[1] > last]:
            near = deeper[0]
        else:
            far = min(ends, key=lambda end: rooted(end)[2])
    other = {vertex: last - depth for vertex, depth in rooted(far)[0].items()}
    level = {vertex: one[vertex] for vertex in network if one[vertex] == other[vertex]}
    pieces = nx.connected_components(network.subgraph(set(network) - set(level)))
    for piece in sorted(pieces, key=lambda piece: (-len(piece), min(piece))):
        choices = (other, one) if rooted(far)[2] < width else (one, other)
        added = [[choice[vertex] for vertex in piece] for choice in choices]
        fullest = [np.bincount([*level.values(), *more])[more].max() for more in added]
        choice = choices[np.argmin(fullest)]
        level |= {vertex: choice[vertex] for vertex in piece}
    if network.degree(far) < network.degree(near):
        near, level = far, {vertex: last - depth for vertex, depth in level.items()}
    order = [near]
    for depth in range(last + 1):
        while left := {vertex for vertex in network if level[vertex] == depth} - set(order):
            reached = (sorted(left & set(network[vertex])) for vertex in order)
            order += next(filter(None, reached), [min(left)])
    return order


def test_gibbs_poole_stockmeyer_follows_the_paper(monkeypatch):
    monkeypatch.setattr("bwbb.parameters.annealing.GPS_FAR_ENDS", 1000)
    for seed in range(120):
        drawn = nx.gnm_random_graph(40, 35 + seed // 2, seed)
        network = nx.convert_node_labels_to_integers(drawn, ordering="increasing degree")
        order = gibbs_poole_stockmeyer(Graph.from_edges(40, *np.transpose(network.edges)))
        for members in nx.connected_components(network):
            expected = plain_gibbs_poole_stockmeyer(network.subgraph(members))
            assert [vertex for vertex in order if vertex in members] in (expected, expected[::-1])


@pytest.mark.parametrize(
    "network",
    [
        nx.grid_2d_graph(7, 11),
        nx.grid_2d_graph(20, 35),
        nx.barabasi_albert_graph(500, 2, 0),
        nx.random_labeled_tree(500, seed=0),
        nx.star_graph(300),
    ],
)
def test_modes_are_the_lowest_eigenvectors(network):
    graph = relabelled(from_networkx(network), 0)
    laplacian = np.diag(graph.degrees) - graph.matrix().toarray()
    modes = lowest_modes(graph, 3, np.random.default_rng(0))
    expected = np.diag(np.linalg.eigvalsh(laplacian)[1:4])
    assert np.allclose(modes.T @ laplacian @ modes, expected, rtol=1e-3, atol=1e-6)


def test_fiedler_order_follows_the_long_side_of_a_grid():
    columns = np.array([column for _, column in nx.grid_2d_graph(12, 40)])
    along = columns[fiedler_order(from_networkx(nx.grid_2d_graph(12, 40)))].tolist()
    assert along in (sorted(along), sorted(along, reverse=True))
