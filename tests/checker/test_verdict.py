import copy
import json
import random
import struct
import zipfile
import zlib

import networkx as nx
import numpy as np
import pytest

from bwbb.checker import archive
from bwbb.checker import cheap as bounds
from bwbb.checker.rejection import Rejection
from bwbb.checker.verdict import Verdict, verify
from bwbb.errors import InputError
from bwbb.graphs.graph import Graph
from bwbb.lower import cheap_bounds
from bwbb.model.certificate import identity
from bwbb.proofs.writer import write_certificate
from tests.checker.prover import certify, packed
from tests.reference import exact_bandwidth, from_networkx, orders_within, random_graph

PETERSEN = from_networkx(nx.petersen_graph())
CLIQUE = from_networkx(nx.complete_graph(4))
JUNK = [None, True, -1, 0, 1, 2, 3, 2**31, 10**30, 1.0, float("nan"), "tree", "gamma", [], [[]], {}]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "certificate.zip"


def unpack(path):
    with zipfile.ZipFile(path) as file:
        members = {name: file.read(name) for name in file.namelist()}
    return {name: json.loads(data) if ".json" in name else data for name, data in members.items()}


def repack(path, members, method=zipfile.ZIP_STORED):
    with zipfile.ZipFile(path, "w", method) as file:
        for name, data in members.items():
            file.writestr(name, data if isinstance(data, bytes) else json.dumps(data))


def refusal(graph, path):
    verdict = verify(graph, path)
    assert (verdict.valid, verdict.lower, verdict.upper) == (False, None, None)
    return verdict.reason


