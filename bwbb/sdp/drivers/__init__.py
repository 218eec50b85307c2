"""`relax`, `bound` and `export`: the uses of the SDP that need no branching."""
