"""The standalone checker and bwbb's own must agree, on real certificates and on forged ones."""

import ast
import bz2
import copy
import gzip
import hashlib
import itertools
import json
import lzma
import random
import shutil
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest

import bwbb
from bwbb import standalone
from bwbb.checker.cheap import CHEAP_KINDS
from tests.search.support import run as run_search

SOURCE = Path(standalone.__file__)
RELEASED = sorted((Path(__file__).parent / "released").glob("*/*.cert"))
SIZES = [(9, 7), (12, 30), (14, 40), (16, 24), (18, 50), (18, 70), (20, 40), (22, 60), (24, 50)]


def write_graph(path, n, edges):
    lines = ["%%MatrixMarket matrix coordinate pattern general", f"{n} {n} {len(edges)}"]
    path.write_text("\n".join(lines + [f"{u + 1} {v + 1}" for u, v in edges]) + "\n")
    return path


def family(*arguments, shuffle=None):
    matrix = bwbb.generate(*arguments, shuffle=shuffle).graph.matrix()
    pairs = zip(*matrix.nonzero(), strict=True)
    return matrix.shape[0], [(int(u), int(v)) for u, v in pairs if u < v]


def random_graph(generator, n, edges):
    return n, generator.sample(list(itertools.combinations(range(n), 2)), edges)


def load(path):
    """The members of a certificate, with the JSON parsed and the tree as a list."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for name, data in members.items():
        if name.endswith(".json"):
            members[name] = json.loads(data)
        elif name == "tree":
            members[name] = np.frombuffer(data, "<i4").tolist()
    return members


def save(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, value in members.items():
            if isinstance(value, bytes):
                archive.writestr(name, value)
            elif name == "tree":
                archive.writestr(name, np.array(value, "<i4").tobytes())
            else:
                archive.writestr(name, json.dumps(value))
    return path


def claim(n, edges, lower, witness):
    """A claim with the given order as its upper bound."""
    arcs = sorted([*edges, *((v, u) for u, v in edges)])
    starts = [sum(u < row for u, _ in arcs) for row in range(n + 1)]
    digest = hashlib.sha256(np.array(starts + [v for _, v in arcs], "<i4").tobytes()).hexdigest()
    return {
        "format": "bwbb-certificate",
        "version": 3,
        "graph": {"vertices": n, "edges": len(edges), "sha256": digest},
        "lower": lower,
        "upper": max((abs(u - v) for u, v in edges), default=0),
        "order": list(range(n)),
        "witness": witness,
    }


def agreed_verdict(graph, certificate, note="", separate=False):
    """The interval that both checkers accept, or None if both refuse."""
    try:
        ours, reason = standalone.verify(graph, certificate, separate), "valid"
    except standalone.InvalidError as error:
        ours, reason = None, str(error)
    verdict = bwbb.verify(graph, certificate, separate=separate)
    theirs = (verdict.lower, verdict.upper) if verdict else None
    assert ours == theirs, f"{graph.name} {note}: {reason} / {verdict.reason}"
    assert "\n" not in reason
    return ours


def landmark_witness(generator, n, edges, candidate):
    """Refute the candidate by bisecting on landmarks, or return None if that takes too long."""
    distance = np.full((n, n), n) - n * np.eye(n, dtype=int)
    for u, v in edges:
        distance[u, v] = distance[v, u] = 1
    for via in range(n):
        distance = np.minimum(distance, distance[:, [via]] + distance[via])
    centres, landmarks = generator.sample(range(n), n - n // 8), generator.sample(range(n), 6)
    cluster = distance[centres].argmin(axis=0)
    items = [np.flatnonzero(cluster == i) for i in range(len(centres))] + [[v] for v in landmarks]
    weights = np.bincount(cluster, minlength=len(items))
    reach = np.array([[distance[v, item].max() for item in items] for v in landmarks])
    tokens, waiting = [], [np.full((2, len(items)), n - 1)]
    while waiting:
        node = waiting.pop()
        widths = node.sum(axis=0) - (n - 1)
        due = (node[:, :, None] <= np.arange(n)).transpose(0, 2, 1) @ weights
        overfull = np.argwhere(due > np.arange(n) + 1).tolist()
        landmark = int(widths[len(centres) :].argmax())
        item = len(centres) + landmark
        if widths.min() < 0:
            tokens += [0, int(widths.argmin())]
        elif overfull:
            tokens += [1 + overfull[0][0], overfull[0][1]]
        elif widths[item] == 0 or len(tokens) > 600:
            return None
        else:
            token = 5 if (node[0] == node[1]).all() else generator.choice([3, 4])
            side = int(token == 4)
            q = int(node[side, item] - (widths[item] + 1) // 2)
            tokens += [token, landmark, q]
            for sides, limit in ([0, 1] if token == 5 else [1 - side], n - 2 - q), ([side], q):
                waiting.append(node.copy())
                waiting[-1][sides] = np.minimum(node[sides], limit + candidate * reach[landmark])
    found = {"centres": centres, "landmarks": landmarks, "tokens": tokens}
    return {"kind": "landmarks", "candidate": candidate, **found}


def unpack_dual(data):
    planes = np.frombuffer(zlib.decompress(data[16:]), np.uint8).reshape(4, -1)
    return np.frombuffer(planes.T.tobytes(), "<i4").copy()


def pack_dual(header, values):
    return header + zlib.compress(values.view(np.uint8).reshape(-1, 4).T.tobytes())


def split_dual(n, edges, members):
    """Split the root. The rows of its dual that lie within a child's windows refute that child."""
    (leaf,), data = members["leaves.json"], members["leaves/0"]
    candidate, cut = members["certificate.json"]["witness"]["candidate"], n // 2 - 1
    borders = np.cumsum([0, *leaf["sizes"]])
    dual = np.zeros((1 + n * len(leaf["sizes"]),) * 2, "<i4")
    dual[np.tril_indices(len(dual))] = unpack_dual(data)
    members |= {"tree": [1, 0, cut, 3, 3], "leaves.json": [{**leaf, "windows": True}] * 2}
    for side, deadline in enumerate([cut, n - 2 - cut]):
        node = np.full((2, n), n - 1)
        node[side, 0] = deadline
        assert standalone.propagate(standalone.Graph(n, edges), candidate, node)
        meets = (n - 1 - node[1][:, None] < borders[1:]) & (node[0][:, None] >= borders[:-1])
        rows = np.flatnonzero([True, *meets.ravel()])
        header = data[:4] + len(rows).to_bytes(4, "little") + data[8:16]
        values = dual[np.ix_(rows, rows)][np.tril_indices(len(rows))]
        members[f"leaves/{side}"] = pack_dual(header, values)
    return members