def test_valid_trees_prove_the_bandwidth(path):
    leaves = 0
    for seed in range(108):
        graph = random_graph(seed, 4, 9)
        leaves += len(certify(path, graph, seed, depth=[None, 0, 2][seed // 6 % 3]).leaves)
        verdict, bandwidth = verify(graph, path), exact_bandwidth(graph)
        assert verdict == Verdict(True, bandwidth, bandwidth, verdict.reason)
    assert leaves > 30


@pytest.mark.parametrize("size", [0, 1, 5])
def test_an_edgeless_graph_has_a_trivial_certificate(path, size):
    graph = Graph.from_edges(size, [], [])
    write_certificate(path, graph, 0, range(size), {"kind": "trivial"})
    assert verify(graph, path) == Verdict(True, 0, 0, "checked the order and the trivial bound")


def test_each_cheap_bound_holds_on_a_subgraph_and_cannot_be_raised(path):
    graph = from_networkx(nx.disjoint_union(nx.path_graph(3), nx.petersen_graph()))
    found = list(cheap_bounds(PETERSEN))
    assert len(found) == 4
    for bound in found:
        witness = {**bound.witness, "subgraph": np.arange(3, 13)}
        order = [3, *range(5, 13), 0, 1, 2, 4]
        write_certificate(path, graph, bound.value, order, witness)
        assert verify(graph, path).lower == bound.value
        write_certificate(path, graph, bound.value + 1, order, witness)
        assert f"lower bound of {bound.value}, not" in refusal(graph, path)


@pytest.mark.parametrize("low, high, wrong", [(2, 6, "low"), (1, 5, "high")])
def test_an_eigenvalue_witness_needs_slack(low, high, wrong):
    witness = {"low": low * bounds.EIGENVALUE_SCALE, "high": high * bounds.EIGENVALUE_SCALE}
    with pytest.raises(Rejection, match=wrong):  # The eigenvalues are exactly 0, 2 and 5.
        bounds.proven_by_eigenvalues(PETERSEN, witness)


@pytest.mark.parametrize("kind", ["gamma", "eigenvalue"])
def test_a_cheap_witness_that_is_dear_to_check_is_refused(path, kind):
    graph = Graph.from_edges(150_000, range(149_999), range(1, 150_000))
    witness = {"kind": kind, "core": np.arange(150_000), "low": 0, "high": 10**5}
    write_certificate(path, graph, 1, range(150_000), witness)
    assert "oversized" in refusal(graph, path)


def test_another_graph_is_refused_even_under_its_own_name(path):
    certify(path, PETERSEN, depth=2)
    tails, heads = PETERSEN.edge_ends()
    other = Graph.from_edges(10, tails[4:], heads[4:])
    assert "another graph" in refusal(other, path)
    members = unpack(path)
    claim = members["certificate.json"]
    claim["order"] = next(o for o in orders_within(other, 5) if other.bandwidth(o) == 5)
    claim["graph"] = identity(other)
    repack(path, members)
    assert exact_bandwidth(other) < 5
    assert refusal(other, path).startswith(("tree node", "leaf"))


@pytest.mark.parametrize(
    "changes, reason",
    [
        ({"format": "other"}, "not a bwbb certificate"),
        ({"version": 4}, "newer bwbb"),
        ({"lower": 6}, '"lower"'),
        ({"lower": 6, "upper": 6}, "bandwidth 5, not 6"),
        ({"lower": 4, "upper": 4}, "bandwidth 5, not 4"),
        ({"order": [0] * 10}, "exactly once"),
        ({"order": list(range(9))}, "exactly once"),
        ({"order": [float(vertex) for vertex in range(10)]}, '"order"'),
        ({"witness": {"kind": "trivial"}}, "lower bound of 0, not 5"),
        ({"witness": {"kind": "oracle"}}, "unknown kind"),
        ({"witness": {"kind": "tree", "candidate": 3}}, "lower bound of 4, not 5"),
        ({"witness": {"kind": "tree", "candidate": 4, "subgraph": [1, 1]}}, "increasing"),
    ],
)
def test_a_forged_claim_is_refused(path, changes, reason):
    certify(path, PETERSEN, depth=0)
    members = unpack(path)
    members["certificate.json"].update(changes)
    repack(path, members)
    assert reason in refusal(PETERSEN, path)


@pytest.mark.parametrize("depth", [None, 0, 2])
def test_a_raised_lower_bound_is_refused(path, depth):
    prover = certify(path, PETERSEN, depth=depth)
    witness, order = {"kind": "tree", "candidate": 5}, [0, *range(2, 10), 1]
    write_certificate(path, PETERSEN, 6, order, witness, [packed(prover.tokens)], prover.leaves)
    assert refusal(PETERSEN, path).startswith(("tree node", "leaf"))


def test_a_forged_tree_or_leaf_is_refused(path):
    prover = certify(path, PETERSEN, depth=1)
    valid, false_symmetry = unpack(path), [4, 0, 1, 0, *range(2, 10)]
    descriptions = valid["leaves.json"]
    for changes, reason in [
        ({"tree": packed(prover.tokens[:-1])}, "branch missing"),
        ({"tree": valid["tree"] + b"\0"}, "more tokens"),
        ({"tree": packed([*prover.tokens[:4], *false_symmetry, 3])}, "not an automorphism"),
        ({"leaves.json": descriptions[:-1]}, "more leaves"),
        ({"leaves.json": descriptions * 2}, "every attached leaf"),
        ({"leaves.json": descriptions * 100}, "oversized"),
        ({"leaves.json": [{"kind": "oracle"}]}, "leaf 0: it is of an unknown kind"),
        ({"leaves.json": [{"kind": "clauses", "cuts": [0]}]}, 'leaf 0: "cuts"'),
        ({"leaves.json": [{**descriptions[0], "counting_order": [0] * 10}]}, "exactly once"),
        ({"leaves/0": b"a\0"}, "leaf 0: a clause of the proof does not follow"),
    ]:
        repack(path, {**valid, **changes})
        assert reason in refusal(PETERSEN, path)


def test_a_formula_too_large_to_build_is_refused(path):
    graph = Graph.from_edges(20_000, [0], [1])
    witness = {"kind": "tree", "candidate": 5}
    for cuts in (range(1, 20_000), range(1, 20_000, 1000)):
        leaves = [({"kind": "clauses", "cuts": list(cuts)}, b"")]
        write_certificate(path, graph, 1, range(20_000), witness, [packed([3])], leaves)
        assert "formula is oversized" in refusal(graph, path)


def dual(slack):
    numbers = np.array(2 * slack[np.tril_indices(len(slack))], dtype="<i4")
    planes = numbers.view(np.uint8).reshape(-1, 4).T.tobytes()
    return struct.pack("<4sIII", b"BWD1", len(slack), 1, 0) + zlib.compress(planes)


def clique_dual():
    """With sizes (1, 2, 1), the far edges are the product of the end blocks' sizes."""
    slack = np.zeros((13, 13))
    slack[0, 0] = 1
    slack[np.arange(3, 13, 3), np.arange(1, 13, 3)] = -0.5
    return dual(slack)


def certify_clique(path, data, candidate=2, **changes):
    leaf = {"kind": "dual", "sizes": [1, 2, 1], "reach": 1, "windows": False, **changes}
    witness = {"kind": "tree", "candidate": candidate}
    write_certificate(path, CLIQUE, 3, range(4), witness, [packed([3])], [(leaf, data)])


@pytest.mark.parametrize("windows", [False, True])
def test_a_dual_closes_a_leaf(path, windows):
    certify_clique(path, clique_dual(), windows=windows)
    assert verify(CLIQUE, path).lower == 3


@pytest.mark.parametrize(
    "data, changes, reason",
    [
        (dual(np.zeros((13, 13))), {}, "no positive bound"),
        (np.full(91, np.nan).tobytes(), {}, "not a dual"),
        (clique_dual()[:16] + zlib.compress(np.full(91, np.nan, "<f4").tobytes()), {}, "dual"),
        (clique_dual(), {"candidate": 3}, "refutes 2, not 3"),
        (clique_dual(), {"sizes": [1, 3, 1]}, '"sizes"'),
        (clique_dual(), {"sizes": [0, 3, 1]}, '"sizes"'),
        (clique_dual(), {"reach": 2}, '"reach"'),
        (clique_dual(), {"windows": 1}, '"windows"'),
    ],
    ids=range(8),
)
def test_a_forged_dual_is_refused(path, data, changes, reason):
    certify_clique(path, data, **changes)
    assert reason in refusal(CLIQUE, path)


def test_a_bound_of_nan_is_not_positive(path, monkeypatch):
    certify_clique(path, clique_dual())
    assert verify(CLIQUE, path)
    monkeypatch.setattr(np.linalg, "cholesky", lambda matrix: matrix * np.nan)
    assert "no positive bound" in refusal(CLIQUE, path)


def test_a_damaged_or_shortened_file_never_changes_the_verdict(path):
    certify_clique(path, clique_dual())
    data, valid = path.read_bytes(), verify(CLIQUE, path)
    for place in range(len(data)):
        path.write_bytes(data[:place])
        assert "cut short" in refusal(CLIQUE, path)
        path.write_bytes(data[:place] + bytes([data[place] ^ 1 << place % 8]) + data[place + 1 :])
        verdict = verify(CLIQUE, path)
        assert not verdict.valid or verdict == valid


def test_oversized_and_strange_archives_are_refused(path, monkeypatch):
    certify_clique(path, clique_dual())
    valid = unpack(path)
    for changes, reason in [
        ({"certificate.json": b" " * 2**25}, "oversized"),
        ({"certificate.json": b"[" * 10**5}, "not valid JSON"),
        ({"certificate.json": b"\xff"}, "not valid JSON"),
        ({"certificate.json": []}, "JSON object"),
        ({"tree": bytes(2**25)}, "does not fail"),
    ]:
        repack(path, {**valid, **changes}, zipfile.ZIP_DEFLATED)
        assert reason in refusal(CLIQUE, path)
    repack(path, valid, zipfile.ZIP_BZIP2)
    assert "neither stored nor deflated" in refusal(CLIQUE, path)
    repack(path, {})
    assert "no member 'certificate.json'" in refusal(CLIQUE, path)
    repack(path, valid)
    with zipfile.ZipFile(path, "a") as file, pytest.warns(UserWarning, match="Duplicate"):
        file.writestr("tree", b"")
    assert "two members" in refusal(CLIQUE, path)
    repack(path, valid)
    monkeypatch.setattr(archive, "MAX_DIRECTORY_BYTES", 100)
    assert "directory is oversized" in refusal(CLIQUE, path)


def test_a_missing_file_or_a_folder_is_bad_input(path):
    for wrong in (path, path.parent):
        with pytest.raises(InputError, match="cannot read the certificate"):
            verify(CLIQUE, wrong)


def test_an_interrupted_write_keeps_the_old_file(path):
    def interrupted():
        yield packed([1, 0, 1])
        raise KeyboardInterrupt

    certify_clique(path, clique_dual())
    with pytest.raises(KeyboardInterrupt):
        write_certificate(path, CLIQUE, 3, range(4), {"kind": "tree"}, interrupted())
    assert verify(CLIQUE, path).valid
    assert list(path.parent.iterdir()) == [path]


def mutated(value, draw):
    """`value` with one small change somewhere inside it."""
    if isinstance(value, bytes):
        width = 1 if len(value) % 4 else 4
        place = width * draw.randint(0, len(value) // width)
        noise = b"".join(draw.randrange(6).to_bytes(width, "little") for _ in range(3))
        kept = value[place + width * draw.randint(0, 3) :]
        return value[:place] + noise[: width * draw.randint(0, 3)] + kept
    if isinstance(value, dict | list) and value and draw.random() < 0.9:
        key = draw.choice(list(value) if isinstance(value, dict) else range(len(value)))
        value = copy.copy(value)
        if draw.random() < 0.1:
            del value[key]
        else:
            value[key] = mutated(value[key], draw)
        return value
    if type(value) is int and draw.random() < 0.8:
        return value + draw.choice([-1, 1])
    return draw.choice(JUNK)


def test_no_mutant_that_is_accepted_contradicts_brute_force(path):
    """Half the mutants move to a graph with fewer edges, where the old lower bound may be false."""
    accepted = false_claims = 0
    for seed in range(48):
        draw, graph = random.Random(seed), random_graph(seed, 5, 8)
        if seed // 6 % 4 == 3:
            bound = draw.choice(list(cheap_bounds(graph)))
            write_certificate(path, graph, bound.value, range(graph.vertices), bound.witness)
        else:
            certify(path, graph, seed, depth=[None, 0, 2][seed // 6 % 4])
        valid = unpack(path)
        for _ in range(40):
            members, target = copy.deepcopy(valid), graph
            claim = members["certificate.json"]
            if draw.random() < 0.5:
                kept = [draw.random() < 0.85 for _ in range(graph.edges)]
                target = Graph.from_edges(graph.vertices, *(e[kept] for e in graph.edge_ends()))
            elif draw.random() < 0.5:
                claim["lower"] += 1
                claim["witness"]["candidate"] = claim["lower"] - 1
            draw.shuffle(claim["order"])
            claim.update(graph=identity(target), upper=target.bandwidth(claim["order"]))
            bandwidth = exact_bandwidth(target)
            false_claims += bandwidth < claim["lower"] <= claim["upper"]
            for _ in range(draw.randint(0, 2)):
                name = draw.choice(list(members))
                members[name] = mutated(members[name], draw)
            repack(path, members)
            verdict = verify(target, path)
            if verdict.valid:
                assert verdict.lower <= bandwidth <= verdict.upper
                accepted += 1
    assert accepted > 200 and false_claims > 300


def test_shaving_a_graph_without_vertices_is_no_crash(path):
    empty = Graph.from_edges(0, [], [])
    write_certificate(path, empty, 0, [], {"kind": "tree", "candidate": 0}, [packed([6, 0])])
    assert refusal(empty, path)


def test_a_count_of_the_graph_must_be_an_integer(path):
    certify(path, CLIQUE)
    members = unpack(path)
    members["certificate.json"]["graph"]["edges"] = 6.0
    repack(path, members)
    assert "another graph" in refusal(CLIQUE, path)
