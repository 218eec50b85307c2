"""A second checker of bwbb's certificates: python standalone.py MATRIX.mtx CERTIFICATE

It was written from docs/certificates.md and docs/sdp.md alone, which give the reason for each
rule. It shares no code with bwbb and needs only NumPy, so a copy runs anywhere. The exit status is
0 for a valid certificate, 1 for an invalid one, and 2 for a file that cannot be read. Add
--separate for a certificate that gives the rows and the columns an order each.
"""

import sys

# Python searches a script's folder first, where a neighbour could hide a standard module.
if __name__ == "__main__" and not (sys.flags.isolated or getattr(sys.flags, "safe_path", False)):
    del sys.path[0]

import hashlib
import importlib
import io
import json
import math
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]
Record = dict[str, Any]
Entries = list[tuple[int, int]]
BANNER_WORDS = (
    "matrix|coordinate|array|pattern|(unsigned-)?integer|real|double|complex"
    "|general|(skew-)?symmetric|hermitian"
)
UNIT = 2**30  # A dual's matrices hold integers in units of 1 / UNIT, so their sums are exact.
TRUE, FALSE = 2, 3  # As in a proof's bytes, variable x is the literal 2x, and `^ 1` negates.


class InvalidError(Exception):
    """The certificate does not prove its claim."""


class UnreadableError(Exception):
    """A file cannot be read, so there is no verdict."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise InvalidError(complaint)


def integer(value: Any, name: str, low: float = -math.inf, high: float = math.inf) -> int:
    require(type(value) is int, f"{name} is missing or not an integer")  # Nor is true or 1.0.
    require(low <= value <= high, f"{name} is {value}, outside {low} to {high}")
    return int(value)


def integers(values: Any, name: str, low: float = -math.inf, high: float = math.inf) -> list[int]:
    require(isinstance(values, list), f"{name} is not a list")
    return [integer(value, f"an entry of {name}", low, high) for value in values]


def increasing(values: Any, name: str, low: int, high: int) -> list[int]:
    found = integers(values, name, low, high)
    require(found and all(a < b for a, b in pairwise(found)), f"{name} is empty or not increasing")
    return found


def permutation(values: Any, name: str, n: int) -> list[int]:
    require(sorted(integers(values, name)) == list(range(n)), f"{name} is no permutation")
    return list(values)


def record(value: Any, name: str) -> Record:
    require(isinstance(value, dict), f"{name} is missing or not a JSON object")
    return dict(value)


class Graph:
    """A simple graph. Each edge is two arcs, `tails[i]` to `heads[i]`, in sorted order."""

    def __init__(self, n: int, edges: Iterable[tuple[int, int]]) -> None:
        pairs = np.array([(u, v) for u, v in edges if u != v], np.int64).reshape(-1, 2)
        self.n, self.distances = n, np.empty((0, 0), int)
        self.tails, self.heads = np.divmod(np.union1d(pairs @ [n, 1], pairs @ [1, n]), max(n, 1))
        self.starts = np.searchsorted(self.tails, np.arange(n + 1))
        self.neighbours = [self.heads[a:b].tolist() for a, b in pairwise(self.starts)]

    def induced(self, vertices: list[int]) -> "Graph":
        new = {vertex: index for index, vertex in enumerate(vertices)}
        arcs = ((new[u], new[v]) for u in vertices for v in self.neighbours[u] if v in new)
        return Graph(len(vertices), arcs)

    def search(self, sources: list[int]) -> tuple[Array, Array]:
        """Each vertex's distance from its nearest source, and that source's index; -1 if none."""
        distance, nearest = [-1] * self.n, [-1] * self.n
        for index, source in enumerate(sources):
            distance[source], nearest[source] = 0, index
        # Each level of the queue is sorted by source, so the earliest source wins a tie.
        queue = list(sources)
        for u in queue:
            for v in self.neighbours[u]:
                if distance[v] < 0:
                    distance[v], nearest[v] = distance[u] + 1, nearest[u]
                    queue.append(v)
        return np.array(distance), np.array(nearest)

    def spans(self, step: int) -> Array:
        """How far apart two vertices may lie if an edge spans `step`; n if no path joins them."""
        if not self.distances.size:
            self.distances = np.array([self.search([v])[0] for v in range(self.n)])
        spans = np.minimum(step * np.maximum(self.distances, 1), self.n)
        return np.where(self.distances < 0, self.n, spans).astype(np.int32)


def parse_matrix(banner: str, lines: Iterator[list[float]]) -> tuple[int, Entries]:
    """A Matrix Market file's order and entries, from its banner and the numbers on other lines."""
    for word in banner.split()[1:]:
        require(re.fullmatch(BANNER_WORDS, word), f"the banner has the unknown word {word!r}")
    n, *size = [int(number) for number in next(lines, [-1])]
    dense = "array" in banner
    width = 2 if "complex" in banner else 1 if dense or (banner and "pattern" not in banner) else 0
    require(len(size) == 2 - dense and 0 <= n == size[0] < 2**31, "expected a square matrix's size")
    # An array goes column by column, and a symmetry leaves out the upper triangle.
    half, skew = "symmetric" in banner or "hermitian" in banner, "skew" in banner
    cells = ((row, column) for column in range(n) for row in range(column * half + skew, n))
    expected = size[1] if not dense else n * (n + 1) // 2 - n * skew if half else n * n
    entries, found = [], 0
    for found, numbers in enumerate(lines, 1):
        require(found <= expected, f"there are more than {expected} entries")
        require(len(numbers) >= (width if dense else 2 + width), "the entry has too few numbers")
        row, column = next(cells) if dense else (numbers[0] - 1, numbers[1] - 1)
        require(all(0 <= i < n and i % 1 == 0 for i in (row, column)), f"an index is not 1 to {n}")
        if not dense or any(numbers[:width]):
            entries.append((int(row), int(column)))
    require(found == expected, f"expected {expected} entries, found {found}")
    if half:
        entries += [(column, row) for row, column in entries]
    return n, entries


