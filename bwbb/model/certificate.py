"""The names and numbers of the certificate format. docs/certificates.md says what they mean."""

from bwbb.graphs.graph import Graph

FORMAT = "bwbb-certificate"
VERSION = 3

# These are the members of the archive.
CLAIM = "certificate.json"
TREE = "tree"
LEAVES = "leaves.json"
LEAF_FILE = "leaves/{}"
SEPARATE = "separate.json"

GAMMA_RADIUS = 64
"""The largest radius that the gamma bound looks at."""
EIGENVALUE_SCALE = 2**12
"""The eigenvalue bound states its eigenvalues as whole multiples of one over this."""

# These are the tokens of a tree.
FAILED, SPLIT, MIRROR_SPLIT, LEAF, SYMMETRY, HALL_INTERVAL, SHAVE = range(7)
# These are the tokens of a landmark tree. OVERFULL and ASSUME have their side added to them.
EMPTY, OVERFULL, ASSUME, BOTH_ENDS = 0, 1, 3, 5


def identity(graph: Graph) -> dict[str, object]:
    return {"vertices": graph.vertices, "edges": graph.edges, "sha256": graph.digest}
