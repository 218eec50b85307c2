"""Nodes, the rules that narrow their windows, and splits. Every method that proves shares them."""
