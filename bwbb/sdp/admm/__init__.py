"""The built-in SDP solver. Start at iteration.py."""