def unpack_two_ends(data):
    """The vectors d, p and q as three rows, and the matrix M."""
    content = zlib.decompress(data)
    size = next(size for size in itertools.count() if 24 * size + 4 * size**2 >= len(content))
    vectors = np.frombuffer(content, "<i8", 3 * size).reshape(3, size)
    planes = np.frombuffer(content[24 * size :], np.uint8).reshape(4, -1)
    return vectors.copy(), np.frombuffer(planes.T.tobytes(), "<i4").reshape(size, size).copy()


def pack_two_ends(vectors, matrix):
    return zlib.compress(vectors.tobytes() + matrix.view(np.uint8).reshape(-1, 4).T.tobytes())


def two_ends_members(n, edges, candidate, radius, data):
    stated = claim(n, edges, candidate + 1, {"kind": "tree", "candidate": candidate})
    leaves = [{"kind": "two-ends", "radius": radius}]
    return {"certificate.json": stated, "tree": [3], "leaves.json": leaves, "leaves/0": data}


@pytest.fixture(scope="module")
def two_ends(tmp_path_factory):
    """Pairs of a graph and a two-ends certificate. The first needs no dual: its core is small."""
    folder, pairs = tmp_path_factory.mktemp("two-ends"), []
    for arguments in (40, 10, 1), (40, 4, 1), (40, 6, 1):
        graph = write_graph(folder / f"ends-{len(pairs)}.mtx", *family("regular", *arguments))
        certificate = graph.with_suffix(".cert")
        options = {"only": "sdp/0/", "depth_first": False, "work_limit": 300, "threads": 1}
        if not pairs:
            options |= {"decide": 12, "cheap_bounds": False}
        run_search(bwbb.read(graph).graph, certificate=certificate, **options)
        members = load(certificate)
        assert [leaf["kind"] for leaf in members["leaves.json"]] == ["two-ends"]
        assert bool(members["leaves/0"]) == bool(pairs)
        pairs.append((graph, certificate))
    return pairs


