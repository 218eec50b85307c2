import networkx as nx
import pytest

from bwbb.errors import InputError
from bwbb.formats import read
from bwbb.graphs.families import FAMILIES, generate
from tests.reference import ROOT, exact_bandwidth


def network_of(graph):
    return nx.from_scipy_sparse_array(graph.matrix())


@pytest.mark.parametrize(
    ("family", "arguments", "expected", "bandwidth"),
    [
        ("torus", [3], nx.grid_2d_graph(3, 3, periodic=True), 5),
        ("hypercube", [3], nx.hypercube_graph(3), 4),
        ("hamming", [2, 3], nx.cartesian_product(*[nx.complete_graph(3)] * 2), 5),
        ("grid", [3, 4], nx.grid_2d_graph(3, 4), 3),
        ("grid", [1, 1], nx.empty_graph(1), 0),
        ("path", [6], nx.path_graph(6), 1),
        ("cycle", [7], nx.cycle_graph(7), 2),
        ("complete", [5], nx.complete_graph(5), 4),
        ("bipartite", [5, 3], nx.complete_bipartite_graph(5, 3), 5),
        ("tree", [2, 2], nx.balanced_tree(2, 2), 2),
        ("tree", [10**30, 0], nx.empty_graph(1), 0),
        ("triangle", [1], nx.complete_graph(3), 2),
    ],
)
def test_family_is_the_graph_that_it_names(family, arguments, expected, bandwidth):
    graph = generate(family, arguments)
    assert nx.is_isomorphic(network_of(graph), expected)
    assert exact_bandwidth(graph) == bandwidth


def test_triangle_has_bandwidth_one_more_than_its_side():
    graph = generate("triangle", [3])
    assert sorted(graph.degrees) == [2] * 3 + [4] * 6 + [6]
    assert exact_bandwidth(graph) == 4


@pytest.mark.parametrize("side", range(3, 9))
def test_torus_path_is_a_torus_and_a_path_within_twice_the_side(side):
    graph = generate("torus-path", [side])
    network = network_of(graph)
    assert graph.bandwidth() == 2 * side
    folded = [index for step in range(side) for index in (step, side - 1 - step)][:side]
    cells = [(row, column) for row in folded for column in folded]
    expected = nx.grid_2d_graph(side, side, periodic=True)
    nx.add_path(expected, cells)
    assert {frozenset((cells[tail], cells[head])) for tail, head in network.edges} == set(
        map(frozenset, expected.edges)
    )
    assert graph.edges == 3 * side * side - 2 * side - 1


@pytest.mark.parametrize("degree", [0, 3, 17, 19])
def test_regular_graphs_are_regular_and_seeded(degree):
    graph = generate("regular", [20, degree, 1])
    assert graph.degrees.tolist() == [degree] * 20
    assert graph.digest == generate("regular", [20, degree, 1]).digest
    assert (graph.digest == generate("regular", [20, degree, 2]).digest) == (degree in (0, 19))


def test_shuffle_only_renumbers():
    plain, shuffled = generate("grid", [4, 5]), generate("grid", [4, 5], shuffle=0)
    assert shuffled.bandwidth() > plain.bandwidth()
    assert nx.is_isomorphic(network_of(plain), network_of(shuffled))


@pytest.mark.parametrize("family", FAMILIES)
def test_huge_arguments_are_refused(family):
    arguments = [10**12, 10**11, 1][: len(FAMILIES[family].arguments)]
    with pytest.raises(InputError, match="too large"):
        generate(family, arguments)


@pytest.mark.parametrize(
    ("family", "arguments", "message"),
    [
        ("donut", [3], "choose from torus"),
        ("grid", [3], "expected grid ROWS COLUMNS"),
        ("torus", [2], "K must be a whole number of at least 3"),
        ("regular", [5, 3, 0], "even"),
    ],
)
def test_bad_arguments_are_named(family, arguments, message):
    with pytest.raises(InputError, match=message):
        generate(family, arguments)


@pytest.mark.parametrize("path", sorted((ROOT / "instances").glob("*.mtx")), ids=lambda p: p.name)
def test_instances_are_what_their_commands_generate(path):
    command, _, seed = path.read_text().splitlines()[1].partition("--shuffle")
    family, *arguments = command.split()[3:]
    graph = generate(family, list(map(int, arguments)), shuffle=int(seed) if seed else None)
    assert read(path).graph.digest == graph.digest


def test_johnson_and_kneser_graphs_are_networkxs():
    kneser = nx.from_scipy_sparse_array(generate("kneser", [6, 2]).matrix())
    johnson = nx.from_scipy_sparse_array(generate("johnson", [6, 2]).matrix())
    assert nx.is_isomorphic(kneser, nx.kneser_graph(6, 2))
    assert nx.is_isomorphic(johnson, nx.line_graph(nx.complete_graph(6)))
    assert set(generate("johnson", [8, 3]).degrees) == {15}
    for arguments in [3, 4], [10**9, 10**8], [30, 15]:
        with pytest.raises(InputError):
            generate("kneser", arguments)
