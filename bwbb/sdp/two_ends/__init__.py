"""The SDP of the two ends: the three-block model on a power of the graph, in a lean form.

docs/sdp.md describes it. `biclique.py` poses the question, `iteration.py` runs ADMM on it, and
`proof.py` turns ADMM's dual into a rigorous proof.
"""