@pytest.fixture(scope="module")
def corpus(tmp_path_factory, two_ends):
    """Pairs of a graph and a valid certificate."""
    folder, generator = tmp_path_factory.mktemp("corpus"), random.Random(1)
    pairs = [(path.with_suffix(".mtx"), path) for path in RELEASED]

    def new(n, edges):
        graph = write_graph(folder / f"{len(pairs)}.mtx", n, edges)
        pairs.append((graph, graph.with_suffix(".cert")))
        return pairs[-1]

    graphs = [random_graph(generator, n, edges) for n, edges in SIZES]
    graphs += [family("torus", 4, shuffle=1), family("hypercube", 4), family("bipartite", 4, 7)]
    for (n, edges), prune in zip(graphs, itertools.cycle(["none", "clauses", "sdp"])):
        graph, certificate = new(n, edges)
        bwbb.solve(graph, prune=prune, work_limit=200, certificate=certificate)
    for distances, triangles in itertools.product([False, True], repeat=2):
        n, edges = family("regular", 18, 4, 2)
        graph, certificate = new(n, edges)
        options = {"distances": distances, "triangles": triangles, "iterations": 90}
        bwbb.relax(graph, [5, 4, 4, 5], sdp_solver="admm", certificate=certificate, **options)
        if not triangles:
            save(new(n, edges)[1], split_dual(n, edges, load(certificate)))
    for n, edges in family("grid", 6, 6), family("torus", 5), family("tree", 3, 3):
        for candidate in range(9, 0, -1):
            if witness := landmark_witness(generator, n, edges, candidate):
                members = {"certificate.json": claim(n, edges, candidate + 1, witness)}
                save(new(n, edges)[1], members)
                break
    return pairs + two_ends


def token_kinds(tokens, lengths):
    place = 0
    while place < len(tokens):
        yield tokens[place]
        place += lengths[tokens[place]]


def features(members):
    witness = members["certificate.json"]["witness"]
    yield witness["kind"]
    if witness.get("subgraph"):
        yield "subgraph"
    if witness["kind"] == "landmarks":
        for token in token_kinds(witness["tokens"], [2, 2, 2, 3, 3, 3]):
            yield f"landmark token {token}"
    if witness["kind"] == "tree":
        n = len(witness.get("subgraph") or members["certificate.json"]["order"])
        for token in token_kinds(members["tree"], [1, 3, 3, 1, 2 + n, 3, 1]):
            yield f"token {token}"
        for index, leaf in enumerate(members["leaves.json"]):
            yield leaf["kind"]
            if leaf.get("windows"):
                yield "windows"
            if leaf["kind"] == "two-ends":
                yield "two-ends dual" if members[f"leaves/{index}"] else "small core"
            elif leaf["kind"] != "clauses" and any(members[f"leaves/{index}"][12:16]):
                yield "triangles"


def test_both_accept_real_certificates(corpus):
    assert RELEASED
    for graph, certificate in corpus:
        assert agreed_verdict(graph, certificate)


def test_the_corpus_has_every_kind(corpus):
    expected = {*CHEAP_KINDS, "tree", "landmarks"}
    expected |= {"subgraph", "clauses", "dual", "distance-dual", "triangles", "windows"}
    expected |= {"two-ends", "two-ends dual", "small core"}
    expected |= {f"token {token}" for token in range(7)}
    expected |= {f"landmark token {token}" for token in range(6)}
    assert {feature for _, path in corpus for feature in features(load(path))} == expected


