"""The names and numbers of the certificate format. docs/certificates.md says what they mean."""

from bwbb.graph import Graph

FORMAT, VERSION = "bwbb-certificate", 2
CLAIM, TREE, LEAVES, LEAF_FILE = "certificate.json", "tree", "leaves.json", "leaves/{}"
GAMMA_RADIUS, EIGENVALUE_SCALE = 64, 2**12
FAILED, SPLIT, MIRROR_SPLIT, LEAF, SYMMETRY, CROWDED, SHAVE = range(7)
EMPTY, OVERFULL, ASSUME, BOTH_ENDS = 0, 1, 3, 5  # For landmarks. The middle two add their side.


def identity(graph: Graph) -> dict[str, object]:
    return {"vertices": graph.vertices, "edges": graph.edges, "sha256": graph.digest}
