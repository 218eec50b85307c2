import numpy as np

import bwbb
from bwbb.api.finishing import MeshOutputs
from tests.models.calculix import read_node_map


def shuffled(old, new, seed=0, **reading):
    """Write the model in a random order, and return each node's new number."""
    input, outputs = bwbb.read(old, **reading), MeshOutputs(new, new.with_suffix(".csv"))
    outputs.announce(input, lambda _: None)
    outputs.write(input, np.random.default_rng(seed).permutation(input.graph.vertices))
    return read_node_map(outputs.node_map)


def reversed_text(text, tmp_path, suffix):
    """The model as it is written when the first node becomes the last."""
    old, new = tmp_path / f"old{suffix}", tmp_path / f"new{suffix}"
    old.write_bytes(text.encode("latin-1"))
    input = bwbb.read(old)
    MeshOutputs(new).write(input, np.arange(input.graph.vertices)[::-1])
    return new.read_bytes().decode("latin-1")


def added_edges(path):
    """The pairs of node numbers that only --constraints joins."""
    plain, joined = (bwbb.read(path, constraints=each) for each in (False, True))
    pairs = [
        set(
            zip(
                *(each.model.numbers[ends].tolist() for ends in each.graph.edge_ends()), strict=True
            )
        )
        for each in (plain, joined)
    ]
    return sorted(pairs[1] - pairs[0])