def read_matrix(path: str | Path) -> tuple[int, Entries]:
    data, place = Path(path).read_bytes(), 1

    def lines(text: str) -> Iterator[list[float]]:
        nonlocal place
        for index, line in enumerate(re.split(r"\r\n?|\n", text), 1):
            if words := line.partition("%")[0]:
                # Fortran writes 1.5D+03, and 1.5+103 when the exponent needs the room.
                place, words = index, re.sub(r"(?<=[\d.])(?:d|(?=[+-]\d))", "e", words)
                yield [float(word) for word in words.split()]

    try:
        for magic, module in (b"\x1f\x8b", "gzip"), (b"BZh", "bz2"), (b"\xfd7zXZ", "lzma"):
            if data.startswith(magic):
                data = importlib.import_module(module).decompress(data)
        text = data.decode("utf-8-sig", "replace").lower()
        banner = re.match(r"\s*%+matrixmarket[^\r\n]*", text)
        return parse_matrix(banner[0] if banner else "", filter(None, lines(text)))
    except Exception as error:  # Each decompressor has errors of its own.
        raise UnreadableError(f"{path}, line {place}: {str(error) or 'out of memory'}") from None


# Each function named ..._bound returns the lower bound that its witness proves.
def gamma_bound(graph: Graph, witness: Record) -> int:
    core = graph.induced(increasing(witness.get("core"), "core", 0, graph.n - 1))
    radii, balls = np.arange(65), np.zeros((core.n, 65), np.int64)
    for v in range(core.n):
        distance, _ = core.search([v])
        balls[v] = np.bincount(distance[distance >= 0], minlength=65)[:65].cumsum()
    bound = 0
    while (np.sort((balls - 1 - radii * bound).max(axis=1)) > np.arange(core.n) // 2).any():
        bound += 1
    return bound


def eigenvalue_bound(graph: Graph, witness: Record) -> int:
    n = graph.n
    # Unlike the other size limits, this one is part of the proof: it bounds the rounding error.
    require(n <= 2000, "an eigenvalue witness may have at most 2,000 vertices")
    high = integer(witness.get("high"), "high", 1, 2**12 * (n + 1))
    low = integer(witness.get("low"), "low", 0, high)
    laplacian, identity = np.diag(np.diff(graph.starts)), np.eye(n)
    laplacian[graph.tails, graph.heads] = -1
    for matrix in laplacian + 1 - low / 2**12 * identity, high / 2**12 * identity - laplacian:
        # The shift covers the rounding. A factorisation that cannot finish raises LinAlgError.
        require(np.isfinite(np.linalg.cholesky(matrix - 2**-16 * identity)).all(), "an overflow")
    for bound in range(n):
        a, b = (n - bound) // 2, (n - bound + 1) // 2
        if a * b * (high + low) ** 2 <= (n - a) * (n - b) * (high - low) ** 2:
            return bound
    return 0


def take(tokens: Iterator[int], name: str, low: float = -math.inf, high: float = math.inf) -> int:
    return integer(next(tokens, None), f"{name} in the tree", low, high)


# Both kinds of tree keep a node as an array of two rows: how far each item or vertex may lie from
# the left end, and from the right. A rule's mirror image is then the rule on the other row.
def landmark_bound(graph: Graph, witness: Record) -> int:
    n, candidate = graph.n, integer(witness.get("candidate"), "candidate", 0, graph.n)
    centres = integers(witness.get("centres"), "centres", 0, n - 1)
    landmarks = integers(witness.get("landmarks"), "landmarks", 0, n - 1)
    tokens = iter(integers(witness.get("tokens"), "tokens"))
    require(0 < len(centres) == len(set(centres)), "the centres are missing or not distinct")
    require(len(landmarks) <= n, "there are more landmarks than vertices")
    require(graph.search([0])[0].min() >= 0, "landmarks need a connected graph")
    _, cluster = graph.search(centres)
    items = len(centres) + len(landmarks)
    weights = np.bincount(cluster, minlength=items)
    reach = np.zeros((len(landmarks), items), np.int64)
    for row, landmark in zip(reach, landmarks, strict=True):
        distance, _ = graph.search([landmark])
        np.maximum.at(row, cluster, distance)
        row[len(centres) :] = distance[landmarks]
    waiting: list[Array] = [np.full((2, items), n - 1, np.int64)]
    while waiting:
        node, token = waiting.pop(), take(tokens, "a token", 0, 5)
        if token == 0:
            item = take(tokens, "an item", 0, items - 1)
            require(node[:, item].sum() < n - 1, f"item {item} still has a position")
        elif token <= 2:
            p = take(tokens, "a position", 0, n - 1)
            require(weights[node[token - 1] <= p].sum() > p + 1, "an end is not overfull")
        else:
            landmark = take(tokens, "a landmark", 0, len(landmarks) - 1)
            q = take(tokens, "a position", 0, n - 1)
            require(token != 5 or (node[0] == node[1]).all(), "a mirrored split lacks symmetry")
            near, far = {3: ([0], [1]), 4: ([1], [0]), 5: ([0], [0, 1])}[token]
            for sides, limit in (far, n - 2 - q), (near, q):  # The first child goes on top.
                waiting.append(node.copy())
                waiting[-1][sides] = np.minimum(node[sides], limit + candidate * reach[landmark])
    require(next(tokens, None) is None, "tokens follow the end of the tree")
    return candidate + 1


def propagate(graph: Graph, candidate: int, node: Array) -> bool:
    """Narrow the windows n - 1 - node[1] .. node[0] in place. Return whether the node survives."""
    n, linked, room = graph.n, np.flatnonzero(np.diff(graph.starts)), np.arange(1, graph.n + 1)
    # The offsets keep the neighbours of each vertex together, so one sort serves all vertices.
    offsets, ranks = graph.tails * n, np.arange(len(graph.tails)) - graph.starts[graph.tails]
    shift, starts, total = candidate - ranks - offsets, graph.starts[linked], None
    while total != (total := node.sum()):  # Windows only shrink, so an equal sum means no change.
        for near, far in node, node[::-1]:
            if (near + far < n - 1).any():  # Empty window
                return False
            due = np.bincount(near, minlength=n).cumsum()  # Ends
            if (due > room).any():
                return False
            filled = np.maximum.accumulate(np.where(due == room, room, 0))
            np.minimum(far, n - 1 - np.concatenate(([0], filled))[near], out=far)
            limits = np.sort(offsets + near[graph.heads]) + shift  # Neighbours
            near[linked] = np.minimum(near[linked], np.minimum.reduceat(limits, starts))
    return True


def shave(graph: Graph, candidate: int, node: Array) -> bool:
    """Add the balls rule to a propagated node, for all radii at once.

    Put v at its first position f. The vertices then due by p are the rule's H for the largest
    radius that could move v, h = (p - f) // K. If too many are, first >= f + (p - f) % K + 1.
    """
    n, spans, total = graph.n, graph.spans(candidate), None
    while total != (total := node.sum()):
        for near, far in node, node[::-1]:
            moving, p = np.arange(n), np.arange(n - 1)
            while moving.size:
                first = (n - 1 - far[moving, None]).astype(np.int32)
                due = np.sort(np.minimum(near.astype(np.int32), first + spans[moving]))
                moved = (overfull := due[:, 1:] <= p).any(axis=1)
                moving, steps = moving[moved], (p - first[moved]) % max(1, candidate) + 1
                far[moving] -= (steps * overfull[moved]).max(axis=1, initial=0)
            if not propagate(graph, candidate, node):
                return False
    return True


def second_child(graph: Graph, split: Any, tokens: Iterator[int]) -> tuple[Array, int]:
    """Read the symmetries before a second child. Return the child, and its first token."""
    n, (node, v, side, cut) = graph.n, split
    restricted = [(1 - side, v)]
    while (token := take(tokens, "a token")) == 4:
        mirror = take(tokens, "reversed", 0, 1)
        image = np.array(permutation([take(tokens, "a vertex") for _ in range(n)], "a symmetry", n))
        arcs = np.sort(image[graph.tails] * n + image[graph.heads])
        require((arcs == graph.tails * n + graph.heads).all(), "a symmetry is no automorphism")
        require((node[:, image] == node[[mirror, 1 - mirror]]).all(), "a symmetry moves a window")
        restricted.append((side if mirror else 1 - side, int(image[v])))
    child = node.copy()
    for end, vertex in restricted:
        # Apart from each other, twins have the same neighbours. A vertex is its own twin.
        alike, around = (node == node[:, [vertex]]).all(axis=0), set(graph.neighbours[vertex])
        twins = [u for u in np.flatnonzero(alike) if around ^ {*graph.neighbours[u]} <= {u, vertex}]
        child[end, twins] = np.minimum(child[end, twins], n - 2 - cut)
    return child, token


def tree_bound(graph: Graph, witness: Record, members: dict[str, bytes]) -> int:
    n, candidate = graph.n, integer(witness.get("candidate"), "candidate", 0, graph.n)
    require("tree" in members and len(members["tree"]) % 4 == 0, "the tree is missing or cut short")
    tokens = map(int, np.frombuffer(members["tree"], "<i4"))
    leaves = json.loads(members.get("leaves.json", "null"))
    require(isinstance(leaves, list), "leaves.json is missing or not a list")
    splits = []  # Those that await their second child; a deep tree would overflow a recursion.
    node: Array = np.full((2, n), n - 1, np.int64)
    token, used = take(tokens, "a token"), 0
    while True:
        alive = propagate(graph, candidate, node)
        while token == 6:
            alive, token = alive and shave(graph, candidate, node), take(tokens, "a token")
        require(token in (0, 1, 2, 3, 5), f"token {token} cannot start a node")
        require(alive == (token != 0), f"token {token} disagrees with propagation")
        if token in (1, 2):
            v, cut, side = take(tokens, "a vertex", 0, n - 1), take(tokens, "a cut"), token - 1
            cut = n - 1 - cut if side else cut  # From here on, counted from the split's own end.
            require(n - 1 - node[1 - side, v] <= cut < node[side, v], "a cut misses its window")
            splits.append((node.copy(), v, side, cut))
            node[side, v], token = cut, take(tokens, "a token")
            continue
        if token == 5:
            a, b = take(tokens, "a position"), take(tokens, "a position")
            within = (n - 1 - node[1] >= a) & (node[0] <= b)
            require(within.sum() > b - a + 1 > 0, f"positions {a} to {b} are not overfull")
        elif token == 3:
            require(used < len(leaves) and f"leaves/{used}" in members, f"leaf {used} is missing")
            leaf, data = record(leaves[used], f"leaf {used}"), members[f"leaves/{used}"]
            if leaf.get("kind") == "clauses":
                check_clauses(graph, candidate, node, leaf, data)
            elif leaf.get("kind") == "two-ends":
                check_two_ends(graph, candidate, leaf, data)
            else:
                require(leaf.get("kind") in ("dual", "distance-dual"), "unknown leaf kind")
                check_dual(graph, candidate, node, leaf, data)
            used += 1
        if not splits:
            break
        node, token = second_child(graph, splits.pop(), tokens)
    require(next(tokens, None) is None, "tokens follow the end of the tree")
    require(used == len(leaves), "an attached leaf is not used")
    return candidate + 1


def inflate(data: bytes, length: int) -> bytes:
    """The content of one zlib stream, which must have this length and nothing after it."""
    stream = zlib.decompressobj()
    content = stream.decompress(data, length + 1)
    require(len(content) == length and stream.eof and not stream.unused_data, "a dual is damaged")
    return content


def join_planes(planes: bytes) -> Array:
    """The int32 numbers whose lowest bytes all come first, then their second bytes, and so on."""
    values = np.frombuffer(np.frombuffer(planes, np.uint8).reshape(4, -1).T.tobytes(), "<i4")
    return values.astype(np.int64)


def read_dual(data: bytes, order: int) -> tuple[Array, Array]:
    """The matrices S and Q."""
    require(len(data) >= 16 and data[:4] == b"BWD1", "a dual lacks its header")
    stated, exponent, count = np.frombuffer(data[4:16], "<u4").tolist()
    require(stated == order <= 8192, "a dual has the wrong order")
    require(exponent <= 30 and count <= 2**20, "a dual's header is out of range")
    entries = order * (order + 1) // 2
    values = join_planes(inflate(data[16:], 4 * (entries + 5 * count)))
    lower, triangles = np.split(values, [entries])
    kind, i, j, k, weight = triangles.reshape(-1, 5).T
    require(np.abs(lower).max() <= 2 ** (19 + exponent), "a dual has too large an entry")
    require((triangles >= 0).all() and (kind <= 1).all(), "a triangle is no valid inequality")
    require((np.array([i, j, k]) < order).all(), "a triangle lies outside its dual")
    require(weight.sum() <= 2 ** (18 + exponent), "a dual has too large multipliers")
    dual, half = np.zeros((2, order, order), np.int64)
    dual[np.tril_indices(order)] = lower
    # Q is half + half', so a term of y'Qy, less its factor 2, goes into one place of `half`.
    sign = 2 * kind - 1
    terms = [(0 * i, 0 * i, kind), (i, i, -sign), (j, j, -kind), (k, k, -kind)]
    terms += [(i, j, sign), (i, k, sign), (j, k, abs(sign))]
    for row, column, factor in terms:
        np.add.at(half, (row, column), factor * weight)
    return (dual + np.tril(dual, -1).T) << (30 - exponent), (half + half.T) << (30 - exponent)


def require_eigenvalue(matrix: Array, equations: Array, threshold: int) -> None:
    """Prove y'My >= threshold * y'y for all y != 0 with Ty = 0, where T is `equations`."""
    # Any W leaves y'My as it is. This one lifts the directions outside the null space of T.
    order, rows = len(matrix), equations.astype(float)
    inverse = np.linalg.pinv(rows @ rows.T, 1e-12, hermitian=True) @ rows
    mixed, lift = inverse @ matrix, UNIT + np.abs(matrix.diagonal()).max()
    weights = np.rint((mixed @ rows.T @ inverse + lift * inverse) / 2 - mixed)
    # Integers under 2^53 are exact in float64, whatever the order of summation.
    require((np.abs(rows.T) @ np.abs(weights)).max() < 0.99 * 2**53, "a dual is too large")
    correction = (rows.T @ weights).astype(np.int64)
    lifted = matrix + correction + correction.T
    # The shift needs no trust: it only leaves room for the error that is bounded below.
    trace = np.abs(lifted.diagonal() - float(threshold)).sum()
    shift = threshold + math.ceil(4 * (order + 1) * 2**-53 * trace) + 2
    require(abs(shift) + int(np.abs(lifted).max()) < 2**53, "a dual is too large")
    shifted = lifted - shift * np.eye(order)
    factor = np.linalg.cholesky(shifted)
    # LL' is semidefinite, so only the remainder and the rounding of LL' can lower an eigenvalue.
    # The factor 2 covers the rounding of this line, and the 1 covers underflow.
    error = 2 * (np.linalg.norm(shifted - factor @ factor.T) + order * 2**-53 * (factor**2).sum())
    require(float(error) <= shift - threshold - 1, "a dual's bound is not positive")


def check_dual(graph: Graph, candidate: int, node: Array, leaf: Record, data: bytes) -> None:
    n, sizes = graph.n, integers(leaf.get("sizes"), "sizes", 1)
    require(len(sizes) >= 3 and sum(sizes) == n, "the sizes are not 3 or more that sum to n")
    require(isinstance(leaf.get("windows"), bool), "windows is neither true nor false")
    node = node if leaf["windows"] else np.full((2, n), n - 1)
    # An entry is a vertex and a block that share positions, low to high.
    first, last, borders = n - 1 - node[1], node[0], np.cumsum([0, *sizes])
    low, high = np.maximum.outer(first, borders[:-1]), np.minimum.outer(last, borders[1:] - 1)
    vertex, block = np.nonzero(low <= high)
    low, high = low[vertex, block], high[vertex, block]
    dual, triangles = read_dual(data, len(vertex) + 1)
    if leaf["kind"] == "dual":
        reach = integer(leaf.get("reach"), "reach", 1, len(sizes) - 2)
        jumps = borders[1 + reach : -1] - borders[1 : -1 - reach]
        require(jumps.min() >= candidate, "an edge could jump the interior blocks")
        adjacent = np.isin(vertex[:, None] * n + vertex, graph.tails * n + graph.heads)
        far = adjacent & (block[:, None] - block > reach)
    else:
        far = low[:, None] - high > graph.spans(max(1, candidate))[np.ix_(vertex, vertex)]
        far &= vertex[:, None] != vertex
    # Hall's condition: no run of blocks may confine more vertices than it holds.
    starts = np.searchsorted(vertex, np.arange(n))
    lowest, highest = block[starts], np.maximum.reduceat(block, starts)
    for a in range(len(sizes)):
        confined = np.bincount(highest[lowest >= a], minlength=len(sizes)).cumsum()
        if (confined[a:] > borders[a + 1 :] - borders[a]).any():
            return  # No partition keeps to the windows, so no order does.
    # least(S) is summed in Python's integers, which cannot overflow.
    pairs = np.minimum.reduceat(np.minimum.reduceat(dual[1:, 1:], starts, 0), starts, 1)
    np.fill_diagonal(pairs, np.minimum.reduceat((dual.diagonal() + 2 * dual[0])[1:], starts))
    least = int(dual[0, 0]) + sum(pairs.ravel().tolist())
    # C counts the far pairs, and T says that each vertex has one block and each block its size.
    cost = np.pad(far | far.T, (1, 0)).astype(np.int64) * (UNIT // 2)
    incidence = np.vstack([vertex == np.arange(n)[:, None], block == np.c_[: len(sizes)]])
    equations = np.column_stack([-np.array([1] * n + sizes), incidence])
    # An order would have 0 = y'Cy >= least(S) + (n + 1) * eigenvalue, so this refutes the node.
    require_eigenvalue(cost - dual - triangles, equations, -least // (n + 1) + 1)


def far_core(graph: Graph, radius: int, end_size: int) -> Array:
    """Which pairs are far, among the vertices that keep enough far partners to lie at an end."""
    far = graph.spans(1) > min(radius, graph.n - 1)  # A span of n means that there is no path.
    while not (kept := np.count_nonzero(far, axis=1) >= end_size).all():
        far = far[np.ix_(kept, kept)]
    return far


def read_two_ends(data: bytes, size: int) -> tuple[Array, Array, Array]:
    """The vectors d, p and q as three rows, and the matrices S and O."""
    content = inflate(data, 24 * size + 4 * size**2)
    vectors = np.frombuffer(content, "<i8", 3 * size).reshape(3, size)
    matrix = join_planes(content[24 * size :]).reshape(size, size)
    for values, limit in (vectors[0], 2**50), (vectors[1:], 2**36), (matrix, 2**30):
        # Each sign has its own comparison, because the absolute value of -2^63 overflows.
        require(-limit <= values.min() and values.max() <= limit, "a dual has too large an entry")
    same, opposite = np.tril(matrix, -1), np.triu(matrix, 1)
    return vectors, same + same.T, opposite + opposite.T


def require_positive_definite(matrix: Array) -> None:
    """Prove it of a symmetric matrix whose entries are integers that float64 holds exactly."""
    require(matrix.diagonal().min() > 0, "a two-ends matrix is not definite")
    trace = sum(matrix.diagonal().tolist())  # Python's integers, because int64 could overflow.
    # The shift covers the rounding. A factorisation that cannot finish raises LinAlgError.
    shift = 1 + (len(matrix) + 2) * trace // 2**52
    factor = np.linalg.cholesky(matrix - shift * np.eye(len(matrix)))
    require(np.isfinite(factor).all(), "an overflow")


def check_two_ends(graph: Graph, candidate: int, leaf: Record, data: bytes) -> None:
    """Prove that no two sets, large enough to fill an order's ends, are far from each other."""
    radius = integer(leaf.get("radius"), "radius", 1, graph.n)
    end_size = (graph.n - radius * candidate) // 2
    require(end_size >= 1, "the radius leaves no positions for the two ends")
    # The size limit is part of the proof: it keeps the entries of A and B exact in float64.
    require(graph.n <= 8192, "a two-ends leaf may have at most 8,192 vertices")
    far = far_core(graph, radius, end_size)
    if len(far) < 2 * end_size:
        return  # The core cannot fill both ends, so no dual is needed.
    (d, p, q), same, opposite = read_two_ends(data, len(far))
    require((same >= 0).all(), "a same-end pair has a negative multiplier")
    require((opposite[far] >= 0).all(), "a far pair has a negative multiplier")
    union = 2**16 * (same + opposite) + np.add.outer(p, p) + np.diag(d - 4 * end_size * p)  # A
    difference = 2**16 * (same - opposite) + np.add.outer(q, q) - np.diag(d)  # B
    require_positive_definite(-union)
    require_positive_definite(-difference)


class Formula:
    """A clause leaf's formula. The order of the calls to `fresh` is part of the format."""

    def __init__(self) -> None:
        self.variables, self.clauses = 1, [[TRUE]]

    def fresh(self) -> int:
        self.variables += 1
        return 2 * self.variables

    def add(self, *literals: int) -> None:
        if TRUE not in literals:
            self.clauses.append([literal for literal in literals if literal != FALSE])

    def count(self, literals: list[int], base: int, most: int) -> tuple[list[int], list[int]]:
        """The `ones` and `tens` of the modulo totalizer, with at most `most` tens."""
        size = len(literals)
        if size == 1:
            return [TRUE, literals[0]], [TRUE]
        left_ones, left_tens = self.count(literals[: size // 2], base, most)
        right_ones, right_tens = self.count(literals[size // 2 :], base, most)
        ones = [TRUE] + [self.fresh() for _ in range(min(size, base - 1))]
        tens = [TRUE] + [self.fresh() for _ in range(min(size // base, most))]
        carry = self.fresh() if size >= base else FALSE
        for (i, p), (j, q) in product(enumerate(left_ones), enumerate(right_ones)):
            if i + j < base:
                self.add(p ^ 1, q ^ 1, ones[i + j], carry)
            else:
                self.add(p ^ 1, q ^ 1, carry)
                self.add(p ^ 1, q ^ 1, ones[i + j - base])
        for (i, p), (j, q) in product(enumerate(left_tens), enumerate(right_tens)):
            # An empty slice stands for an entry beyond `tens`, which is false.
            self.add(p ^ 1, q ^ 1, *tens[i + j : i + j + 1])
            self.add(p ^ 1, q ^ 1, carry ^ 1, *tens[i + j + 1 : i + j + 2])
        return ones, tens

    def at_most(self, limit: int, literals: list[int]) -> None:
        limit -= literals.count(TRUE)
        literals = [literal for literal in literals if literal not in (TRUE, FALSE)]
        if limit < 0:
            self.add()
        elif limit < len(literals):
            base = max(2, math.isqrt(limit))
            ones, tens = self.count(literals, base, limit // base)
            for literal in ones[limit % base + 1 :]:
                self.add(tens[limit // base] ^ 1, literal ^ 1)


class Propagator:
    """Unit propagation, with the first two literals of each clause watched."""

    def __init__(self, variables: int) -> None:
        self.clauses: list[list[int]] = []
        self.watchers: list[set[int]] = [set() for _ in range(2 * variables + 2)]
        self.true = [False] * len(self.watchers)
        self.reason = [-1] * len(self.watchers)  # Of a true literal; -1 for an assumption.
        self.trail: list[int] = []
        self.needed: set[int] = set()

    def toggle(self, index: int) -> None:
        """Put a clause in, or take it out. A unit needs no watch: it holds from its addition on."""
        for literal in self.clauses[index][:2] if len(self.clauses[index]) > 1 else []:
            self.watchers[literal] ^= {index}

    def assign(self, literals: list[int], reason: int) -> int | None:
        """Make these literals true, none being false, and propagate. Return a conflict, if any."""
        true, trail, heads = self.true, self.trail, [len(self.trail)] * 2
        for literal in [literal for literal in literals if not true[literal]]:
            true[literal], self.reason[literal] = True, reason
            trail.append(literal)
        while heads[0] < len(trail):
            # Clauses that are needed anyway go first, so that fewer additions need a check.
            core = heads[1] < len(trail)
            false = trail[heads[core]] ^ 1
            heads[core] += 1
            watchers = self.watchers[false]
            for index in watchers & self.needed if core else watchers - self.needed:
                clause = self.clauses[index]
                other = clause[0] ^ clause[1] ^ false
                if true[other]:
                    continue
                for slot in range(2, len(clause)):
                    if not true[clause[slot] ^ 1]:
                        clause[0], clause[1], clause[slot] = other, clause[slot], false
                        self.watchers[clause[1]].add(index)
                        watchers.remove(index)
                        break
                else:
                    if true[other ^ 1]:
                        return index
                    true[other], self.reason[other] = True, index
                    trail.append(other)
        return None

    def add(self, literals: Iterable[int]) -> int | None:
        """Add a clause of distinct literals, and propagate. Return a conflict, if any."""
        clause = sorted(literals, key=lambda literal: self.true[literal ^ 1])  # False ones last.
        index, free = len(self.clauses), sum(not self.true[literal ^ 1] for literal in clause)
        self.clauses.append(clause)
        self.toggle(index)
        if free == 0:
            return index
        return self.assign(clause[:1], index) if free == 1 else None

    def support(self, conflict: int | None) -> set[int]:
        """The clauses that a conflict rests on."""
        if conflict is None:
            raise InvalidError("a proof claims a conflict that unit propagation does not reach")
        found, queue = {-1, conflict}, [conflict]
        for index in queue:
            for literal in self.clauses[index]:
                if self.true[literal ^ 1] and (reason := self.reason[literal ^ 1]) not in found:
                    found.add(reason)
                    queue.append(reason)
        return found


def read_proof(data: bytes, variables: int) -> Iterator[tuple[bool, list[int]]]:
    """Each step: whether it adds, and its literals."""
    numbers = (match[0] for match in re.finditer(rb"(?s)[\x80-\xff]{0,4}.", data))
    for letter in numbers:
        require(letter in (b"a", b"d"), "a proof is not binary DRAT")
        literals = []
        while True:
            digits = next(numbers, b"\x80")
            require(digits[-1] < 128, "a proof is cut short, or has an overlong literal")
            if not (literal := sum((byte & 127) << 7 * i for i, byte in enumerate(digits))):
                break
            literals.append(integer(literal, "a proof's literal", 2, 2 * variables + 1))
        yield letter == b"a", literals


def check_proof(formula: Formula, data: bytes) -> None:
    """Check a proof backwards, as its unused additions need not follow from anything."""
    steps = [(True, clause) for clause in formula.clauses]
    steps += read_proof(data, formula.variables)
    state, history, conflict = Propagator(formula.variables), [], None
    present: dict[tuple[int, ...], list[int]] = {}
    # Forwards, trusting every addition, until a conflict.
    for adds, literals in steps:
        clause = tuple(sorted(set(literals)))
        if adds:
            present.setdefault(clause, []).append(len(state.clauses))
            history.append((True, len(state.clauses), len(state.trail)))
            if (conflict := state.add(clause)) is not None:
                break
        elif present.get(clause):
            history.append((False, index := present[clause].pop(), len(state.trail)))
            state.toggle(index)
    # Backwards, taking back each step. A needed addition, once denied, must lead to a conflict.
    state.needed = state.support(conflict)
    for adds, index, length in reversed(history[len(formula.clauses) :]):
        while len(state.trail) > length:
            state.true[state.trail.pop()] = False
        state.toggle(index)
        if adds and index in state.needed:
            # None of its literals is true, or it could not have been a reason or a conflict.
            state.needed |= state.support(state.assign([x ^ 1 for x in state.clauses[index]], -1))


def check_clauses(graph: Graph, candidate: int, node: Array, leaf: Record, data: bytes) -> None:
    n, formula, first, last = graph.n, Formula(), graph.n - 1 - node[1], node[0]
    cuts = increasing(leaf.get("cuts"), "cuts", 1, n - 1)
    stated = leaf.get("counting_order")
    order = list(range(n)) if stated is None else permutation(stated, "counting_order", n)
    # among[c][v] says that v is among the first c vertices. Its keys keep the counting order.
    among = {
        c: {v: TRUE if last[v] < c else FALSE if first[v] >= c else formula.fresh() for v in order}
        for c in cuts
    }
    for index, cut in enumerate(cuts):
        for following, v in product(cuts[index + 1 : index + 2], order):
            formula.add(among[cut][v] ^ 1, among[following][v])
        if beyond := next((c for c in cuts if c >= cut + candidate), None):
            for u, v in zip(graph.tails, graph.heads, strict=True):
                formula.add(among[cut][u] ^ 1, among[beyond][v])
            formula.at_most(n - cut, [literal ^ 1 for literal in among[cut].values()])
        if cut - candidate >= cuts[0]:
            formula.at_most(cut, list(among[cut].values()))
    check_proof(formula, data)


def read_members(data: bytes) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            require({m.compress_type for m in archive.infolist()} <= {0, 8}, "unknown compression")
            require(len(set(archive.namelist())) == len(archive.namelist()), "a name is used twice")
            return {name: archive.read(name) for name in archive.namelist()}
    except Exception as error:  # zipfile reports damage through many kinds of error.
        raise InvalidError(f"the ZIP file is damaged: {str(error) or 'too large'}") from None


def witness_bound(graph: Graph, witness: Record, members: dict[str, bytes]) -> int:
    if witness.get("subgraph") is not None:
        graph = graph.induced(increasing(witness["subgraph"], "subgraph", 0, graph.n - 1))
    kind, n = witness.get("kind"), graph.n
    if kind == "degree":
        return (len(graph.neighbours[integer(witness.get("vertex"), "vertex", 0, n - 1)]) + 1) // 2
    if kind == "alpha":
        distance, _ = graph.search([integer(witness.get("centre"), "centre", 0, n - 1)])
        radius = integer(witness.get("radius"), "radius", 1, n)
        return -(-int(((distance > 0) & (distance <= radius)).sum()) // (2 * radius))  # Rounds up.
    if kind == "tree":
        return tree_bound(graph, witness, members)
    others = {"gamma": gamma_bound, "eigenvalue": eigenvalue_bound, "landmarks": landmark_bound}
    require(kind in ("trivial", *others), "the witness is of an unknown kind")
    return others[kind](graph, witness) if kind in others else 0


def check_claim(graph: Graph, members: dict[str, bytes]) -> tuple[int, int]:
    claim = record(json.loads(members.get("certificate.json", "null")), "certificate.json")
    require(claim.get("format") == "bwbb-certificate", "this is not a bwbb certificate")
    version = integer(claim.get("version"), "version", 1)
    require(version <= 3, f"version {version} is newer than this checker, which reads 1 to 3")
    stated = record(claim.get("graph"), "graph")
    digest = hashlib.sha256(np.concatenate([graph.starts, graph.heads]).astype("<i4").tobytes())
    size = [integer(stated.get(key), key) for key in ("vertices", "edges")]
    same = size == [graph.n, len(graph.heads) // 2] and stated.get("sha256") == digest.hexdigest()
    require(same, "the certificate is for another graph")
    position = np.argsort(permutation(claim.get("order"), "order", graph.n))
    width = int((position[graph.tails] - position[graph.heads]).max(initial=0))
    upper = integer(claim.get("upper"), "upper")
    require(upper == width, f"the order has bandwidth {width}, not {upper}")
    lower = integer(claim.get("lower"), "lower", 0, upper)
    proven = witness_bound(graph, record(claim.get("witness"), "witness"), members)
    require(proven >= lower, f"the witness proves {proven}, not {lower}")
    return lower, upper


def check_separate(n: int, entries: Entries, members: dict[str, bytes]) -> tuple[int, int]:
    """The bounds on below + above, when the rows and the columns have an order each."""
    orders = record(json.loads(members["separate.json"]), "separate.json")
    row_position = np.argsort(permutation(orders.get("row_order"), "row_order", n))
    column_position = np.argsort(permutation(orders.get("column_order"), "column_order", n))
    rows, columns = np.array(entries, np.int64).reshape(-1, 2).T
    offsets = column_position[columns] - row_position[rows]
    below, above = -int(offsets.min(initial=0)), int(offsets.max(initial=0))
    bipartite = Graph(2 * n, ((row, n + column) for row, column in entries))
    lower, _ = check_claim(bipartite, members)
    degree = int(np.diff(bipartite.starts).max(initial=0))
    return max(1, lower, degree) - 1, below + above


def verify(graph: str | Path, certificate: str | Path, separate: bool = False) -> tuple[int, int]:
    """Return the proven (lower, upper), or raise InvalidError or UnreadableError.

    They bound the bandwidth or, with `separate`, the diagonals below and above the main one.
    """
    try:
        n, entries = read_matrix(graph)
        members = read_members(Path(certificate).read_bytes())
        if separate:
            require("separate.json" in members, "it is not for separate orders: omit --separate")
            return check_separate(n, entries, members)
        require("separate.json" not in members, "it is for separate orders: add --separate")
        return check_claim(Graph(n, entries), members)
    except OSError as error:
        raise UnreadableError(f"{error.filename}: {error.strerror}") from None
    except np.linalg.LinAlgError:
        raise InvalidError("a matrix that the proof rests on is not positive definite") from None
    except (MemoryError, RecursionError, ValueError, zlib.error) as error:
        raise InvalidError(f"it is damaged or oversized: {str(error) or 'out of memory'}") from None


def main(arguments: list[str]) -> int:
    separate = "--separate" in arguments
    paths = [argument for argument in arguments if argument != "--separate"]
    try:
        if len(paths) != 2:
            raise UnreadableError("usage: python standalone.py MATRIX.mtx CERTIFICATE [--separate]")
        lower, upper = verify(paths[0], paths[1], separate)
        print(f"valid: {lower} <= {'below + above' if separate else 'bandwidth'} <= {upper}")
    except InvalidError as error:
        print(f"not valid: {error}")
        return 1
    except UnreadableError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
