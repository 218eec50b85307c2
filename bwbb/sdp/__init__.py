"""The k-partition SDP: its two solvers, and the bounds that it gives without branching."""