def mutate_value(generator, value):
    """A copy of a JSON value with one small change, at any depth."""
    chance = generator.random()
    if chance < 0.04:
        return generator.choice([None, True, 1.0, "1", [], {}, -1, 0, 2**31 - 1, 2**70])
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return value + generator.choice([-1, -1, 1, 1, -2, 2, value, -value // 2])
    if isinstance(value, dict) and value:
        key = generator.choice(sorted(value))
        rest = {other: entry for other, entry in value.items() if other != key}
        return rest if chance < 0.1 else {**rest, key: mutate_value(generator, value[key])}
    if isinstance(value, list) and value:
        value, place = list(value), generator.randrange(len(value))
        other = generator.randrange(len(value))
        if chance < 0.15:
            del value[place]
        elif chance < 0.25:
            value.insert(generator.choice([place, len(value)]), value[other])
        elif chance < 0.4:
            value[place], value[other] = value[other], value[place]
        else:
            value[place] = mutate_value(generator, value[place])
        return value
    kinds = ["trivial", "gamma", "tree", "clauses", "dual", "distance-dual", "two-ends"]
    return generator.choice(kinds)


def mutate_proof(generator, data):
    steps = data.split(b"\0")[:-1] or [b"a"]
    place, other = generator.randrange(len(steps)), generator.choice(steps)
    step = steps[place]
    steps[place : place + 1] = generator.choice(
        [[], [step, step], [step, b"d" + other[1:]], [step[:-1]], [b"a\4", step], [other, step]]
    )
    return b"".join(step + b"\0" for step in steps)


def mutate_dual(generator, data):
    values = unpack_dual(data)
    # The triangles come last, and are few.
    place = generator.choice([0, generator.randrange(len(values)), -generator.randint(1, 10)])
    values[place] += generator.choice([-1, 1]) << generator.randrange(20)
    return pack_dual(data[:16], values)


def mutate_two_ends(generator, data):
    if not data:
        return mutate_bytes(generator, data)
    arrays = unpack_two_ends(data)
    values = generator.choice(arrays).reshape(-1)
    change = generator.choice([-1, 1]) << generator.randrange(7 * values.itemsize)
    values[generator.randrange(len(values))] += change
    return pack_two_ends(*arrays)


def mutate_bytes(generator, data):
    place = generator.randrange(len(data) + 1)
    noise = generator.randbytes(1)
    return generator.choice([data[:place], data + noise, data[:place] + noise + data[place + 1 :]])


def mutate(generator, members):
    """Change one part of a certificate in place, and name the part."""
    stated, leaves = members["certificate.json"], members.get("leaves.json")
    parts = ["claim", "witness"] + ["tokens"] * 2 * ("tree" in members)
    parts += ["tokens"] * 3 * ("tokens" in stated["witness"]) + ["leaf", "bytes"] * 3 * bool(leaves)
    part = generator.choice(parts)
    if part == "claim":
        members["certificate.json"] = mutate_value(generator, stated)
    elif part == "witness":
        stated["witness"] = mutate_value(generator, stated["witness"])
        stated["lower"] -= generator.choice([0, min(1, stated["lower"])])
    elif part == "tokens" and "tree" in members:
        tokens = mutate_value(generator, members["tree"])
        tokens = tokens if isinstance(tokens, list) else []
        members["tree"] = [t if isinstance(t, int) and t < 2**31 else 6 for t in tokens]
    elif part == "tokens":
        stated["witness"]["tokens"] = mutate_value(generator, stated["witness"]["tokens"])
    elif part == "leaf":
        index = generator.randrange(len(leaves))
        leaves[index] = mutate_value(generator, leaves[index])
    else:
        index = generator.randrange(len(leaves))
        changes = {"clauses": mutate_proof, "two-ends": mutate_two_ends}
        change = changes.get(leaves[index]["kind"], mutate_dual)
        change = generator.choice([change, change, mutate_bytes])
        members[f"leaves/{index}"] = change(generator, members[f"leaves/{index}"])
    return part


def test_both_judge_mutations_alike(corpus, tmp_path):
    outcomes = set()
    for graph, certificate in corpus:
        generator, original = random.Random(certificate.name), load(certificate)
        # Long checks would use up the time of many short ones.
        for attempt in range(16 if certificate.stat().st_size < 10_000 else 2):
            members = copy.deepcopy(original)
            part = mutate(generator, members)
            forged = save(tmp_path / "forged.cert", members)
            outcomes.add((part, bool(agreed_verdict(graph, forged, f"{part} {attempt}"))))
    parts = ["claim", "witness", "tokens", "leaf", "bytes"]
    assert outcomes == set(itertools.product(parts, [False, True]))


def test_both_judge_a_proof_for_another_graph_alike(corpus, tmp_path):
    generator, outcomes = random.Random(2), set()
    for graph, certificate in corpus:
        matrix, members = bwbb.read(graph).graph.matrix(), load(certificate)
        n, stated = matrix.shape[0], members["certificate.json"]
        edges = {(int(u), int(v)) for u, v in zip(*matrix.nonzero(), strict=True) if u < v}
        for change in generator.choice(sorted(edges)), tuple(sorted(generator.sample(range(n), 2))):
            changed = sorted(edges ^ {change})
            other = write_graph(tmp_path / "other.mtx", n, changed)
            assert not agreed_verdict(other, certificate)
            # With the hash and the order mended, only the witness can object.
            members["certificate.json"] = claim(n, changed, stated["lower"], stated["witness"])
            outcomes.add(bool(agreed_verdict(other, save(tmp_path / "other.cert", members))))
    assert outcomes == {False, True}


def with_unknown_keys(value):
    if isinstance(value, dict):
        known = {key: with_unknown_keys(entry) for key, entry in value.items()}
        return {**known, "unknown": [1.5, True, {"kind": None}]}
    return [with_unknown_keys(entry) for entry in value] if isinstance(value, list) else value


def test_both_ignore_unknown_keys_and_members(corpus, tmp_path):
    for graph, certificate in corpus:
        if certificate.stat().st_size < 5_000:
            members = {name: with_unknown_keys(value) for name, value in load(certificate).items()}
            assert agreed_verdict(graph, save(tmp_path / "more.cert", {**members, "unknown": b""}))


def test_both_judge_mutated_two_ends_duals_alike(two_ends, tmp_path):
    generator, outcomes = random.Random(4), set()
    for graph, certificate in two_ends[1:]:
        members = load(certificate)
        for attempt in range(40):
            forged = {**members, "leaves/0": mutate_two_ends(generator, members["leaves/0"])}
            outcomes.add(bool(agreed_verdict(graph, save(tmp_path / "f.cert", forged), attempt)))
    assert outcomes == {False, True}


def test_both_refuse_forged_two_ends_duals(two_ends, tmp_path):
    for graph, certificate in two_ends[1:]:
        members = load(certificate)
        stated, (leaf,) = members["certificate.json"], members["leaves.json"]
        data, candidate = members["leaves/0"], stated["witness"]["candidate"]
        # The claimed bound stays as it is, so that only the leaf can object.
        larger = {**stated, "witness": {**stated["witness"], "candidate": candidate + 1}}
        forgeries = [{"certificate.json": larger}]
        for radius in 0, leaf["radius"] - 1, leaf["radius"] + 1, 40, 41, None:
            forgeries.append({"leaves.json": [{**leaf, "radius": radius}]})
        longer = zlib.compress(zlib.decompress(data) + b"\0")
        for damaged in b"", data[:-1], data + b"\0", data + data, longer:
            forgeries.append({"leaves/0": damaged})
        for index, forgery in enumerate(forgeries):
            assert not agreed_verdict(graph, save(tmp_path / "f.cert", members | forgery), index)


@pytest.mark.parametrize(
    ("target", "value", "complaint"),
    [
        ("same end", 0, None),
        ("same end", -1, "same-end pair has a negative"),
        ("far", 0, None),
        ("far", -1, "far pair has a negative"),
        ("far", 2**30 + 1, "too large"),
        ("diagonal", 2**30, None),
        ("diagonal", -(2**30), None),
        ("diagonal", 2**30 + 1, "too large"),
        ("diagonal", -(2**31), "too large"),
        ("d", 2**50, "definite"),
        ("d", -(2**50), "definite"),
        ("d", 2**50 + 1, "too large"),
        ("d", -(2**63), "too large"),
        ("p", 2**36 + 1, "too large"),
        ("p", -(2**63), "too large"),
        ("q", -(2**36) - 1, "too large"),
        ("q", -(2**63), "too large"),
    ],
)
def test_the_signs_and_sizes_of_a_two_ends_dual(target, value, complaint, two_ends, tmp_path):
    graph, certificate = two_ends[1]
    members, (n, entries) = load(certificate), standalone.read_matrix(graph)
    radius = members["leaves.json"][0]["radius"]
    end_size = (n - radius * members["certificate.json"]["witness"]["candidate"]) // 2
    far = standalone.far_core(standalone.Graph(n, entries), radius, end_size)
    vectors, matrix = unpack_two_ends(members["leaves/0"])
    if target in ("d", "p", "q"):
        vectors["dpq".index(target), 0] = value
    else:
        # Changing the least multiplier keeps the matrices definite, so only its sign can object.
        places = {
            "same end": np.tri(len(far), k=-1, dtype=bool),
            "far": np.triu(far),
            "diagonal": np.eye(len(far), dtype=bool),
        }
        matrix.flat[np.where(places[target], matrix, np.inf).argmin()] = value
    forged = save(tmp_path / "forged.cert", {**members, "leaves/0": pack_two_ends(vectors, matrix)})
    assert bool(agreed_verdict(graph, forged)) == (complaint is None)
    if complaint:
        with pytest.raises(standalone.InvalidError, match=complaint):
            standalone.verify(graph, forged)


def test_a_small_core_refutes_only_false_candidates(tmp_path):
    n, outcomes = 7, set()
    orders = np.array(list(itertools.permutations(range(n))), np.int8)
    # With nearly equal degrees, propagation does not close the root before the leaf is read.
    path = list(itertools.pairwise(range(n)))
    cycle = [*path, (0, n - 1)]
    complement = sorted(set(itertools.combinations(range(n), 2)) - set(cycle))
    disconnected = [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (5, 6), (3, 6)]
    for edges in path, cycle, complement, disconnected:
        tails, heads = np.array(edges).T
        bandwidth = int(abs(orders[:, tails] - orders[:, heads]).max(axis=1).min())
        graph = write_graph(tmp_path / "small.mtx", n, edges)
        for candidate, radius in itertools.product(range(bandwidth + 1), range(1, n + 1)):
            members = two_ends_members(n, edges, candidate, radius, b"no dual")
            members["certificate.json"]["lower"] = 0
            valid = bool(agreed_verdict(graph, save(tmp_path / "small.cert", members)))
            assert candidate < bandwidth or not valid
            outcomes.add(valid)
    assert outcomes == {False, True}


def random_tree(generator, graph, candidate):
    """Tokens that refute the candidate by the standalone rules, or None if an order turns up."""
    tokens, waiting, n = [], [np.full((2, graph.n), graph.n - 1)], graph.n
    while waiting:
        node = waiting.pop()
        alive = standalone.propagate(graph, candidate, node)
        if generator.random() < 0.6:
            tokens.append(6)
            alive = alive and standalone.shave(graph, candidate, node)
        if not alive:
            tokens.append(0)
            continue
        undecided = np.flatnonzero(node.sum(axis=0) >= n).tolist()
        if not undecided:
            return None
        v, side = max(undecided, key=lambda u: len(graph.neighbours[u])), generator.randrange(2)
        cut = generator.randrange(n - 1 - node[1 - side, v], node[side, v])
        tokens += [1 + side, v, n - 1 - cut if side else cut]
        waiting.append(standalone.second_child(graph, (node, v, side, cut), iter([0]))[0])
        node[side, v] = cut
        waiting.append(node)
    return tokens


def test_the_rules_refute_exactly_the_false_candidates(tmp_path):
    # The solver's trees show that the rules here are strong enough; these, that they are no more.
    generator = random.Random(3)
    orders = np.array(list(itertools.permutations(range(8))), np.int8)
    for _ in range(25):
        n, edges = random_graph(generator, 8, generator.randint(1, 22))
        tails, heads = np.array(edges).T
        bandwidth = int(abs(orders[:, tails] - orders[:, heads]).max(axis=1).min())
        graph = standalone.Graph(n, edges)
        assert random_tree(generator, graph, bandwidth) is None
        stated = claim(n, edges, bandwidth, {"kind": "tree", "candidate": bandwidth - 1})
        tree = random_tree(generator, graph, bandwidth - 1)
        members = {"certificate.json": stated, "tree": tree, "leaves.json": []}
        path = write_graph(tmp_path / "small.mtx", n, edges)
        assert agreed_verdict(path, save(tmp_path / "small.cert", members))


PATH = "3 3 2\n2 1{0}\n3 2{0}\n"
BANNER = "%%MatrixMarket matrix "


@pytest.mark.parametrize(
    "text",
    [
        PATH.format(""),
        BANNER + "coordinate real general\n% comment\n\n" + PATH.format(" 0.0"),
        BANNER + "coordinate integer skew-symmetric\n" + PATH.format(" -3"),
        BANNER + "coordinate complex hermitian\n" + PATH.format(" 1D+00 2e-3"),
        "\ufeff"
        + (BANNER + "coordinate pattern symmetric\n" + PATH.format("")).replace("\n", "\r\n"),
        BANNER + "array real general\n3 3\n" + "\n".join("510000020"),
        BANNER + "array integer symmetric\n3 3\n" + "\n".join("010010"),
        BANNER + "array real skew-symmetric\n3 3\n1.5d0\n-0.0\n2\n",
        BANNER + "array complex hermitian\n3 3\n1 0\n0 1\n0 0\n0 0\n1 0\n0 0\n",
    ],
)
def test_reads_matrix_market(text, tmp_path):
    stated = claim(3, [(0, 1), (1, 2)], 1, {"kind": "degree", "vertex": 1})
    certificate = save(tmp_path / "path.cert", {"certificate.json": stated})
    for compress in bytes, gzip.compress, bz2.compress, lzma.compress:
        (tmp_path / "path.mtx").write_bytes(compress(text.encode()))
        assert agreed_verdict(tmp_path / "path.mtx", certificate) == (1, 1)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        (BANNER + "coordinate pattern general\n3 4 1\n1 2\n", "line 2"),
        (BANNER + "coordinate pattern general\n3 3 2\n1 2\n1 4\n", "line 4"),
        (BANNER + "coordinate pattern general\n3 3 2\n1 2\n", "line 3"),
        (BANNER + "coordinate real general\n3 3 1\n1 x 1\n", "line 3"),
        (BANNER + "array real general\n2 2\n1\n2\n3\n", "line 5"),
        (BANNER + "coordinate quaternion general\n3 3 0\n", "line 1"),
        ("", "line 1"),
    ],
)
def test_an_unreadable_graph_exits_with_2(text, place, tmp_path, capsys):
    (tmp_path / "bad.mtx").write_text(text)
    assert standalone.main([str(tmp_path / "bad.mtx"), str(RELEASED[0])]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert f"bad.mtx, {place}" in line


@pytest.fixture(scope="module")
def separate_corpus(tmp_path_factory):
    """Pairs of a matrix and a valid certificate for separate orders."""
    folder, generator = tmp_path_factory.mktemp("separate"), random.Random(6)
    texts = [
        BANNER + "coordinate pattern general\n2 2 0\n",
        BANNER + "coordinate pattern general\n3 3 4\n1 2\n1 2\n1 3\n2 3\n",
        BANNER + "coordinate integer skew-symmetric\n" + PATH.format(" -3"),
        BANNER + "coordinate complex hermitian\n" + PATH.format(" 0 0"),
        BANNER + "array real general\n3 3\n" + "\n".join("511010020"),
        BANNER + "array integer symmetric\n3 3\n" + "\n".join("110011"),
        BANNER + "array real skew-symmetric\n3 3\n1\n0\n2\n",
        PATH.format(""),
    ]
    for symmetry, n, count in ("general", 9, 24), ("general", 12, 40), ("symmetric", 10, 18):
        cells = itertools.product(range(1, n + 1), repeat=2)
        stored = [(row, column) for row, column in cells if symmetry == "general" or row >= column]
        lines = [f"{BANNER}coordinate real {symmetry}", f"{n} {n} {count}"]
        for row, column in generator.sample(stored, count):
            lines.append(f"{row} {column} {generator.randrange(2)}")  # A stored zero counts.
        texts.append("\n".join(lines))
    pairs = []
    for index, text in enumerate(texts):
        matrix, certificate = folder / f"{index}.mtx", folder / f"{index}.cert"
        matrix.write_text(text)
        bwbb.solve(matrix, separate=True, work_limit=100, threads=1, certificate=certificate)
        pairs.append((matrix, certificate))
    return pairs


def test_both_accept_separate_orders_only_when_asked(separate_corpus, tmp_path):
    for matrix, certificate in separate_corpus:
        interval = agreed_verdict(matrix, certificate, separate=True)
        assert interval
        assert not agreed_verdict(matrix, certificate)
        members = {name: with_unknown_keys(value) for name, value in load(certificate).items()}
        extended = save(tmp_path / "more.cert", members)
        assert agreed_verdict(matrix, extended, separate=True) == interval
        # Even for the bipartite graph itself, the certificate is ordinary only without its orders.
        n, entries = standalone.read_matrix(matrix)
        edges = [(row, n + column) for row, column in entries]
        bipartite = write_graph(tmp_path / "bipartite.mtx", 2 * n, edges)
        assert not agreed_verdict(bipartite, certificate)
        del members["separate.json"]
        ordinary = save(tmp_path / "ordinary.cert", members)
        assert agreed_verdict(bipartite, ordinary)
        assert not agreed_verdict(matrix, ordinary, separate=True)


def test_both_judge_mutated_separate_orders_alike(separate_corpus, tmp_path):
    generator, outcomes = random.Random(7), set()
    for matrix, certificate in separate_corpus:
        for attempt in range(20):
            members, part = load(certificate), generator.choice(["orders", "rest"])
            if part == "orders":
                members["separate.json"] = mutate_value(generator, members["separate.json"])
            else:
                mutate(generator, members)
            forged = save(tmp_path / "forged.cert", members)
            outcomes.add((part, bool(agreed_verdict(matrix, forged, attempt, separate=True))))
    assert outcomes == set(itertools.product(["orders", "rest"], [False, True]))


def test_separate_orders_depend_on_the_diagonal_and_the_symmetry(separate_corpus, tmp_path):
    matrix, certificate = separate_corpus[-1]
    text, other = matrix.read_text(), tmp_path / "other.mtx"
    full_diagonal = "".join(f"\n{row} {row} 1" for row in range(1, 11))
    for changed in (
        text.replace("symmetric", "general"),
        text.replace("10 10 18", "10 10 28") + full_diagonal,
    ):
        other.write_text(changed)
        assert not agreed_verdict(other, certificate, separate=True)


def test_exit_statuses(separate_corpus, tmp_path, capsys):
    graph, members = str(RELEASED[0].with_suffix(".mtx")), load(RELEASED[0])
    newer = {"certificate.json": {**members["certificate.json"], "version": 4}}
    (tmp_path / "cut.cert").write_bytes(RELEASED[0].read_bytes()[:-30])
    for arguments, status, words in [
        ([graph, RELEASED[0]], 0, "<= bandwidth <="),
        ([graph, save(tmp_path / "newer.cert", newer)], 1, "newer"),
        ([graph, save(tmp_path / "deep.cert", {"certificate.json": b"[" * 10**5})], 1, "not valid"),
        ([graph, tmp_path / "cut.cert"], 1, "damaged"),
        ([graph, tmp_path / "absent.cert"], 2, "absent.cert"),
        ([tmp_path / "absent.mtx", RELEASED[0]], 2, "absent.mtx"),
        ([graph], 2, "usage"),
        ([graph, "--separate"], 2, "usage"),
        ([*separate_corpus[-1], "--separate"], 0, "<= below + above <="),
        (["--separate", *separate_corpus[-1]], 0, "<= below + above <="),
        (separate_corpus[-1], 1, "add --separate"),
        ([graph, RELEASED[0], "--separate"], 1, "omit --separate"),
    ]:
        assert standalone.main([str(argument) for argument in arguments]) == status
        (line,) = "".join(capsys.readouterr()).splitlines()
        assert words in line


def test_runs_as_a_copy_and_in_place(tmp_path):
    script = shutil.copy(SOURCE, tmp_path)
    (tmp_path / "json.py").write_text("raise SystemExit('a neighbour was imported')")
    for command in ["-I", script], [script], [SOURCE]:
        files = RELEASED[0].with_suffix(".mtx"), RELEASED[0]
        run = subprocess.run([sys.executable, *command, *files], capture_output=True, check=False)
        assert (run.returncode, run.stderr, run.stdout[:6]) == (0, b"", b"valid:")


def test_is_short_and_needs_only_numpy():
    text, modules = SOURCE.read_text(encoding="utf-8"), set()
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            modules |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            modules.add("" if node.level else node.module)
    assert {name.split(".")[0] for name in modules} - sys.stdlib_module_names == {"numpy"}
    assert len(text.splitlines()) <= 800
